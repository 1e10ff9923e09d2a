use hdl::prelude::*;

fn circuit(port: Input<Int<8>>) -> Action<()> {
    fesi! {
        port ::= 1
    }
}

fn main() {}
