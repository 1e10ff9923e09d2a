use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>) -> Action<Int<8>> {
    fesi! {
        do x <- a;
        ret x
    }
}

fn main() {}
