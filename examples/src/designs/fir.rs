//! A signed FIR filter in transposed form, which rounds and saturates its result.

use fesi_runtime::{Result, prelude::*};

/// A sample, in or out.
pub type Sample = SInt<16>;

/// A sum of products, with room for 16 of them.
pub type Sum = SInt<36>;

/// The bits of a coefficient that are after its point.
const FRACTION: usize = 15;

/// A low-pass filter with a gain of one at zero frequency, in units of 2^-15.
pub const LOW_PASS: [i16; 16] =
    [-42, -177, -406, -352, 669, 2961, 5846, 7885, 7885, 5846, 2961, 669, -352, -406, -177, -42];

/// The ports and the state of a filter of 1 to 16 taps.
#[derive(Clone, Copy, State)]
pub struct Fir<const TAPS: usize> {
    /// The next sample, if there is one in this cycle.
    pub sample: Input<Option<Sample>>,
    /// The result for the sample of the cycle before.
    pub filtered: Output<Option<Sample>>,
    /// `sums[i]` is what the samples so far give to the result that is `i` samples away.
    pub sums: [Reg<Sum>; TAPS],
    /// Whether `sums[0]` is a new result.
    pub fresh: Reg<bool>,
}

impl<const TAPS: usize> Fir<TAPS> {
    fn step(self, coefficients: [Sample; TAPS]) -> Action<()> {
        const { assert!(TAPS >= 1 && TAPS <= 16, "a filter has 1 to 16 taps") };
        fesi! {
            do sample <- !self.sample;
            if let Some(x) = sample {
                for tap in 0..TAPS {
                    let product: SInt<32> = x.widening_mul::<16, 32>(coefficients[tap]);
                    do earlier <- self.sum_after(tap);
                    self.sums[tap] ::= earlier + product.sext()
                }
            };
            self.fresh ::= sample.is_some();

            do fresh <- !self.fresh;
            do sum <- !self.sums[0];
            self.filtered ::= Expr::some_if(fresh, to_sample(sum))
        }
    }

    fn sum_after(self, tap: usize) -> Action<Sum> {
        self.sums.get(tap + 1).map_or(fesi! { ret 0 }, |sum| fesi! { !sum })
    }
}

/// The nearest sample. A tie goes up.
fn to_sample(sum: Expr<Sum>) -> Expr<Sample> {
    expr! {
        let rounded = (sum + #(1 << (FRACTION - 1))) >> FRACTION;
        match rounded {
            ..-32768 => -32768,
            -32768..=32767 => rounded.low(),
            32768.. => 32767,
        }
    }
}

/// The design `fir`, with the coefficients [`LOW_PASS`].
pub fn design() -> Result<Design<Fir<16>>> {
    with_coefficients(LOW_PASS)
}

/// The design `fir` with another impulse response, in units of 2^-15.
pub fn with_coefficients<const TAPS: usize>(response: [i16; TAPS]) -> Result<Design<Fir<TAPS>>> {
    Design::new("fir", |s: Fir<TAPS>| s.step(response.map(Sample::from)))
}
