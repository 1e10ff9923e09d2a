//! Reusable modules. Each is a field of a design's [`State`](crate::State).
//!
//! A method that cannot run aborts, so the rule that calls it waits.
//!
//! Call a method that changes a part at most once on any path through one action. Reads never
//! see writes of the same action, so a second call would repeat the first, and the build warns
//! that its write is dropped.

/// Makes a part `Copy` and `Debug` whatever its parameters are, as a handle is.
macro_rules! handle {
    ($name:ident [$($params:tt)*] [$($args:tt)*]) => {
        impl<$($params)*> Clone for $name<$($args)*> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<$($params)*> Copy for $name<$($args)*> {}

        impl<$($params)*> std::fmt::Debug for $name<$($args)*> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    };
}

mod fifo;
mod slot;

pub use fifo::Fifo;
pub use slot::{BypassFifo, PipelineFifo};
