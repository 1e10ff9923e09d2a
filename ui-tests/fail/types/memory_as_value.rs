use hdl::prelude::*;

fn circuit(m: RegFile<4, Int<8>>, b: Expr<Int<4>>) -> Action<Int<8>> {
    fesi! {
        ret m[b]
    }
}

fn main() {}
