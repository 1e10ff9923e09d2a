//! Multiplication and division, a few bits in each cycle.

use super::isa::{MulDivOp as Op, Word};
use fesi_runtime::prelude::*;

/// Works on magnitudes, and gives the result its sign at the end.
#[derive(Clone, Copy, State)]
pub struct MulDiv {
    /// The cycles that are still to go.
    steps: Reg<Int<6>>,
    #[fesi(no_reset)]
    op: Reg<Op>,
    #[fesi(no_reset)]
    negative: Reg<bool>,
    /// The multiplicand or the divisor.
    #[fesi(no_reset)]
    operand: Reg<Word>,
    /// Becomes the high half of the product, or the remainder.
    #[fesi(no_reset)]
    high: Reg<Word>,
    /// Starts as the multiplier or the dividend, and becomes the low half or the quotient.
    #[fesi(no_reset)]
    low: Reg<Word>,
}

impl MulDiv {
    /// Starts `a op b`, which takes 8 steps to multiply and 32 to divide.
    pub fn start(self, op: Expr<Op>, a: Expr<Word>, b: Expr<Word>) -> Action<()> {
        fesi! {
            let a_negative = a[31] && matches!(op, Op::Mulh | Op::Mulhsu | Op::Div | Op::Rem);
            let b_negative = b[31] && matches!(op, Op::Mulh | Op::Div | Op::Rem);
            self.op ::= op;
            self.high ::= 0;
            self.low ::= negate_if(a_negative, a, true);
            self.operand ::= negate_if(b_negative, b, true);
            self.steps ::= if divides(op) { 32 } else { 8 };
            self.negative ::= match op {
                Op::Rem => a_negative,
                // Division by zero gives all ones, whatever the dividend's sign.
                Op::Div => a_negative != b_negative && b != 0,
                _ => a_negative != b_negative,
            }
        }
    }

    /// One step of long multiplication in base 16, or of long division in base 2.
    pub fn step(self) -> Action<()> {
        fesi! {
            do steps <- !self.steps;
            assert steps != 0;
            self.steps ::= steps - 1;
            do op <- !self.op;
            do operand <- !self.operand;
            do high <- !self.high;
            do low <- !self.low;
            if !divides(op) {
                let sum: Int<36> = high.zext() + operand.widening_mul(low[0..4]);
                self.high ::= sum.high::<32>();
                self.low ::= concat!(sum[0..4], low[4..32])
            } else {
                let partial: Int<33> = concat!(high, low[31]);
                let difference = partial - operand.zext();
                let fits = !difference[32];
                self.high ::= if fits { difference[0..32] } else { partial[0..32] };
                self.low ::= concat!(low[0..31], fits)
            }
        }
    }

    /// Aborts until the last step is done.
    pub fn result(self) -> Action<Word> {
        fesi! {
            do steps <- !self.steps;
            assert steps == 0;
            do op <- !self.op;
            do negative <- !self.negative;
            do high <- !self.high;
            do low <- !self.low;
            let magnitude = if matches!(op, Op::Mul | Op::Div | Op::Divu) { low } else { high };
            // Negating a product carries into its high half only if its low half is zero.
            ret negate_if(negative, magnitude, !matches!(op, Op::Mulh | Op::Mulhsu) || low == 0)
        }
    }
}

fn divides(op: Expr<Op>) -> Expr<bool> {
    expr! { matches!(op, Op::Div | Op::Divu | Op::Rem | Op::Remu) }
}

/// `!x + carry` if `negative`, and otherwise `x`. As `!(x - carry)` the inverter comes last, where
/// it shares a LUT with what follows.
fn negate_if(negative: Expr<bool>, x: Expr<Word>, carry: Expr<bool>) -> Expr<Word> {
    expr! {
        let sum = x + [negative && carry; 32].to_bits();
        sum ^ [negative; 32].to_bits()
    }
}
