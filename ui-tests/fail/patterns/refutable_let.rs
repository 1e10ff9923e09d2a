use hdl::prelude::*;

fn circuit(x: Expr<Option<bool>>) -> Action<bool> {
    fesi! {
        let Some(y) = x;
        ret y
    }
}

fn main() {}
