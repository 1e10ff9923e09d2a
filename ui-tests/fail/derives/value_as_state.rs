use hdl::prelude::*;

#[derive(Clone, Copy, State)]
struct Top {
    total: Int<8>,
}

fn main() {}
