//! The divide-and-conquer adder: a recursive generator, of logarithmic depth.

use fesi_runtime::{Result, prelude::*};

/// The carry of `a + b + 1`, the carry of `a + b`, `a + b`, and `a + b + 1`.
pub type Sums<const N: usize> = (bool, bool, Int<N>, Int<N>);

/// Adds with and without a carry in.
pub fn add<const N: usize>(a: Expr<Int<N>>, b: Expr<Int<N>>) -> Action<Sums<N>> {
    let columns: Vec<_> = a.bools().into_iter().zip(b.bools()).collect();
    add_columns(&columns)
}

/// Two parts are added both ways at once, and the carries of the low part then choose among the
/// results of the high one. The sums have one bit for each column, and zeros above.
fn add_columns<const N: usize>(columns: &[(Expr<bool>, Expr<bool>)]) -> Action<Sums<N>> {
    // Each column of the high part costs two multiplexers, so it gets the smaller share.
    let cut = columns.len() * 2 / 3;
    match *columns {
        [] => fesi! { ret (true, false, 0, 0) },
        [(a, b)] => fesi! { ret (a || b, a && b, (a ^ b) as Int<N>, (a == b) as Int<N>) },
        _ => fesi! {
            do (low_carry1, low_carry, low_sum, low_sum1) <- add_columns::<N>(&columns[..cut]);
            do (high_carry1, high_carry, high_sum, high_sum1) <- add_columns(&columns[cut..]);
            let (carry, high) =
                if low_carry { (high_carry1, high_sum1) } else { (high_carry, high_sum) };
            let (carry1, high1) =
                if low_carry1 { (high_carry1, high_sum1) } else { (high_carry, high_sum) };
            ret (carry1, carry, high << cut | low_sum, high1 << cut | low_sum1)
        },
    }
}

/// The ports of the adder.
#[derive(Clone, Copy, State)]
pub struct Adder<const N: usize> {
    /// One addend.
    pub a: Input<Int<N>>,
    /// The other.
    pub b: Input<Int<N>>,
}

/// The design `adderN`.
pub fn design<const N: usize>() -> Result<Design<Adder<N>, Sums<N>>> {
    Design::new(format!("adder{N}"), |s: Adder<N>| {
        fesi! {
            do a <- !s.a;
            do b <- !s.b;
            add(a, b)
        }
    })
}
