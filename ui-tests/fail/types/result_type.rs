use hdl::prelude::*;

fn circuit(b: Expr<Int<4>>, c: Expr<bool>) -> Action<Int<8>> {
    fesi! {
        assert c;
        ret b
    }
}

fn main() {}
