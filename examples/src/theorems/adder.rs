//! The adder equals `+`.

use super::{Outcome, Proved};
use crate::designs::adder::{Adder, Sums};
use fesi_runtime::prelude::*;

/// For all inputs the design returns the sums and carries of `a + b` and `a + b + 1`. `N` is
/// below 128.
pub fn equals_plus<const N: usize>(design: &Design<Adder<N>, Sums<N>>) -> Outcome {
    let claim = design.steps_as(|s| {
        fesi! {
            do a <- !s.a;
            do b <- !s.b;
            let exact = a as Int<128> + b as Int<128>;
            let exact1 = exact + 1;
            ret (exact1[N], exact[N], exact.low::<N>(), exact1.low::<N>())
        }
    });
    claim.prove().map(|_| Proved { size: format!("{N} bits") })
}
