//! The oracle's own account of hardware types: their layout, equality and printed form.
//!
//! A value is a `BigInt`: the number itself for an integer, and the bits for anything else.

use fastrand::Rng;
use num_bigint::BigInt;
use std::fmt;
use test_support::values::edge_value;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Shape {
    Bool,
    Int(usize),
    SInt(usize),
    Array(&'static Shape, usize),
    Struct(Record),
    /// The width of the tag, and each variant with its tag.
    Enum(usize, &'static [(u8, Record)]),
}

/// A name and fields. Those of a tuple have empty names.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Record(pub &'static str, pub &'static [(&'static str, Shape)]);

pub const UNIT: Shape = Shape::Struct(Record("", &[]));

/// A value with its type.
pub type Typed = (Shape, BigInt);

/// `value` modulo two to the `width`.
pub fn low_bits(value: &BigInt, width: usize) -> BigInt {
    value & ((BigInt::from(1) << width) - 1)
}

/// The parts side by side, the first lowest.
pub fn pack(parts: &[Typed]) -> BigInt {
    let join = |high: BigInt, (shape, value): &Typed| (high << shape.width()) + shape.bits(value);
    parts.iter().rev().fold(BigInt::ZERO, join)
}

impl Shape {
    pub fn width(self) -> usize {
        let sum = |record: &Record| record.1.iter().map(|(_, field)| field.width()).sum::<usize>();
        match self {
            Shape::Bool => 1,
            Shape::Int(width) | Shape::SInt(width) => width,
            Shape::Array(item, count) => item.width() * count,
            Shape::Struct(record) => sum(&record),
            Shape::Enum(tag, variants) => tag + variants.iter().map(|v| sum(&v.1)).max().unwrap(),
        }
    }

    pub fn bits(self, value: &BigInt) -> BigInt {
        low_bits(value, self.width())
    }

    /// The value of this type that has the low bits of `value`.
    pub fn wrap(self, value: &BigInt) -> BigInt {
        let bits = self.bits(value);
        match self {
            Shape::SInt(width @ 1..) if bits.bit(width as u64 - 1) => {
                bits - (BigInt::from(1) << width)
            }
            _ => bits,
        }
    }

    /// The tag and the record of an enum's value. An unknown tag means the last variant.
    pub fn variant(self, value: &BigInt) -> (u8, Record) {
        let Shape::Enum(tag, variants) = self else { panic!("{self} is no enum") };
        let found = variants.iter().find(|(own, _)| low_bits(value, tag) == BigInt::from(*own));
        *found.or(variants.last()).unwrap()
    }

    /// The items of an array, or the fields of a struct or variant.
    pub fn parts(self, value: &BigInt) -> Vec<Typed> {
        let fields = |record: Record| record.1.iter().map(|&(_, field)| field).collect();
        let (mut low, shapes): (usize, Vec<Shape>) = match self {
            Shape::Bool | Shape::Int(_) | Shape::SInt(_) => (0, Vec::new()),
            Shape::Array(&item, count) => (0, vec![item; count]),
            Shape::Struct(record) => (0, fields(record)),
            Shape::Enum(tag, _) => (tag, fields(self.variant(value).1)),
        };
        let take = |shape: Shape| {
            low += shape.width();
            (shape, shape.wrap(&(value >> (low - shape.width()))))
        };
        shapes.into_iter().map(take).collect()
    }

    /// The same Rust value, with a known tag and zeros for padding in every enum.
    pub fn canonical(self, value: &BigInt) -> BigInt {
        let clean = |(shape, value): Typed| (shape, shape.canonical(&value));
        let parts = pack(&self.parts(value).into_iter().map(clean).collect::<Vec<_>>());
        match self {
            Shape::Bool | Shape::Int(_) | Shape::SInt(_) => value.clone(),
            Shape::Array(..) | Shape::Struct(_) => parts,
            Shape::Enum(tag, _) => (parts << tag) + self.variant(value).0,
        }
    }

    /// A value that a test bench could give, often an extreme one.
    pub fn random(self, rng: &mut Rng) -> BigInt {
        self.canonical(&self.wrap(&from_words(edge_value(rng, self.width()).words())))
    }

    /// What Rust's `{:?}` prints.
    pub fn show(self, value: &BigInt) -> String {
        let parts: Vec<String> = self.parts(value).iter().map(|(s, part)| s.show(part)).collect();
        let Record(name, fields) = match self {
            Shape::Bool => return value.bit(0).to_string(),
            Shape::Int(_) | Shape::SInt(_) => return value.to_string(),
            Shape::Array(..) => return format!("[{}]", parts.join(", ")),
            Shape::Struct(record) => record,
            Shape::Enum(..) => self.variant(value).1,
        };
        match fields.first() {
            None if !name.is_empty() => name.into(),
            None | Some(("", _)) => format!("{name}({})", parts.join(", ")),
            Some(_) => {
                let named = fields.iter().zip(&parts).map(|(f, part)| format!("{}: {part}", f.0));
                format!("{name} {{ {} }}", named.collect::<Vec<_>>().join(", "))
            }
        }
    }
}

pub fn from_words(words: &[u64]) -> BigInt {
    words.iter().rev().fold(BigInt::ZERO, |high, &word| (high << 64) + word)
}

pub fn to_words(value: &BigInt, width: usize) -> Vec<u64> {
    let mut words = low_bits(value, width).to_u64_digits().1;
    words.resize(width.div_ceil(64), 0);
    words
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Shape::Bool => write!(f, "bool"),
            Shape::Int(width) => write!(f, "Int<{width}>"),
            Shape::SInt(width) => write!(f, "SInt<{width}>"),
            Shape::Array(item, count) => write!(f, "[{item}; {count}]"),
            Shape::Struct(Record(name, fields)) => {
                let fields: Vec<String> = fields.iter().map(|field| field.1.to_string()).collect();
                write!(f, "{name}({})", fields.join(", "))
            }
            Shape::Enum(_, variants) => {
                let variants = variants.iter().map(|variant| Shape::Struct(variant.1).to_string());
                write!(f, "{}", variants.collect::<Vec<_>>().join("|"))
            }
        }
    }
}
