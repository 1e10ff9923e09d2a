use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>, r: Reg<Int<8>>) -> Action<()> {
    fesi! {
        if a = 1 { r ::= 1 }
    }
}

fn main() {}
