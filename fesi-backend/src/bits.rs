//! Bit vectors of any width, and their arithmetic.

use smallvec::{SmallVec, smallvec};
use std::cmp::Ordering;
use std::fmt;

/// A value of a fixed number of bits, least significant word first.
///
/// The bits of the last word above the width are always zero.
///
/// ```
/// # use fesi_backend::Bits;
/// let sum = Bits::from_u64(4, 9).add(&Bits::from_u64(4, 9));
/// assert_eq!(sum.to_u64(), Some(2));
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Bits {
    width: usize,
    words: SmallVec<[u64; 2]>,
}

/// Reads `width` bits, at most 64, from bit `at` of `words`. Bits past the end read as zero.
#[inline]
pub fn read_field(words: &[u64], at: usize, width: usize) -> u64 {
    let word = |index: usize| words.get(index).copied().unwrap_or(0);
    let (index, shift) = (at / 64, at % 64);
    let mut value = word(index) >> shift;
    if shift + width > 64 {
        value |= word(index + 1) << (64 - shift);
    }
    value & low_mask(width)
}

/// Replaces `width` bits, at most 64, from bit `at` of `words`.
#[inline]
pub fn write_field(words: &mut [u64], at: usize, width: usize, value: u64) {
    if width == 0 {
        return;
    }
    let (index, shift, mask) = (at / 64, at % 64, low_mask(width));
    let value = value & mask;
    words[index] = words[index] & !(mask << shift) | value << shift;
    if shift + width > 64 {
        words[index + 1] = words[index + 1] & !(mask >> (64 - shift)) | value >> (64 - shift);
    }
}

#[inline]
fn low_mask(width: usize) -> u64 {
    if width >= 64 { u64::MAX } else { (1 << width) - 1 }
}

impl Bits {
    /// All zeros.
    pub fn zero(width: usize) -> Self {
        Self { width, words: smallvec![0; width.div_ceil(64)] }
    }

    /// All ones.
    pub fn ones(width: usize) -> Self {
        Self::from_fn(width, |_| u64::MAX)
    }

    /// The low `width` bits of `value`, extended with zeros.
    pub fn from_u64(width: usize, value: u64) -> Self {
        Self::from_words(width, &[value])
    }

    /// The low `width` bits of `words`, extended with zeros.
    pub fn from_words(width: usize, words: &[u64]) -> Self {
        Self::from_fn(width, |index| words.get(index).copied().unwrap_or(0))
    }

    /// Makes each word, from the lowest, by its index.
    pub fn from_fn(width: usize, word: impl FnMut(usize) -> u64) -> Self {
        let mut words: SmallVec<[u64; 2]> = (0..width.div_ceil(64)).map(word).collect();
        if let Some(last) = words.last_mut() {
            *last &= low_mask((width - 1) % 64 + 1);
        }
        Self { width, words }
    }

    /// The number of bits.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The words, least significant first.
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// The unsigned value, if it fits.
    pub fn to_u64(&self) -> Option<u64> {
        (self.significant_bits() <= 64).then(|| read_field(&self.words, 0, 64))
    }

    /// The unsigned value, or `usize::MAX` if it does not fit.
    pub fn to_index(&self) -> usize {
        self.to_u64().and_then(|value| value.try_into().ok()).unwrap_or(usize::MAX)
    }

    /// Bit `index`; false past the width.
    pub fn bit(&self, index: usize) -> bool {
        read_field(&self.words, index, 1) == 1
    }

    /// The top bit; false when there are no bits.
    pub fn sign(&self) -> bool {
        self.width > 0 && self.bit(self.width - 1)
    }

