//! The register-transfer netlist of Fe-Si, and everything that reads it.
//!
//! This crate knows nothing of actions. Designers depend on `fesi-runtime`, which pins this
//! crate's exact version: nothing here is a stable interface unless that crate re-exports it.

mod bits;
mod element;
mod eval;
mod event;
mod graph;
mod netlist;
mod op;
mod source;
mod store;

#[cfg(feature = "jit")]
pub mod jit;
#[cfg(feature = "prove")]
pub mod sat;
pub mod verilog;

pub use bits::{Bits, read_field, write_field};
pub use element::{Contents, Element, ElementId, ElementKind, Instance, Parameter, Reset};
pub use eval::{Engine, Evaluator, EventHandler, commit};
pub use event::{Event, EventKind, Format, Message, Piece, Radix};
pub use graph::{Args, Graph, Net, Node, Origin};
pub use netlist::{Netlist, Probe, Write};
pub use op::Op;
pub use source::Source;
pub use store::{Layout, Memory, Slot, Store};
