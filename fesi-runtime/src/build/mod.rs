//! Writing Verilog files from a build script.
