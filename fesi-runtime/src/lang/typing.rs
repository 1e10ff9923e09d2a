//! The type rules that rustc checks, each as a trait so that its error speaks of circuits.

use super::hardware::Hardware;
use super::int::Int;

/// `bool` or an integer: a type that has `!`, `&`, `|` and `^`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no bitwise operators",
    label = "this needs `bool`, `Int<N>` or `SInt<N>`",
    note = "`.to_bits()` gives the bits of any value as an `Int`"
)]
pub trait Logic: Hardware {}

impl Logic for bool {}

/// [`Int`] or [`SInt`](crate::SInt), for generators that work on both.
///
/// ```
/// use fesi_runtime::prelude::*;
///
/// fn larger<T: Number>(a: Expr<T>, b: Expr<T>) -> Action<T> {
///     fesi! { ret if a < b { b } else { a } }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an integer",
    label = "this needs an `Int<N>` or an `SInt<N>`",
    note = "a `bool` is `true` or `false`, and `b as Int<1>` makes it a number; `.to_bits()` gives the bits of any value"
)]
pub trait Number: Logic + Copy {
    /// Whether it is in two's complement.
    const SIGNED: bool;

    /// The type of the same signedness with `M` bits.
    type Resized<const M: usize>: Number;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an unsigned integer",
    label = "this needs an `Int<N>`",
    note = "`.unsigned()` reads the bits of an `SInt` as an `Int`"
)]
pub trait Unsigned: Number {}

impl<const N: usize> Unsigned for Int<N> {}

#[diagnostic::on_unimplemented(
    message = "a condition is a `bool`, but this is `{T}`",
    label = "not a `bool`",
    note = "compare it, as in `x != 0`, or take one bit, as in `x[0]`; `&` and `|` work on integers"
)]
pub trait Condition<T> {}

#[diagnostic::do_not_recommend]
impl Condition<bool> for Rule {}

#[diagnostic::on_unimplemented(
    message = "an `if` without `else` returns `()`, but this branch returns `{T}`",
    label = "it has no value when the condition is false",
    note = "add an `else`, or end the branch with `;` to drop its value"
)]
pub trait NoResult<T> {}

#[diagnostic::do_not_recommend]
impl NoResult<()> for Rule {}

/// What the rules that relate two types are implemented for. Unlike a bound on one of the two,
/// this lets inference run in both directions.
pub struct Rule;

macro_rules! same_type {
    ($($name:ident $message:literal $label:literal $note:literal;)*) => {$(
        #[diagnostic::on_unimplemented(message = $message, label = $label, note = $note)]
        pub trait $name<A, B> {}

        #[diagnostic::do_not_recommend]
        impl<T> $name<T, T> for Rule {}
    )*};
}

same_type! {
    SameOperands
        "the operands have different types: `{A}` and `{B}`"
        "both sides must have the same width and signedness"
        "nothing converts implicitly: use `.zext()`, `.sext()`, `.low()`, `.signed()`, `.unsigned()` or `as`";
    SameBranches
        "the branches have different types: `{A}` and `{B}`"
        "every branch must give the same type"
        "a branch that ends in `;` gives `()`; to change a width use `.zext()`, `.sext()`, `.low()` or `as`";
    SameAlternatives
        "the two sides of `orElse` return different types: `{A}` and `{B}`"
        "either side may give the result"
        "to drop a side's value, write it as a block that ends in `;`";
    Stores
        "this element holds `{A}`, but the value is `{B}`"
        "must be `{A}`"
        "nothing converts implicitly: use `.zext()`, `.sext()`, `.low()`, `.signed()`, `.unsigned()` or `as`";
    Addresses
        "this memory's address is `{A}`, but this is `{B}`"
        "must be `{A}`"
        "`.low()` takes the low bits of a wider address, and `.zext()` widens a narrower one";
    Matches
        "this pattern matches `{A}`, but the value is `{B}`"
        "not a pattern for `{B}`"
        "a tuple pattern has one part for each field, and a bit pattern one `0`, `1` or `?` for each bit";
    HasField
        "this field holds `{A}`, but the value is `{B}`"
        "must be `{A}`"
        "nothing converts implicitly: use `.zext()`, `.sext()`, `.low()`, `.signed()`, `.unsigned()` or `as`";
    Declared
        "this is declared as `{A}`, but its value is `{B}`"
        "must be `{A}`"
        "nothing converts implicitly: use `.zext()`, `.sext()`, `.low()`, `.signed()`, `.unsigned()` or `as`";
}

/// Text put together at compile time, where `format!` is not available.
pub(crate) struct ConstText([u8; 256], usize);

impl ConstText {
    pub const EMPTY: Self = Self([0; 256], 0);

    pub const fn text(mut self, text: &str) -> Self {
        let (_, free) = self.0.split_at_mut(self.1);
        free.split_at_mut(text.len()).0.copy_from_slice(text.as_bytes());
        self.1 += text.len();
        self
    }

    pub const fn number(mut self, number: usize) -> Self {
        if number >= 10 {
            self = self.number(number / 10);
        }
        self.0[self.1] = b'0' + (number % 10) as u8;
        self.1 += 1;
        self
    }

    pub const fn as_str(&self) -> &str {
        match str::from_utf8(self.0.split_at(self.1).0) {
            Ok(text) => text,
            Err(_) => "",
        }
    }
}

/// Fails `cargo build` unless a condition on widths holds. The message alternates between text
/// and numbers. rustc names the line of the direct caller, so use it only in functions that user
/// code calls directly.
macro_rules! require {
    ($condition:expr, $first:literal $($number:tt $text:literal)*) => {
        const {
            #[allow(unused_parens)]
            if !$condition {
                let text = $crate::lang::typing::ConstText::EMPTY.text($first);
                panic!("{}", text$(.number($number).text($text))*.as_str());
            }
        }
    };
}
pub(crate) use require;
