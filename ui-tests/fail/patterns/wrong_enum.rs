use hdl::prelude::*;

#[derive(Hardware)]
enum Op {
    Nop,
    Push(Int<8>),
    Pop,
}

fn circuit(a: Expr<Int<8>>) -> Action<bool> {
    fesi! {
        ret match a {
            Op::Push(_) => true,
            _ => false,
        }
    }
}

fn main() {}
