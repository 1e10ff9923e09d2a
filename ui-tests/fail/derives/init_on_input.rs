use hdl::prelude::*;

#[derive(Clone, Copy, State)]
struct Top {
    #[fesi(init = true)]
    tick: Input<bool>,
}

fn main() {}
