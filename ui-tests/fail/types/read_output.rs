use hdl::prelude::*;

fn circuit(port: Output<bool>) -> Action<bool> {
    fesi! {
        do x <- !port;
        ret x
    }
}

fn main() {}
