use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>, r: Reg<Int<8>>) -> Action<()> {
    fesi! {
        if a { r ::= 0 }
    }
}

fn main() {}
