use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>, b: Expr<Int<4>>) -> Action<Int<8>> {
    fesi! {
        ret a orElse ret b orElse ret a
    }
}

fn main() {}
