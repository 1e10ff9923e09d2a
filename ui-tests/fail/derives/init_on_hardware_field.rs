use hdl::prelude::*;

#[derive(Hardware)]
struct Packet {
    #[fesi(init = true)]
    last: bool,
}

fn main() {}
