use hdl::prelude::*;

#[derive(Hardware)]
struct Packet {
    last: bool,
    data: Int<8>,
}

fn circuit(p: Expr<Packet>) -> Action<Int<8>> {
    fesi! {
        ret p.dta
    }
}

fn main() {}
