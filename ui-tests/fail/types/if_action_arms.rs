use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>, c: Expr<bool>, r: Reg<Int<8>>) -> Action<Int<8>> {
    fesi! {
        if c { ret a } else { r ::= a }
    }
}

fn main() {}
