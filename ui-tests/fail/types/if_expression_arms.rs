use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>, b: Expr<Int<4>>, c: Expr<bool>) -> Action<Int<8>> {
    fesi! {
        ret if c { a } else { b }
    }
}

fn main() {}
