use hdl::prelude::*;

#[derive(Clone, Copy, State)]
enum Phase {
    Idle,
    Busy,
}

fn main() {}
