//! What the macros expand to, and what this workspace's tests look at. None of it is API.

pub use crate::compiler::stages::{Stage, netlist, stages};
pub use crate::construct::*;
pub use crate::lang::aggregate::{Callee, Constructor, Function, Part, record};
pub use crate::lang::arena::Wire;
pub use crate::lang::arms::Arms;
pub use crate::lang::checked::Given;
pub use crate::lang::convert::{argument, convert};
pub use crate::lang::expr::field;
pub use crate::lang::hardware::{NoFields, advance, widest};
pub use crate::lang::index::{index_literal, range, slice};
pub use crate::lang::literal::{literal, literal_argument};
pub use crate::lang::pattern::{always, cases, covered, items, variant};
pub use crate::lang::position::{Rust, Signal, action, signal};
#[cfg(feature = "prove")]
pub use crate::prove::validate::validate;
pub use crate::ty::{Enum, Record, Type};
pub use crate::{Builder, Expr, Hardware, State};
pub use fesi_backend::{read_field, write_field};
pub use fesi_macros::{block, expression};

/// The values inside a simulation. The design's own elements come first.
pub fn store<T>(simulator: &crate::Simulator<T>) -> &fesi_backend::Store {
    &simulator.machine.store
}
