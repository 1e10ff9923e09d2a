use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>, b: Expr<SInt<8>>) -> Action<bool> {
    fesi! {
        ret a < b
    }
}

fn main() {}
