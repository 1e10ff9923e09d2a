use hdl::prelude::*;

#[derive(Hardware)]
struct Packet {
    last: bool,
    data: Int<8>,
}

fn circuit(a: Expr<Int<8>>) -> Action<Packet> {
    fesi! {
        ret Packet { data: a }
    }
}

fn main() {}
