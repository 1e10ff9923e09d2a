//! Machine code for a netlist.
