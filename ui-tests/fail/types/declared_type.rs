use hdl::prelude::*;

fn circuit(b: Expr<Int<4>>) -> Action<Int<8>> {
    fesi! {
        let x: Int<8> = b;
        ret x
    }
}

fn main() {}
