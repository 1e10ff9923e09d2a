//! Example designs in Fe-Si, and the paper's theorems about them.

pub mod designs;
pub mod theorems;

/// The name and the text of each Verilog module that `build.rs` wrote.
pub const VERILOG: [(&str, &str); 3] = [
    ("half_adder", include_str!(concat!(env!("OUT_DIR"), "/half_adder.v"))),
    ("counter", include_str!(concat!(env!("OUT_DIR"), "/counter.v"))),
    ("adder16", include_str!(concat!(env!("OUT_DIR"), "/adder16.v"))),
];
