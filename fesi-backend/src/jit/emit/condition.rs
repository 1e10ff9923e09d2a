//! Conditions, tested where they arise and not first turned into a 0 or a 1.

use super::Emitter;
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

/// How a value was made. Cranelift drops its instructions if every user goes back to the source.
#[derive(Clone, Copy)]
pub(super) enum Recipe {
    Compare(IntCC, Value, Value),
    Not(Value),
    Shr(Value, u64),
}

impl Emitter<'_, '_> {
    pub(super) fn compare(&mut self, condition: IntCC, x: Value, y: Value) -> Value {
        let holds = self.builder.ins().icmp(condition, x, y);
        let bit = self.builder.ins().uextend(I64, holds);
        self.recipes.insert(bit, Recipe::Compare(condition, x, y));
        bit
    }

    /// The complement of one bit.
    pub(super) fn not(&mut self, bit: Value) -> Value {
        match self.recipes.get(&bit) {
            Some(&Recipe::Compare(condition, x, y)) => self.compare(condition.complement(), x, y),
            Some(&Recipe::Not(opposite)) => opposite,
            Some(Recipe::Shr(..)) | None => {
                let opposite = self.builder.ins().bxor_imm_u(bit, 1);
                self.recipes.insert(opposite, Recipe::Not(bit));
                opposite
            }
        }
    }

    /// A cheaper way to make the same choice: what to test, and the result unless it is zero, and
    /// the result if it is.
    pub(super) fn test<T>(&mut self, value: Value, yes: T, no: T) -> (Value, T, T) {
        let (mut value, yes, no) = match self.recipes.get(&value) {
            Some(&Recipe::Not(opposite)) => (opposite, no, yes),
            _ => (value, yes, no),
        };
        if let Some(&(shifted, 1)) = self.masked.get(&value)
            && let Some(&Recipe::Shr(whole, bit)) = self.recipes.get(&shifted)
        {
            value = self.builder.ins().band_imm_u(whole, 1_i64 << bit);
        }
        (value, yes, no)
    }

    pub(super) fn select(&mut self, condition: Value, yes: Value, no: Value) -> Value {
        let (test, yes, no) = self.test(condition, yes, no);
        self.builder.ins().select(test, yes, no)
    }
}
