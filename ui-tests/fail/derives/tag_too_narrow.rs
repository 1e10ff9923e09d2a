use hdl::prelude::*;

#[derive(Hardware)]
#[fesi(tag_width = 2)]
enum Op {
    Nop,
    Halt = 4,
}

fn main() {}
