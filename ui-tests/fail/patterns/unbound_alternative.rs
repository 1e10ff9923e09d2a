use hdl::prelude::*;

#[derive(Hardware)]
enum Op {
    Nop,
    Push(Int<8>),
    Pop,
}

fn circuit(op: Expr<Op>) -> Action<Int<8>> {
    fesi! {
        ret match op {
            Op::Push(x) | Op::Pop => x,
            _ => 0,
        }
    }
}

fn main() {}
