use hdl::prelude::*;

fn circuit(m: RegFile<4, Int<8>>, a: Expr<Int<8>>) -> Action<Int<8>> {
    fesi! {
        read m [: a]
    }
}

fn main() {}
