//! Passes from RTL to smaller RTL.
