//! One design a file.

pub mod counter;
pub mod half_adder;
