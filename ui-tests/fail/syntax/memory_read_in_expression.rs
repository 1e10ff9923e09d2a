use hdl::prelude::*;

fn circuit(r: Reg<Int<8>>, m: RegFile<4, Int<8>>) -> Action<()> {
    fesi! {
        r ::= read m [: 0]
    }
}

fn main() {}
