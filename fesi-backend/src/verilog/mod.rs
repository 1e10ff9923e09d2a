//! Netlists as Verilog.
