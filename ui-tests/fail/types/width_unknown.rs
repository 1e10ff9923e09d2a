use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>) -> Action<bool> {
    fesi! {
        ret a.zext() == 0
    }
}

fn main() {}
