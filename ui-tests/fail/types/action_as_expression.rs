use hdl::prelude::*;

fn next() -> Action<Int<8>> {
    fesi! { ret 1 }
}

fn circuit(r: Reg<Int<8>>) -> Action<()> {
    fesi! {
        r ::= next() + 1
    }
}

fn main() {}
