//! Integer literals of any size.

use proc_macro2::Literal;
use syn::Lit;

#[derive(Clone, Debug)]
pub struct Integer {
    negative: bool,
    /// The magnitude, lowest word first, with no zero word on top.
    words: Vec<u64>,
}

impl Integer {
    /// The value of a byte literal, or of an integer literal with no suffix.
    pub fn parse(literal: &Literal) -> Option<Self> {
        let digits = match Lit::new(literal.clone()) {
            Lit::Int(number) if number.suffix().is_empty() => number.base10_digits().to_owned(),
            Lit::Byte(byte) => byte.value().to_string(),
            _ => return None,
        };
        let mut words: Vec<u64> = Vec::new();
        for digit in digits.chars().filter_map(|digit| digit.to_digit(10)) {
            let mut carry = u128::from(digit);
            for word in &mut words {
                carry += u128::from(*word) * 10;
                *word = carry as u64;
                carry >>= 64;
            }
            words.extend(Some(carry as u64).filter(|&carry| carry > 0));
        }
        Some(Self { negative: digits.starts_with('-') && !words.is_empty(), words })
    }

    pub fn negated(mut self) -> Self {
        self.negative = !self.negative && !self.words.is_empty();
        self
    }

    /// The value, if it is small enough to leave room for arithmetic on it.
    pub fn small(&self) -> Option<i128> {
        let magnitude = match self.words[..] {
            [] => 0,
            [low] => i128::from(low),
            [low, high] if high >> 56 == 0 => i128::from(high) << 64 | i128::from(low),
            _ => return None,
        };
        Some(if self.negative { -magnitude } else { magnitude })
    }

    pub fn from_small(value: i128) -> Self {
        let magnitude = value.unsigned_abs();
        let mut words = vec![magnitude as u64, (magnitude >> 64) as u64];
        while words.pop_if(|word| *word == 0).is_some() {}
        Self { negative: value < 0, words }
    }

    /// The number of bits that it needs apart from its sign, whether it is negative, and its words
    /// in two's complement.
    pub fn encode(&self) -> (usize, bool, Vec<u64>) {
        let mut words = self.words.clone();
        // -m is !(m - 1).
        for word in words.iter_mut().filter(|_| self.negative) {
            *word = word.wrapping_sub(1);
            if *word != u64::MAX {
                break;
            }
        }
        let top = words.iter().rposition(|&word| word != 0);
        let bits = top.map_or(0, |top| top * 64 + 64 - words[top].leading_zeros() as usize);
        let flip = if self.negative { u64::MAX } else { 0 };
        (bits, self.negative, words.into_iter().map(|word| word ^ flip).collect())
    }
}
