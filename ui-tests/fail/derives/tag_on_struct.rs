use hdl::prelude::*;

#[derive(Hardware)]
#[fesi(tag_width = 2)]
struct Packet {
    last: bool,
}

fn main() {}
