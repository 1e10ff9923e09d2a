//! Operators and integer methods, against Rust's own integers.

use crate::{all, pairs};
use fesi_runtime::prelude::*;
use test_support::designs::matches_model;

const EDGES: [u8; 9] = [0, 1, 2, 5, 7, 8, 127, 128, 255];

fn unsigned() -> Vec<(Int<8>, Int<8>)> {
    pairs(EDGES.map(Int::from), EDGES.map(Int::from))
}

fn signed() -> Vec<(SInt<8>, SInt<8>)> {
    let edges = [0_i8, 1, 2, -1, -2, -5, 7, 127, -128].map(SInt::from);
    pairs(edges, edges)
}

#[test]
fn booleans() {
    matches_model(
        &pairs([false, true], [false, true]),
        |x| fesi! { let (a, b) = x; ret [a && b, a || b, a ^ b, !a, a & b, a | b, a == b, a != b] },
        |(a, b)| [a && b, a || b, a ^ b, !a, a & b, a | b, a == b, a != b],
    );
}

/// Runs every binary operator on one of the two integer types.
macro_rules! arithmetic {
    ($name:ident, $inputs:expr, $host:ty) => {
        #[test]
        fn $name() {
            matches_model(
                &$inputs,
                |x| {
                    fesi! {
                        let (a, b) = x;
                        ret (
                            [a + b, a - b, a * b, a / b, a % b, a & b, a | b, a ^ b, !a, -a],
                            [a < b, a <= b, a > b, a >= b, a == b, a != b],
                            a.widening_mul::<8, 16>(b),
                        )
                    }
                },
                |(x, y)| {
                    let (a, b) = (<$host>::from(x), <$host>::from(y));
                    let (quotient, remainder) = match b {
                        0 => (!0, a),
                        _ => (a.wrapping_div(b), a.wrapping_rem(b)),
                    };
                    let (sum, difference) = (a.wrapping_add(b), a.wrapping_sub(b));
                    let words = [
                        sum,
                        difference,
                        a.wrapping_mul(b),
                        quotient,
                        remainder,
                        a & b,
                        a | b,
                        a ^ b,
                        !a,
                        a.wrapping_neg(),
                    ];
                    let product = (x.get() * y.get()).to_string().parse().unwrap();
                    (words.map(Into::into), [a < b, a <= b, a > b, a >= b, a == b, a != b], product)
                },
            );
        }
    };
}
arithmetic!(unsigned_arithmetic, unsigned(), u8);
arithmetic!(signed_arithmetic, signed(), i8);

#[test]
fn precedence_is_rusts() {
    matches_model(
        &unsigned(),
        |x| fesi! { let (a, b) = x; ret (a - b - 1 + a * 3 >> 1 & 63 | b ^ 5, a & 1 == 0 || b > 7 && !a > b) },
        |(a, b)| {
            let (a, b) = (u8::from(a), u8::from(b));
            let sum = a.wrapping_sub(b).wrapping_sub(1).wrapping_add(a.wrapping_mul(3));
            (Int::from(((sum >> 1) & 63) | (b ^ 5)), (a & 1) == 0 || (b > 7 && !a > b))
        },
    );
}

#[test]
fn shifts_give_the_fill_past_the_width() {
    let amounts = [0, 1, 7, 8, 9, 64, 1 << 32, (1 << 36) - 1].map(Int::<36>::new);
    matches_model(
        &pairs(EDGES.map(Int::<8>::from), amounts),
        |x| {
            fesi! {
                let (a, n) = x;
                let s = a.signed();
                ret ([a << n, a >> n, a << 3, a >> 8, a << 4294967296], [s >> n, s >> 2, s >> 64], a[n])
            }
        },
        |(a, n)| {
            let (a, s, n) = (a.get(), a.get() as i8 as i128, n.get().min(100));
            let unsigned = [a << n, a >> n, a << 3, 0, 0].map(Int::wrapping);
            (unsigned, [s >> n, s >> 2, s >> 64].map(SInt::new), a >> n & 1 == 1)
        },
    );
}

