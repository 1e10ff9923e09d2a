//! A pipelined RV32IM processor, written as rules.
//!
//! Read [`isa`] for the instructions, then [`pipeline`] for the rules. The core runs on any
//! [`bus::Platform`]: [`ports`] leaves its buses open, [`system`] adds a RAM and a console, and
//! [`fpga`] a block RAM and a UART.

mod alu;
pub mod bus;
pub mod computer;
mod decoder;
pub mod fpga;
pub mod isa;
mod latch;
mod muldiv;
pub mod pipeline;
pub mod ports;
pub mod system;
