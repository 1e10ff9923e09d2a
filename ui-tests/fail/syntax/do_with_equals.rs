use hdl::prelude::*;

fn circuit(r: Reg<Int<8>>) -> Action<Int<8>> {
    fesi! {
        do x = !r;
        ret x
    }
}

fn main() {}
