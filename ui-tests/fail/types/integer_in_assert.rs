use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>) -> Action<()> {
    fesi! {
        assert a & 1
    }
}

fn main() {}
