//! Rust's operators on expressions.

use super::arena::Arena;
use super::convert::IntoExpr;
use super::expr::Expr;
use super::hardware::Hardware;
use super::typing::{
    Condition, Declared, Logic, Number, Rule, SameBranches, SameOperands, Unsigned,
};
use crate::ir::TermId;
use crate::ty::Type;
use crate::{Error, Result};
use fesi_backend::{Bits, Op};

#[track_caller]
fn binary<A: Hardware, B: Hardware, R: Hardware>(op: Op, a: Expr<A>, b: Expr<B>) -> Expr<R> {
    Expr::build(|arena| {
        let args = [a.term(arena)?, b.term(arena)?];
        Ok(arena.op(op, &args, R::WIDTH))
    })
}

#[track_caller]
pub(crate) fn unary<A: Hardware, R: Hardware>(op: Op, a: Expr<A>) -> Expr<R> {
    Expr::build(|arena| {
        let operand = a.term(arena)?;
        Ok(arena.op(op, &[operand], R::WIDTH))
    })
}

macro_rules! operators {
    ($($(#[$doc:meta])* $name:ident, $std:ident::$method:ident, $bound:ident, $op:expr;)*) => {$(
        $(#[$doc])*
        #[track_caller]
        pub fn $name<A: $bound, B: Hardware>(a: Expr<A>, b: Expr<B>) -> Expr<A>
        where
            Rule: SameOperands<A, B>,
        {
            binary($op, a, b)
        }

        impl<T: $bound, R: IntoExpr<T>> std::ops::$std<R> for Expr<T> {
            type Output = Self;

            #[track_caller]
            fn $method(self, other: R) -> Self {
                $name(self, other.into_expr())
            }
        }
    )*};
}

operators! {
    /// `a & b`.
    and, BitAnd::bitand, Logic, Op::And;
    /// `a | b`.
    or, BitOr::bitor, Logic, Op::Or;
    /// `a ^ b`.
    xor, BitXor::bitxor, Logic, Op::Xor;
    /// `a + b`, wrapping.
    add, Add::add, Number, Op::Add;
    /// `a - b`, wrapping.
    sub, Sub::sub, Number, Op::Sub;
    /// `a * b`, wrapping.
    mul, Mul::mul, Number, Op::Mul;
    /// `a / b`, truncating. `x / 0` is all ones, and `MIN / -1` is `MIN`.
    div, Div::div, Number, Op::Div { signed: A::SIGNED };
    /// `a % b`, with the sign of `a`. `x % 0` is `x`.
    rem, Rem::rem, Number, Op::Rem { signed: A::SIGNED };
}

// `v[1 + x]` is left to Rust's operators, since `x` may be a `usize`.
macro_rules! index_operators {
    ($($std:ident::$method:ident)*) => {$(
        #[doc(hidden)]
        impl<const N: usize> std::ops::$std<Expr<crate::Int<N>>> for usize {
            type Output = Expr<crate::Int<N>>;

            #[track_caller]
            fn $method(self, other: Self::Output) -> Self::Output {
                $method(IntoExpr::<crate::Int<N>>::into_expr(self), other)
            }
        }
    )*};
}
index_operators!(Add::add Sub::sub Mul::mul Div::div Rem::rem);

/// `!a`: every bit flipped.
#[track_caller]
pub fn not<T: Logic>(a: Expr<T>) -> Expr<T> {
    unary(Op::Not, a)
}

/// `-a`, wrapping.
#[track_caller]
pub fn neg<T: Number>(a: Expr<T>) -> Expr<T> {
    unary(Op::Neg, a)
}

impl<T: Logic> std::ops::Not for Expr<T> {
    type Output = Self;

    #[track_caller]
    fn not(self) -> Self {
        not(self)
    }
}

impl<T: Number> std::ops::Neg for Expr<T> {
    type Output = Self;

    #[track_caller]
    fn neg(self) -> Self {
        neg(self)
    }
}

/// How far to shift: a Rust integer, or an unsigned signal of any width.
#[diagnostic::on_unimplemented(
    message = "cannot shift by `{Self}`",
    label = "this needs a Rust integer or an `Int<N>` signal"
)]
pub trait Amount {
    #[doc(hidden)]
    #[track_caller]
    fn shift<T: Number>(self, op: Op, value: Expr<T>) -> Expr<T>;
}

impl<A: Unsigned> Amount for Expr<A> {
    fn shift<T: Number>(self, op: Op, value: Expr<T>) -> Expr<T> {
        binary(op, value, self)
    }
}

