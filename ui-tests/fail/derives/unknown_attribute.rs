use hdl::prelude::*;

#[derive(Clone, Copy, State)]
struct Top {
    #[fesi(inti = 3)]
    total: Reg<Int<8>>,
}

fn main() {}
