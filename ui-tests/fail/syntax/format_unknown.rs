use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>) -> Action<()> {
    fesi! {
        println!("{a:>5}")
    }
}

fn main() {}
