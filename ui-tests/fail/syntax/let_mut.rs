use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>) -> Action<Int<8>> {
    fesi! {
        let mut x = a;
        ret x
    }
}

fn main() {}
