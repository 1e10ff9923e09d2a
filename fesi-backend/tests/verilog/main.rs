//! The emitter, judged by Icarus, Verilator and Yosys.

mod events;
mod instances;
mod memories;
mod names;
mod operators;
mod random;
mod size;
#[path = "../jit/sketch.rs"]
#[allow(dead_code, reason = "the JIT's tests use the rest")]
mod sketch;

use fesi_backend::Netlist;
use fesi_backend::verilog::{self, Options};

/// The text of the error for a netlist that has no Verilog.
fn refusal(netlist: &Netlist) -> String {
    verilog::emit(netlist, &Options::default()).unwrap_err().to_string()
}
