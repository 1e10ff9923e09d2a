use hdl::prelude::*;

fn circuit(x: Expr<Option<bool>>) -> Action<bool> {
    fesi! {
        match x {
            Some(true) => ret true,
            None => ret false,
        }
    }
}

fn main() {}
