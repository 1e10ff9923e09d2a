//! The classes of hardware types that operators need, and conditions on widths.

use super::hardware::Hardware;
use super::int::Int;

/// `bool` or an integer: a type that has `!`, `&`, `|` and `^`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no bitwise operators",
    label = "this needs `bool`, `Int<N>` or `SInt<N>`",
    note = "`.to_bits()` gives the bits of any value as an `Int`"
)]
pub trait Logic: Hardware {}

#[diagnostic::do_not_recommend]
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

#[diagnostic::do_not_recommend]
impl<const N: usize> Unsigned for Int<N> {}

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
