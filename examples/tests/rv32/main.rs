//! The RISC-V core and its systems.

mod directed;
mod encode;
mod lockstep;
mod model;
mod programs;
mod proofs;
mod random;
mod streams;

use fesi_examples::designs::rv32::{ports, system};
use fesi_runtime::Design;
use std::sync::LazyLock;

static SYSTEM: LazyLock<Design<system::System>> = LazyLock::new(|| system::design().unwrap());
static CORE: LazyLock<Design<ports::Ports>> = LazyLock::new(|| ports::design().unwrap());
