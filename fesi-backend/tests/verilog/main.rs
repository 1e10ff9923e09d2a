//! The emitter, judged by Icarus, Verilator and Yosys.

mod judge;
mod random;
