use hdl::prelude::*;

fn circuit(c: Expr<bool>) -> Action<bool> {
    fesi! {
        ret c + c
    }
}

fn main() {}