    /// Whether no bit is set.
    pub fn is_zero(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    /// Whether every bit is set.
    pub fn is_ones(&self) -> bool {
        self.count_ones() == self.width
    }

    /// The number of set bits.
    pub fn count_ones(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The least width that holds the unsigned value.
    pub fn significant_bits(&self) -> usize {
        let top = self.words.iter().rposition(|&word| word != 0);
        top.map_or(0, |index| index * 64 + 64 - self.words[index].leading_zeros() as usize)
    }

    /// `width` bits from bit `low` up; zeros past the end.
    pub fn slice(&self, low: usize, width: usize) -> Self {
        Self::from_fn(width, |index| read_field(&self.words, low + index * 64, 64))
    }

    /// Replaces the bits from `low` up with `part`, which must fit.
    pub fn insert(&mut self, low: usize, part: &Self) {
        assert!(low + part.width <= self.width, "the part lies outside the value");
        for (index, &word) in part.words.iter().enumerate() {
            write_field(&mut self.words, low + index * 64, (part.width - index * 64).min(64), word);
        }
    }

    /// Cuts to `width`, or extends with the sign if `signed` and with zeros otherwise.
    pub fn resize(&self, width: usize, signed: bool) -> Self {
        match signed && self.sign() {
            true => self.not().slice(0, width).not(),
            false => self.slice(0, width),
        }
    }

    /// Combines two values of one width, word by word from the lowest.
    pub fn zip(&self, other: &Self, mut combine: impl FnMut(u64, u64) -> u64) -> Self {
        Self::from_fn(self.width, |index| combine(self.words[index], other.words[index]))
    }

    /// Every bit flipped.
    pub fn not(&self) -> Self {
        Self::from_fn(self.width, |index| !self.words[index])
    }

    /// The two's complement.
    pub fn neg(&self) -> Self {
        Self::zero(self.width).sub(self)
    }

    /// The wrapping sum.
    pub fn add(&self, other: &Self) -> Self {
        let mut carry = 0_u128;
        self.zip(other, |a, b| {
            carry = (carry >> 64) + u128::from(a) + u128::from(b);
            carry as u64
        })
    }

    /// The wrapping difference.
    pub fn sub(&self, other: &Self) -> Self {
        let mut borrow = 0_i128;
        self.zip(other, |a, b| {
            borrow = (borrow >> 64) + i128::from(a) - i128::from(b);
            borrow as u64
        })
    }

    /// The wrapping product.
    pub fn mul(&self, other: &Self) -> Self {
        let mut product = Self::zero(self.width).words;
        for (index, &a) in self.words.iter().enumerate() {
            let mut carry = 0_u128;
            for (out, &b) in product[index..].iter_mut().zip(&other.words) {
                carry = (carry >> 64) + u128::from(*out) + u128::from(a) * u128::from(b);
                *out = carry as u64;
            }
        }
        Self::from_words(self.width, &product)
    }

    /// The truncated quotient and the remainder. Dividing by zero gives all ones and `self`.
    pub fn div_rem(&self, divisor: &Self, signed: bool) -> (Self, Self) {
        if divisor.is_zero() {
            return (Self::ones(self.width), self.clone());
        }
        let negate = |value: &Self, yes: bool| if yes { value.neg() } else { value.clone() };
        let (minus_a, minus_b) = (signed && self.sign(), signed && divisor.sign());
        let (quotient, remainder) = negate(self, minus_a).long_division(&negate(divisor, minus_b));
        (negate(&quotient, minus_a != minus_b), negate(&remainder, minus_a))
    }

    fn long_division(&self, divisor: &Self) -> (Self, Self) {
        if let Some(small) = divisor.to_u64() {
            let mut quotient = self.clone();
            let remainder = quotient.divide_in_place(small);
            return (quotient, Self::from_u64(self.width, remainder));
        }
        let (mut quotient, mut remainder) = (Self::zero(self.width), self.clone());
        let places = (self.significant_bits() + 1).saturating_sub(divisor.significant_bits());
        for place in (0..places).rev() {
            let shifted = divisor.shl(place);
            if remainder.compare(&shifted, false).is_ge() {
                remainder = remainder.sub(&shifted);
                write_field(&mut quotient.words, place, 1, 1);
            }
        }
        (quotient, remainder)
    }

    fn divide_in_place(&mut self, divisor: u64) -> u64 {
        let mut remainder = 0_u128;
        for word in self.words.iter_mut().rev() {
            let dividend = remainder << 64 | u128::from(*word);
            *word = (dividend / u128::from(divisor)) as u64;
            remainder = dividend % u128::from(divisor);
        }
        remainder as u64
    }

    /// Shifts towards the top, filling with zeros.
    pub fn shl(&self, amount: usize) -> Self {
        let amount = amount.min(self.width);
        let mut result = Self::zero(self.width);
        result.insert(amount, &self.slice(0, self.width - amount));
        result
    }

    /// Shifts towards the bottom, filling with the sign if `signed` and with zeros otherwise.
    pub fn shr(&self, amount: usize, signed: bool) -> Self {
        let amount = amount.min(self.width);
        match signed && self.sign() {
            true => self.not().slice(amount, self.width).not(),
            false => self.slice(amount, self.width),
        }
    }

    /// Orders two values of one width.
    pub fn compare(&self, other: &Self, signed: bool) -> Ordering {
        let by_sign = if signed { other.sign().cmp(&self.sign()) } else { Ordering::Equal };
        by_sign.then_with(|| self.words.iter().rev().cmp(other.words.iter().rev()))
    }

    /// The unsigned value in a radix from 2 to 36, in lower case and without leading zeros.
    pub fn digits(&self, radix: u32) -> String {
        let mut digits: Vec<char> = Vec::new();
        let digit = |value: u64| char::from_digit(value as u32, radix).expect("below the radix");
        if radix.is_power_of_two() {
            let step = radix.ilog2() as usize;
            let places = (0..self.significant_bits().max(1)).step_by(step);
            digits.extend(places.map(|at| digit(read_field(&self.words, at, step))));
        } else {
            let mut rest = self.clone();
            while digits.is_empty() || !rest.is_zero() {
                digits.push(digit(rest.divide_in_place(radix.into())));
            }
        }
        digits.iter().rev().collect()
    }
}

impl From<bool> for Bits {
    fn from(value: bool) -> Self {
        Self::from_u64(1, value.into())
    }
}

impl fmt::Debug for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}'h{}", self.width, self.digits(16))
    }
}
