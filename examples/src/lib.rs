//! Example designs in Fe-Si.

pub mod designs;
