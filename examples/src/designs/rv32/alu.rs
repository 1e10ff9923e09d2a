//! The arithmetic that takes one cycle.

use super::isa::{AluOp, Condition, Word};
use fesi_runtime::prelude::*;

/// `a op b`.
pub fn alu(op: Expr<AluOp>, a: Expr<Word>, b: Expr<Word>) -> Expr<Word> {
    expr! {
        match op {
            AluOp::Add => a + b,
            AluOp::Sub => subtract(a, b).low(),
            AluOp::Xor => a ^ b,
            AluOp::Or => a | b,
            AluOp::And => a & b,
            AluOp::Slt | AluOp::Sltu => less(op == AluOp::Slt, a, b) as Word,
            AluOp::Sll | AluOp::Srl | AluOp::Sra => shift(op, a, b.low()),
        }
    }
}

/// Whether a branch on `a` and `b` is taken.
pub fn holds(condition: Expr<Condition>, a: Expr<Word>, b: Expr<Word>) -> Expr<bool> {
    expr! {
        let less = less(matches!(condition, Condition::Lt | Condition::Ge), a, b);
        match condition {
            Condition::Eq => a == b,
            Condition::Ne => a != b,
            Condition::Lt | Condition::Ltu => less,
            Condition::Ge | Condition::Geu => !less,
        }
    }
}

/// Signed and unsigned order differ only where the top bits do, so one borrow serves for both.
fn less(signed: Expr<bool>, a: Expr<Word>, b: Expr<Word>) -> Expr<bool> {
    expr! { subtract(a, b)[32] ^ (signed && a[31] != b[31]) }
}

/// With the borrow on top. Every call has the same operands, so the compiler makes one subtractor.
fn subtract(a: Expr<Word>, b: Expr<Word>) -> Expr<Int<33>> {
    expr! { a.zext() - b.zext() }
}

/// A funnel shifter: all three shifts take a window of 32 bits out of 63.
fn shift(op: Expr<AluOp>, a: Expr<Word>, amount: Expr<Int<5>>) -> Expr<Word> {
    expr! {
        let (funnel, window): (Int<63>, Int<5>) = match op {
            AluOp::Sll => (a.zext() << 31, !amount),
            AluOp::Sra => (a.sext(), amount),
            _ => (a.zext(), amount),
        };
        (funnel >> window).low()
    }
}
