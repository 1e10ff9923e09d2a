use hdl::prelude::*;

fn double(x: Expr<Int<8>>) -> Action<Int<8>> {
    fesi! { ret x + x }
}

fn circuit(r: Reg<Int<8>>) -> Action<Int<8>> {
    fesi! {
        double(r)
    }
}

fn main() {}
