//! The oracle's meaning of each pure operator, on unbounded integers.

use crate::shape::{Shape, Typed, low_bits, pack};
use num_bigint::BigInt;

fn small(value: &BigInt) -> usize {
    usize::try_from(value).unwrap_or(usize::MAX)
}

/// The bits of a value, lowest first.
fn bits((shape, value): &Typed) -> Vec<bool> {
    (0..shape.width()).map(|at| value.bit(at as u64)).collect()
}

fn from_bits(bits: impl DoubleEndedIterator<Item = bool>) -> BigInt {
    bits.rev().fold(BigInt::ZERO, |high, bit| high * 2 + u8::from(bit))
}

/// The result of the operator, before it is wrapped to the type `result`.
pub fn apply(name: &str, args: &[Typed], result: Shape) -> BigInt {
    let (shape, a) = (args[0].0, &args[0].1);
    let (width, b) = (shape.width(), &args[args.len().min(2) - 1].1);
    let part = |at: usize| shape.parts(a).get(at).map_or(BigInt::ZERO, |part| part.1.clone());
    let with_part = |at: usize| {
        let mut parts = shape.parts(a);
        parts.get_mut(at).into_iter().for_each(|part| *part = args[args.len() - 1].clone());
        pack(&parts)
    };
    let variant = |tag: u8| match result {
        Shape::Enum(tag_width, _) => (pack(args) << tag_width) + tag,
        _ => panic!("{result} has no variants"),
    };
    let own_bits = || bits(&args[0]).into_iter();
    match name {
        "constant" | "named" | "ret" | "cast" => a.clone(),
        "mux" => args[if a.bit(0) { 1 } else { 2 }].1.clone(),
        "not" => -a - 1,
        "neg" => -a,
        "and" => a & b,
        "or" => a | b,
        "xor" => a ^ b,
        "add" => a + b,
        "sub" => a - b,
        "mul" => a * b,
        "div" if *b == BigInt::ZERO => BigInt::from(-1),
        "div" => a / b,
        "rem" if *b == BigInt::ZERO => a.clone(),
        "rem" => a % b,
        "shl" => a << small(b).min(width),
        "shr" => a >> small(b).min(width),
        "eq" => (shape.show(a) == shape.show(b)).into(),
        "ne" => (shape.show(a) != shape.show(b)).into(),
        "lt" => (a < b).into(),
        "le" => (a <= b).into(),
        "gt" => (a > b).into(),
        "ge" => (a >= b).into(),
        "any" => own_bits().any(|bit| bit).into(),
        "all" => own_bits().all(|bit| bit).into(),
        "parity" | "count_ones" => own_bits().filter(|&bit| bit).count().into(),
        "leading_zeros" => own_bits().rev().take_while(|&bit| !bit).count().into(),
        "trailing_zeros" => own_bits().take_while(|&bit| !bit).count().into(),
        "reverse_bits" => from_bits(own_bits().rev()),
        "rotate_left" | "rotate_right" => {
            let (mut bits, by) = (bits(&args[0]), small(b) % width.max(1));
            // The lowest bit comes first, so the top of a number is the right of its list.
            if name == "rotate_left" {
                bits.rotate_right(by)
            } else {
                bits.rotate_left(by)
            }
            from_bits(bits.into_iter())
        }
        "zext" => low_bits(a, width),
        "sext" => Shape::SInt(width).wrap(a),
        "high" => a >> (width - result.width()),
        "from_bit_1" => a >> 1,
        "range" => a >> (small(b) % (width - result.width() + 1)),
        "bit" => a >> (small(b) % width),
        "concat" => pack(&args.iter().rev().cloned().collect::<Vec<_>>()),
        "pack" => pack(args),
        "alternate" => {
            let count = result.parts(&BigInt::ZERO).len();
            pack(&args.iter().cycle().take(count).cloned().collect::<Vec<_>>())
        }
        "index" if matches!(shape, Shape::Array(..)) => part(small(b)),
        "index" => own_bits().nth(small(b)).unwrap_or(false).into(),
        "item" => part(small(b) % shape.parts(a).len()),
        "update" => with_part(small(b)),
        "with" => with_part(small(b) % shape.parts(a).len()),
        "field_0" | "field_1" | "field_2" | "field_3" => part(name[6..].parse().unwrap()),
        "with_field_2" => with_part(2),
        "variant_1" => variant(1),
        "variant_2" => variant(2),
        "is_some" => (shape.variant(a).1.0 == "Some").into(),
        "is_none" => (shape.variant(a).1.0 == "None").into(),
        "unwrap_or" => {
            if shape.variant(a).1.0 == "Some" {
                part(0)
            } else {
                b.clone()
            }
        }
        "payload" => match shape.variant(a).1.0 {
            "Idle" => 42.into(),
            "Move" if [0, 7].contains(&small(&part(0))) => part(1),
            _ => part(0),
        },
        _ => panic!("the oracle does not know `{name}`"),
    }
}

/// Which of its actions a branching operator runs, or `None` for any other operator.
pub fn branch(name: &str, (shape, value): &Typed) -> Option<usize> {
    let parts = shape.parts(value);
    let number = |value: &BigInt| i64::try_from(value).expect("a narrow field");
    let variant = || shape.variant(value).1.0;
    let tests = match name {
        "if" => [value.bit(0), true],
        "match_command" => [
            variant() == "Move" && number(&parts[1].1) < 0,
            variant() == "Idle" || variant() == "Load" && number(&parts[0].1) < 128,
        ],
        "match_mode" => [variant() == "Fast", variant() == "Slow"],
        "match_number" => [number(value) == 0, number(value) != 2],
        "match_range" => [number(value) < -1, number(value) <= 3],
        "match_bits" => [number(value) & 0x81 == 0x81, number(value) & 0xa1 == 0],
        "match_pair" => [value.bit(0) && number(&parts[1].1) < 64, !value.bit(0)],
        "match_packet" => {
            let tail = parts[3].0.parts(&parts[3].1).pop().map(|(_, inside)| number(&inside));
            [value.bit(0) && tail > Some(2), tail.is_none()]
        }
        _ => return None,
    };
    Some(tests.iter().position(|&holds| holds).unwrap_or(2))
}

/// What a printing operator writes, or `None` for any other operator.
pub fn text(name: &str, args: &[Typed]) -> Option<Vec<u8>> {
    let (shape, value) = args.first()?;
    let digits = |radix| {
        let least = small(&args[1].1) % 40;
        format!("{:0>least$}", shape.bits(value).to_str_radix(radix)).into_bytes()
    };
    Some(match name {
        "print" => format!("{}\n", shape.show(value)).into(),
        "decimal" => digits(10),
        "hex" => digits(16),
        "binary" => digits(2),
        "byte" => [&[small(value) as u8], crate::constructors::AWKWARD.as_bytes()].concat(),
        _ => return None,
    })
}
