//! A command line for a crate's designs.
