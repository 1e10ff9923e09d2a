use hdl::prelude::*;

fn circuit(r: Reg<Int<8>>) -> Action<()> {
    fesi! {
        do x <- !r;
        x ::= x + 1
    }
}

fn main() {}
