use hdl::prelude::*;

fn circuit(x: Expr<(bool, bool, bool)>) -> Action<bool> {
    fesi! {
        let (a, b) = x;
        ret a && b
    }
}

fn main() {}
