//! What is measured: one design under one stimulus, described once for every simulator.

use fesi_runtime::{Design, Hardware};
use rustix::time::{ClockId, clock_gettime};
use std::time::Duration;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The inputs repeat after this many cycles, which is more than a branch predictor can learn.
pub const ROWS: usize = 1 << 15;

/// A run of some number of cycles from power-up.
pub struct Outcome {
    pub checksum: u64,
    /// Processor time, without start-up.
    pub time: Duration,
}

pub trait Workload {
    fn name(&self) -> String;

    /// How a Verilog simulator drives and observes the design.
    fn interface(&self) -> Interface;

    fn verilog(&self) -> Result<String>;

    /// A hand-written module that does the same, with the same names.
    fn by_hand(&self) -> Option<String> {
        None
    }

    /// From a design that has just been built to the end of its first cycle.
    fn first_cycle(&self) -> Result<Duration>;

    /// Runs on Fe-Si's simulator, through its public API.
    fn simulate(&self, cycles: u64) -> Result<Outcome>;

    /// Runs a model in plain Rust, if there is one that is exact to the cycle.
    fn model(&self, cycles: u64) -> Option<Outcome>;
}

#[derive(Default)]
pub struct Interface {
    pub module: String,
    pub clocked: bool,
    pub inputs: Vec<Port>,
    /// For each of [`ROWS`] cycles, the bits of each input, in whole words.
    pub stimulus: Vec<Vec<u64>>,
    /// What [`mix`] takes in each cycle, before the clock edge.
    pub outputs: Vec<Port>,
    /// What [`digest`] takes after the last cycle: each register, with no length, or memory.
    pub state: Vec<(&'static str, Option<usize>)>,
}

/// An array of `items` fields of `width` bits, or an `Option` of one. A port of over 64 bits has
/// fields of at most 32, and an output that is `None` is left out of the checksum.
#[derive(Clone, Copy)]
pub struct Port {
    pub name: &'static str,
    pub width: usize,
    pub items: usize,
    pub optional: bool,
}

impl Port {
    pub fn new(name: &'static str, width: usize, items: usize) -> Self {
        Self { name, width, items, optional: false }
    }

    pub fn optional(self) -> Self {
        Self { optional: true, ..self }
    }

    /// The lowest bit of a field.
    pub fn start(self, item: usize) -> usize {
        usize::from(self.optional) + item * self.width
    }

    pub fn bits(self) -> usize {
        self.start(self.items)
    }
}

/// Adds the fields of one port to a checksum.
#[inline]
pub fn mix(checksum: u64, fields: impl IntoIterator<Item = u64>) -> u64 {
    let weigh = |sum: u64, (index, field): (usize, u64)| sum.wrapping_add(field << (index % 32));
    checksum.wrapping_mul(5).wrapping_add(fields.into_iter().enumerate().fold(0, weigh))
}

/// The checksum of a final state.
pub fn digest(words: impl IntoIterator<Item = u64>) -> u64 {
    words.into_iter().fold(0, |checksum, word| mix(checksum, [word]))
}

/// The result of `work`, and the processor time that it took.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let now = || {
        let time = clock_gettime(ClockId::ThreadCPUTime);
        Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
    };
    let start = now();
    (std::hint::black_box(work()), now() - start)
}

/// The time that compiling `design` and running one cycle take.
pub fn first_cycle<S, T: Hardware>(design: Design<S, T>) -> Result<Duration> {
    let (result, time) = timed(|| design.simulator().run(1));
    result?;
    Ok(time)
}