macro_rules! amounts {
    ($($ty:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl Amount for $ty {
            fn shift<T: Number>(self, op: Op, value: Expr<T>) -> Expr<T> {
                Expr::build(|arena| {
                    if self < <$ty>::default() {
                        return Err(Error::input(format!("cannot shift by {self}, which is negative")));
                    }
                    let amount = (self as u128).min(T::WIDTH as u128) as u64;
                    let args = [value.term(arena)?, arena.constant(Bits::from_u64(32, amount))];
                    Ok(arena.op(op, &args, T::WIDTH))
                })
            }
        }
    )*};
}
amounts!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

/// `a << amount`. A shift by the width or more gives zero.
#[track_caller]
pub fn shl<T: Number>(a: Expr<T>, amount: impl Amount) -> Expr<T> {
    amount.shift(Op::Shl, a)
}

/// `a >> amount`, filling with the sign of an `SInt` and with zeros for an `Int`.
#[track_caller]
pub fn shr<T: Number>(a: Expr<T>, amount: impl Amount) -> Expr<T> {
    amount.shift(Op::Shr { signed: T::SIGNED }, a)
}

impl<T: Number, A: Amount> std::ops::Shl<A> for Expr<T> {
    type Output = Self;

    #[track_caller]
    fn shl(self, amount: A) -> Self {
        shl(self, amount)
    }
}

impl<T: Number, A: Amount> std::ops::Shr<A> for Expr<T> {
    type Output = Self;

    #[track_caller]
    fn shr(self, amount: A) -> Self {
        shr(self, amount)
    }
}

#[track_caller]
fn less<A: Hardware, B: Hardware>(a: Expr<A>, b: Expr<B>, signed: bool) -> Expr<bool> {
    binary(Op::Lt { signed }, a, b)
}

macro_rules! comparisons {
    ($($(#[$doc:meta])* $name:ident, $bound:ident, |$a:ident, $b:ident| $body:expr;)*) => {$(
        $(#[$doc])*
        #[track_caller]
        pub fn $name<A: $bound, B: Hardware>($a: Expr<A>, $b: Expr<B>) -> Expr<bool>
        where
            Rule: SameOperands<A, B>,
        {
            $body
        }
    )*};
}

comparisons! {
    /// `a == b`, on any type. The padding of an enum is ignored.
    eq, Hardware, |a, b| Expr::build(|arena| {
        let (a, b) = (a.term(arena)?, b.term(arena)?);
        Ok(arena.equal(&A::ty(), a, b))
    });
    /// `a != b`, on any type.
    ne, Hardware, |a, b| not(eq(a, b));
    /// `a < b`.
    lt, Number, |a, b| less(a, b, A::SIGNED);
    /// `a <= b`.
    le, Number, |a, b| not(less(b, a, A::SIGNED));
    /// `a > b`.
    gt, Number, |a, b| less(b, a, A::SIGNED);
    /// `a >= b`.
    ge, Number, |a, b| not(less(a, b, A::SIGNED));
}

/// `if condition { a } else { b }` as an expression.
#[track_caller]
pub fn mux<A: Hardware, B: Hardware>(condition: Expr<bool>, a: Expr<A>, b: Expr<B>) -> Expr<A>
where
    Rule: SameBranches<A, B>,
{
    Expr::build(|arena| {
        let args = [condition.term(arena)?, a.term(arena)?, b.term(arena)?];
        Ok(arena.same_width(Op::Mux, &args))
    })
}

/// `a as U`, as in Rust: it cuts high bits, or extends as the signedness of `a` says.
#[track_caller]
pub fn cast<U: Number, T: Logic>(a: Expr<T>) -> Expr<U> {
    resize(a, matches!(T::ty(), Type::Int { signed: true, .. }))
}

#[track_caller]
pub(crate) fn resize<T: Hardware, U: Hardware>(a: Expr<T>, signed: bool) -> Expr<U> {
    map(a, |arena, term| Ok(arena.resize(term, U::WIDTH, signed)))
}

/// Builds an expression from the term of one other.
#[track_caller]
pub(crate) fn map<T: Hardware, U: Hardware>(
    a: Expr<T>,
    body: impl FnOnce(&mut Arena, TermId) -> Result<TermId>,
) -> Expr<U> {
    Expr::build(|arena| {
        let term = a.term(arena)?;
        body(arena, term)
    })
}

/// Demands a `bool`.
pub fn condition<T: Hardware>(value: Expr<T>) -> Expr<bool>
where
    Rule: Condition<T>,
{
    value.part(0)
}

/// Demands the type that a `let`, a `do` or a field declares.
pub fn declared<A: Hardware, B: Hardware>(value: Expr<B>) -> Expr<A>
where
    Rule: Declared<A, B>,
{
    value.part(0)
}
