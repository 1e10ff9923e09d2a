use hdl::prelude::*;

fn circuit(c: Expr<bool>, r: Reg<Int<8>>) -> Action<()> {
    fesi! {
        r ::= if c { 1 }
    }
}

fn main() {}
