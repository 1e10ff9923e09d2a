//! Each operator's constant meaning against arbitrary-precision integers.

use fesi_backend::{Bits, Op};
use num_bigint::BigInt;
use test_support::values::{WIDTHS, edge_value};

fn integer(bits: &Bits, signed: bool) -> BigInt {
    let value = bits.words().iter().rev().fold(BigInt::ZERO, |sum, &word| (sum << 64) + word);
    let negative = signed && bits.width() > 0 && value.bit(bits.width() as u64 - 1);
    if negative { value - (BigInt::from(1) << bits.width()) } else { value }
}

#[test]
fn operators_agree_with_big_integers() {
    let mut rng = fastrand::Rng::with_seed(1);
    for width in WIDTHS.into_iter().chain([0, 200]) {
        for round in 0..400 {
            let signed = round % 2 == 1;
            let (x, y) = (edge_value(&mut rng, width), edge_value(&mut rng, width));
            let (a, b) = (integer(&x, signed), integer(&y, signed));
            let check = |op: Op, args: &[&Bits], width: usize, expected: BigInt| {
                let result = op.apply(args, width).unwrap();
                let wrapped = expected & ((BigInt::from(1) << width) - 1);
                assert_eq!(
                    (result.width(), integer(&result, false)),
                    (width, wrapped),
                    "{op:?} {args:?}"
                );
            };
            let by_zero = b == BigInt::ZERO;
            let amount = usize::try_from(integer(&y, false)).unwrap_or(999).min(999);
            let low = rng.usize(..=width);
            check(Op::Not, &[&x], width, !&a);
            check(Op::Neg, &[&x], width, -&a);
            check(Op::And, &[&x, &y], width, &a & &b);
            check(Op::Or, &[&x, &y], width, &a | &b);
            check(Op::Xor, &[&x, &y], width, &a ^ &b);
            check(Op::Add, &[&x, &y], width, &a + &b);
            check(Op::Sub, &[&x, &y], width, &a - &b);
            check(Op::Mul, &[&x, &y], width, &a * &b);
            check(
                Op::Div { signed },
                &[&x, &y],
                width,
                if by_zero { (-1).into() } else { &a / &b },
            );
            check(Op::Rem { signed }, &[&x, &y], width, if by_zero { a.clone() } else { &a % &b });
            check(Op::Shl, &[&x, &y], width, &a << amount);
            check(Op::Shr { signed }, &[&x, &y], width, &a >> amount);
            check(Op::Eq, &[&x, &y], 1, (a == b).into());
            check(Op::Lt { signed }, &[&x, &y], 1, (a < b).into());
            check(Op::Parity, &[&x], 1, integer(&x, false).magnitude().count_ones().into());
            check(Op::Concat, &[&x, &y], 2 * width, integer(&x, false) + (&b << width));
            check(Op::Slice { low }, &[&x], width - low, &a >> low);
            check(Op::SignExtend, &[&x], width + 70, integer(&x, true));
            check(Op::Select, &[&y, &x], width, if by_zero { a.clone() } else { 0.into() });
            for radix in [2, 10, 16] {
                assert_eq!(x.digits(radix), integer(&x, false).to_str_radix(radix));
            }
        }
    }
}
