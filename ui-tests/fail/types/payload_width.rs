use hdl::prelude::*;

#[derive(Hardware)]
enum Op {
    Nop,
    Push(Int<8>),
    Pop,
}

fn circuit(b: Expr<Int<4>>) -> Action<Op> {
    fesi! {
        ret Op::Push(b)
    }
}

fn main() {}
