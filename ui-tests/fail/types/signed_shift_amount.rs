use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>, n: Expr<SInt<3>>) -> Action<Int<8>> {
    fesi! {
        ret a << n
    }
}

fn main() {}
