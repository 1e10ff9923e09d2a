//! The paper's first circuit.

use fesi_runtime::{Result, prelude::*};

/// The carry and the sum of two bits.
pub fn half_adder(a: Expr<bool>, b: Expr<bool>) -> Action<(bool, bool)> {
    fesi! {
        do carry <- ret (a && b);
        do sum <- ret (a ^ b);
        ret (carry, sum)
    }
}

/// The ports of the half adder.
#[derive(Clone, Copy, State)]
pub struct HalfAdder {
    /// One addend.
    pub a: Input<bool>,
    /// The other.
    pub b: Input<bool>,
}

/// The design `half_adder`.
pub fn design() -> Result<Design<HalfAdder, (bool, bool)>> {
    Design::new("half_adder", |s: HalfAdder| {
        fesi! {
            do a <- !s.a;
            do b <- !s.b;
            half_adder(a, b)
        }
    })
}
