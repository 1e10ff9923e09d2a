use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>) -> Action<Int<4>> {
    fesi! {
        ret a[7..=4]
    }
}

fn main() {}
