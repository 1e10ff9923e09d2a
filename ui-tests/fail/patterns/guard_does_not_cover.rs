use hdl::prelude::*;

fn circuit(c: Expr<bool>, x: Expr<Option<bool>>) -> Action<bool> {
    fesi! {
        ret match x {
            Some(y) if c => y,
            None => false,
        }
    }
}

fn main() {}
