use hdl::prelude::*;

fn circuit(r: Reg<Int<8>>) -> Action<Int<8>> {
    fesi! {
        let x <- !r;
        ret x
    }
}

fn main() {}
