use hdl::prelude::*;

#[derive(Clone, Copy, State)]
struct Top {
    #[fesi(init = true)]
    total: Reg<Int<8>>,
}

fn main() {}
