use hdl::prelude::*;

fn circuit(c: Expr<bool>) -> Action<bool> {
    fesi! {
        do x <- !c;
        ret x
    }
}

fn main() {}
