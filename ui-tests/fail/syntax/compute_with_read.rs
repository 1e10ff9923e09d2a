use hdl::prelude::*;

fn circuit(r: Reg<Int<8>>) -> Action<Int<8>> {
    fesi! {
        do x <- !r + 1;
        ret x
    }
}

fn main() {}
