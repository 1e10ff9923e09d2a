//! The paper's theorems, decided by the solver.
//!
//! The paper proves them by induction for every size. Here each call covers the one size that it
//! is given, and says so.

pub mod adder;
pub mod peterson;
pub mod sorter;
pub mod stack;

use fesi_runtime::prove::Failure;
use std::fmt;

/// How an attempt at a theorem ends.
pub type Outcome = Result<Proved, Failure>;

/// A theorem that holds at one size.
#[derive(Debug)]
pub struct Proved {
    size: String,
}

impl fmt::Display for Proved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "proved for {}, not for all sizes", self.size)
    }
}
