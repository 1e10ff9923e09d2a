use hdl::prelude::*;

fn circuit(b: Expr<Int<4>>) -> Action<bool> {
    fesi! {
        ret matches!(b, "1xx0")
    }
}

fn main() {}
