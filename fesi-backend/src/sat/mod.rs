//! Decides whether a condition over words and memories can be true.
//!
//! A problem is stated in [`Terms`], where equal subcircuits become one term, which settles most
//! of a comparison of two circuits. A [`Solver`] turns the rest into gates, merging on the way the
//! words that it can prove equal, and hands what is left to CaDiCaL.

mod aig;
mod blast;
mod cnf;
mod effort;
mod encode;
mod model;
mod rewrite;
mod smtlib;
mod solver;
mod state;
mod sweep;
mod term;
mod wiring;

pub use model::Model;
pub use smtlib::smtlib;
pub use solver::{Answer, Solver, dimacs};
pub use state::{Happening, Port, Step, Value};
pub use term::{Term, Terms, Variable};
