use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>, b: Expr<Int<4>>) -> Action<Int<8>> {
    fesi! {
        ret match b {
            0 => a,
            1 => b,
            _ => a,
        }
    }
}

fn main() {}
