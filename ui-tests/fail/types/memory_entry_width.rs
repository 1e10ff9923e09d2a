use hdl::prelude::*;

fn circuit(m: RegFile<4, Int<8>>, b: Expr<Int<4>>) -> Action<()> {
    fesi! {
        write m [: b <- b]
    }
}

fn main() {}
