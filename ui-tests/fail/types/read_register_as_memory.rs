use hdl::prelude::*;

fn circuit(r: Reg<Int<8>>) -> Action<Int<8>> {
    fesi! {
        read r [: 0]
    }
}

fn main() {}
