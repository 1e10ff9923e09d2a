//! Runs emitted Verilog in Icarus.
