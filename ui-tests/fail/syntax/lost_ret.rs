use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>) -> Action<Int<8>> {
    fesi! {
        a + 1
    }
}

fn main() {}
