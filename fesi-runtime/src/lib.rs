//! Fe-Si: a hardware description language of guarded atomic actions, embedded in Rust.

mod compiler;
mod error;
mod ir;
mod ty;

pub mod build;
#[cfg(feature = "cli")]
pub mod cli;
pub mod image;
#[cfg(feature = "prove")]
pub mod prove;

pub use error::{Error, Result};
