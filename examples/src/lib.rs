//! Example designs in Fe-Si, and the paper's theorems about them.

pub mod designs;
pub mod theorems;
