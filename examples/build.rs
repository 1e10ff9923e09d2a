//! Proves three small designs and writes their Verilog to `OUT_DIR`. The library has the same
//! source files as modules, and includes the result.

use fesi_runtime::build::Build;

#[path = "src/designs/adder.rs"]
mod adder;
#[path = "src/designs/counter.rs"]
mod counter;
#[path = "src/designs/half_adder.rs"]
mod half_adder;

fn main() {
    Build::new()
        .design(half_adder::design())
        .design(counter::design())
        .design(adder::design::<16>())
        .run();
}
