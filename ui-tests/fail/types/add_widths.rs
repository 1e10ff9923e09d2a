use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>, b: Expr<Int<4>>) -> Action<Int<8>> {
    fesi! {
        let sum = a + b;
        ret sum + 1
    }
}

fn main() {}
