use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>, c: Expr<bool>) -> Action<bool> {
    fesi! {
        ret c && a
    }
}

fn main() {}
