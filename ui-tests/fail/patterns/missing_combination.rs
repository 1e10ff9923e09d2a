use hdl::prelude::*;

#[derive(Hardware)]
enum Op {
    Nop,
    Push(Int<8>),
    Pop,
}

fn circuit(op: Expr<Op>) -> Action<bool> {
    fesi! {
        ret match op {
            Op::Nop | Op::Pop => true,
            Op::Push(0..100 | 101..) => false,
        }
    }
}

fn main() {}
