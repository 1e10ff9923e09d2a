use hdl::prelude::*;

fn circuit(r: Reg<Int<8>>, other: Reg<Int<8>>) -> Action<()> {
    fesi! {
        r ::= !other
    }
}

fn main() {}
