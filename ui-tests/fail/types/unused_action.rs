use hdl::prelude::*;

#[deny(unused_must_use)]
fn circuit(r: Reg<bool>) {
    fesi! { r ::= true };
}

fn main() {}
