//! A design to start from. `cargo test` simulates it, and `cargo build` writes its Verilog.

pub mod blinker;
