use hdl::prelude::*;

fn circuit(r: Reg<Int<8>>) -> Action<()> {
    fesi! {
        r += 1
    }
}

fn main() {}
