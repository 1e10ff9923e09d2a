use hdl::prelude::*;

fn circuit(x: Expr<Int<4>>, limit: Expr<Int<4>>) -> Action<bool> {
    fesi! {
        ret match x {
            limit => true,
            _ => false,
        }
    }
}

fn main() {}
