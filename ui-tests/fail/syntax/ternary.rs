use hdl::prelude::*;

fn circuit(c: Expr<bool>, a: Expr<Int<8>>) -> Action<Int<8>> {
    fesi! {
        ret c ? a : 0
    }
}

fn main() {}
