use hdl::prelude::*;

#[derive(Clone, Copy, State)]
struct Top {
    #[fesi(contents = [1, 2])]
    total: Reg<Int<8>>,
}

fn main() {}
