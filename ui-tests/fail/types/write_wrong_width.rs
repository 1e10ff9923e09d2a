use hdl::prelude::*;

fn circuit(r: Reg<Int<8>>, b: Expr<Int<4>>) -> Action<()> {
    fesi! {
        r ::= b
    }
}

fn main() {}
