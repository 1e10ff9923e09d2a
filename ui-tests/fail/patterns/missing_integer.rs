use hdl::prelude::*;

fn circuit(x: Expr<Int<2>>) -> Action<bool> {
    fesi! {
        ret match x {
            0 | 1 => true,
            3 => false,
        }
    }
}

fn main() {}
