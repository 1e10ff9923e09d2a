//! The arithmetic that takes one cycle.

use super::isa::{AluOp, Condition, Word};
use fesi_runtime::prelude::*;

/// `a op b`.
pub fn alu(op: Expr<AluOp>, a: Expr<Word>, b: Expr<Word>) -> Action<Word> {
    fesi! {
        match op {
            AluOp::Add => ret a + b,
            AluOp::Sub => { do difference <- subtract(a, b); ret difference.low() }
            AluOp::Xor => ret a ^ b,
            AluOp::Or => ret a | b,
            AluOp::And => ret a & b,
            AluOp::Slt | AluOp::Sltu => {
                do less <- less(op == AluOp::Slt, a, b);
                ret less as Word
            }
            AluOp::Sll | AluOp::Srl | AluOp::Sra => shift(op, a, b.low()),
        }
    }
}

/// Whether a branch on `a` and `b` is taken.
pub fn holds(condition: Expr<Condition>, a: Expr<Word>, b: Expr<Word>) -> Action<bool> {
    fesi! {
        do less <- less(matches!(condition, Condition::Lt | Condition::Ge), a, b);
        ret match condition {
            Condition::Eq => a == b,
            Condition::Ne => a != b,
            Condition::Lt | Condition::Ltu => less,
            Condition::Ge | Condition::Geu => !less,
        }
    }
}

/// Signed and unsigned order differ only where the top bits do, so one borrow serves for both.
fn less(signed: Expr<bool>, a: Expr<Word>, b: Expr<Word>) -> Action<bool> {
    fesi! { do difference <- subtract(a, b); ret difference[32] ^ (signed && a[31] != b[31]) }
}

/// With the borrow on top. Every call has the same operands, so the compiler makes one subtractor.
fn subtract(a: Expr<Word>, b: Expr<Word>) -> Action<Int<33>> {
    fesi! { ret a.zext() - b.zext() }
}

/// A funnel shifter: all three shifts take a window of 32 bits out of 63.
fn shift(op: Expr<AluOp>, a: Expr<Word>, amount: Expr<Int<5>>) -> Action<Word> {
    fesi! {
        let (funnel, window): (Int<63>, Int<5>) = match op {
            AluOp::Sll => (a.zext() << 31, !amount),
            AluOp::Sra => (a.sext(), amount),
            _ => (a.zext(), amount),
        };
        ret (funnel >> window).low()
    }
}
