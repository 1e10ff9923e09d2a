use hdl::prelude::*;

#[derive(Hardware)]
struct Packet {
    last: bool,
    data: Int<8>,
}

fn circuit(b: Expr<Int<4>>) -> Action<Packet> {
    fesi! {
        ret Packet { last: true, data: b }
    }
}

fn main() {}
