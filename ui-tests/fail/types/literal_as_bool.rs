use hdl::prelude::*;

fn circuit(flag: Reg<bool>) -> Action<()> {
    fesi! {
        flag ::= 1
    }
}

fn main() {}
