use hdl::prelude::*;

fn circuit(c: Expr<bool>) -> Action<()> {
    fesi! {
        assert!(c)
    }
}

fn main() {}
