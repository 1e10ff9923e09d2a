//! What a Rust value means in expression position, and in action position.

use super::action::Action;
use super::convert::IntoExpr;
use super::element::{Input, Output, Reg, RegFile};
use super::expr::Expr;
use super::hardware::Hardware;

/// A value of whatever type the user's code gives.
///
/// It is converted by a method, so that the usual slips can have their own errors: an inherent
/// method wins over [`Signal`]'s, and its bound, which nothing meets, carries the message.
pub struct Rust<V>(pub V);

/// The conversion of anything that is not a known slip.
pub trait Signal<V> {
    /// In expression position.
    #[track_caller]
    fn __signal<T: Hardware>(self) -> Expr<T>
    where
        V: IntoExpr<T>;
}

impl<V> Signal<V> for Rust<V> {
    fn __signal<T: Hardware>(self) -> Expr<T>
    where
        V: IntoExpr<T>,
    {
        self.0.into_expr()
    }
}

impl<T: Hardware> Rust<Expr<T>> {
    /// Spares rustc a trait search for nearly every operand.
    pub fn __signal(self) -> Expr<T> {
        self.0
    }
}

/// In action position.
pub fn action<T>(value: impl IsAction<T>) -> Action<T> {
    value.action()
}

#[diagnostic::on_unimplemented(
    message = "expected an action, found `{Self}`",
    label = "not an action",
    note = "`ret e` returns a value, `let x = e;` names one, and `!r` reads a register"
)]
pub trait IsAction<T> {
    fn action(self) -> Action<T>;
}

#[diagnostic::do_not_recommend]
impl<T> IsAction<T> for Action<T> {
    fn action(self) -> Self {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<T> IsAction<T> for &Action<T> {
    fn action(self) -> Action<T> {
        *self
    }
}

macro_rules! slip {
    ($([$($generics:tt)*] $ty:ty, $trait:ident, $message:literal, $note:literal;)*) => {$(
        #[diagnostic::on_unimplemented(message = $message, label = "not a value", note = $note)]
        pub trait $trait<T: Hardware> {
            fn never() -> Expr<T>;
        }

        impl<$($generics)*> Rust<$ty> {
            /// Never compiles.
            pub fn __signal(self) -> Expr<T>
            where
                T: $trait<T>,
            {
                T::never()
            }
        }
    )*};
}

slip! {
    [T: Hardware] Reg<T>, ReadTheRegister,
        "this is a register, not its value",
        "read it in a statement of its own, `do x <- !r;`, and use `x`; inside an expression `!` means \"not\"";
    [T: Hardware] Input<T>, ReadTheInput,
        "this is an input, not its value",
        "read it in a statement of its own, `do x <- !port;`, and use `x`; inside an expression `!` means \"not\"";
    [T: Hardware] Output<T>, OutputIsWriteOnly,
        "this is an output, which can only be written",
        "name the value with `let x = ...;`, write `port ::= x;`, and use `x`";
    [const A: usize, T: Hardware] RegFile<A, T>, ReadTheMemory,
        "this is a register file, not a value",
        "read an entry with `do x <- read m [: address];` and use `x`";
    [T: Hardware] Action<T>, RunTheAction,
        "this is an action, but an expression is needed here",
        "run it first, with `do x <- action;`, and use `x`";
}
