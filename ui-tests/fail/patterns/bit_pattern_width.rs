use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>) -> Action<bool> {
    fesi! {
        ret match a {
            "1???" => true,
            _ => false,
        }
    }
}

fn main() {}
