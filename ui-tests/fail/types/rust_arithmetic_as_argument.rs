use hdl::prelude::*;

fn stage(x: Expr<Int<8>>, shift: usize) -> Action<Int<8>> {
    fesi! { ret x >> shift }
}

fn circuit(x: Expr<Int<8>>, i: usize) -> Action<Int<8>> {
    fesi! { stage(x, i - 1) }
}

fn main() {}
