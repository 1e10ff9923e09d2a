use hdl::prelude::*;

fn circuit(b: Expr<Int<4>>) -> Action<bool> {
    fesi! {
        ret match b {
            "1???" => true,
            "0??0" => false,
        }
    }
}

fn main() {}
