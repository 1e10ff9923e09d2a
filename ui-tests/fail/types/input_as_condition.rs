use hdl::prelude::*;

fn circuit(r: Reg<Int<8>>, go: Input<bool>) -> Action<()> {
    fesi! {
        if go { r ::= 1 }
    }
}

fn main() {}
