use hdl::prelude::*;

#[derive(Hardware)]
struct Packet {
    last: bool,
    data: u8,
}

fn main() {}
