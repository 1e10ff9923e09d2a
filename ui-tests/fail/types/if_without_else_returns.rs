use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>, c: Expr<bool>) -> Action<()> {
    fesi! {
        if c { ret a }
    }
}

fn main() {}
