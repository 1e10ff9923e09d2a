//! From actions to RTL.

mod optimise;
