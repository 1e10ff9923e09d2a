//! The paper's first circuit with state.

use fesi_runtime::{Result, prelude::*};

/// Counts the cycles in which `tick` is true, and returns the count so far.
pub fn count<const N: usize>(reg0: Reg<Int<N>>, tick: Expr<bool>) -> Action<Int<N>> {
    fesi! {
        do x <- !reg0;
        if tick { reg0 ::= x + 1 };
        ret x
    }
}

/// The port and the state of the counter.
#[derive(Clone, Copy, State)]
pub struct Counter {
    /// Whether to count this cycle.
    pub tick: Input<bool>,
    /// The count.
    #[fesi(init = 3)]
    pub total: Reg<Int<8>>,
}

/// The design `counter`.
pub fn design() -> Result<Design<Counter, Int<8>>> {
    Design::new("counter", |s: Counter| fesi! { do t <- !s.tick; count(s.total, t) })
}
