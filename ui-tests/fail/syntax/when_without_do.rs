use hdl::prelude::*;

fn circuit(c: Expr<bool>, r: Reg<Int<8>>) -> Action<()> {
    fesi! {
        when c { r ::= 1 }
    }
}

fn main() {}