#[test]
fn rotates_are_modulo_any_width() {
    let left = |x: u128, n: u128| Int::<5>::wrapping(x << (n % 5) | x >> (5 - n % 5));
    matches_model(
        &pairs([1, 6, 19].map(Int::<5>::new), all::<4>()),
        |x| {
            fesi! {
                let (a, n) = x;
                ret [a.rotate_left_by(n), a.rotate_right_by(n), a.rotate_left(7), a.rotate_right(1), a.rotate_left(5)]
            }
        },
        |(a, n)| [n.get(), 20 - n.get(), 2, 4, 0].map(|n| left(a.get(), n)),
    );
}

fn reductions_at<const N: usize>() {
    matches_model(
        &all::<N>().collect::<Vec<_>>(),
        |x| {
            fesi! {
                let counts: [Int<4>; 3] = [x.count_ones(), x.leading_zeros(), x.trailing_zeros()];
                ret ([x.any(), x.all(), x.parity()], counts, x.reverse_bits())
            }
        },
        |x| {
            let (x, width) = (x.get(), N as u32);
            let counts =
                [x.count_ones(), x.leading_zeros() - (128 - width), x.trailing_zeros().min(width)];
            let reversed = x.reverse_bits().checked_shr(128 - width).unwrap_or(0);
            let flags = [x != 0, x.count_ones() == width, x.count_ones() % 2 == 1];
            (flags, counts.map(|n| Int::new(n.into())), Int::new(reversed))
        },
    );
}

#[test]
fn reductions_and_counts() {
    reductions_at::<0>();
    reductions_at::<1>();
    reductions_at::<4>();
    reductions_at::<7>();
}

#[test]
fn selections_extensions_and_casts() {
    const LOW: usize = 2;
    matches_model(
        &EDGES.map(Int::<8>::from),
        |x| {
            fesi! {
                let nibbles: [Int<4>; 8] = [
                    x.low(), x.high(), x[2..6], x[2..=5], x[..4], x[4..], x[LOW..LOW + 4], x.slice::<1, 4>(),
                ];
                let wide: [Int<12>; 5] = [x.zext(), x.sext(), x as Int<12>, x.signed() as Int<12>, concat!(x[..4], x)];
                ret (nibbles, wide, x[7] as SInt<2>, x as SInt<3>, (x[0], x[1..8]).to_bits::<8>(), x[LOW + 1])
            }
        },
        |byte| {
            let (x, extended) = (byte.get(), byte.get() as i8 as u128);
            let nibbles = [0, 4, 2, 2, 0, 4, 2, 1].map(|low| Int::wrapping(x >> low));
            let wide = [x, extended, x, extended, x << 8 | x].map(Int::wrapping);
            (nibbles, wide, SInt::new(x as i128 >> 7), SInt::wrapping(x as i128), byte, x & 8 != 0)
        },
    );
}

#[test]
fn literals_are_exact_at_any_width() {
    let huge = "0xfedc_ba98_7654_3210_0123_4567_89ab_cdef_8000_0000_0000_0001";
    matches_model(
        &[Int::<192>::new(1)],
        |x| {
            fesi! {
                let limits: [SInt<65>; 3] = [-0x1_0000_0000_0000_0000, 0xffff_ffff_ffff_ffff, -(-1)];
                let tiny: (SInt<1>, Int<0>, Int<8>) = (-1 + -1, 0, b'a');
                ret (x + 0xfedc_ba98_7654_3210_0123_4567_89ab_cdef_8000_0000_0000_0000, limits, tiny, -1 as SInt<130>)
            }
        },
        |_| {
            let limits = [-1 << 64, (1 << 64) - 1, 1].map(SInt::new);
            (huge.parse().unwrap(), limits, (SInt::ZERO, Int::ZERO, Int::new(97)), SInt::new(-1))
        },
    );
}

#[test]
fn values_with_no_bits_fold_away() {
    matches_model(
        &[(Int::<0>::ZERO, (), Int::<4>::new(9))],
        |x| {
            fesi! {
                let (none, unit, n) = x;
                let joined: Int<4> = concat!(none, n, n[2..2]);
                ret (none + none, none < none, unit == (), n << none, [n, n + 1][none], none.sext::<3>(), joined)
            }
        },
        |(none, (), n)| (none, false, true, n, n, Int::ZERO, n),
    );
}
