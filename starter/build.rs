//! Proves the design's circuit equal to its source, and writes `rtl/blinker.v`.

#[path = "src/blinker.rs"]
mod blinker;

use fesi_runtime::build::Build;

fn main() {
    Build::new().folder("rtl").design(blinker::design(12_000_000)).run();
}
