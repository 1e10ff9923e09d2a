use hdl::prelude::*;

fn circuit(x: Expr<u8>) {}

fn main() {}
