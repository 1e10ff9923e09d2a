//! Networks of minima and maxima, as in sorters, median filters and Viterbi decoders.
//!
//! A vector register does each in one instruction with no flags, where an integer register needs
//! a comparison, a copy and a conditional move. Only the first lane is used.

use super::Emitter;
use crate::jit::word::{Binary, Kind, Word, Words};
use cranelift_codegen::ir::types::{I32, I32X4, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

/// Moving between the two kinds of register pays only if most operands are there already.
const MIN_LINKS: usize = 16;

/// If `word` chooses between two values by comparing them, whether it takes the lesser.
fn takes_lesser(words: &Words, word: Word) -> Option<bool> {
    let (Kind::Mux, &[test, yes, no]) = (words[word].kind, &words[word].args[..]) else {
        return None;
    };
    let test = &words[test];
    let compares = test.kind == Kind::Binary(Binary::Lt)
        && (test.args[..] == [yes, no] || test.args[..] == [no, yes]);
    (compares && words.bits(word) <= 32).then(|| test.args[0] == yes)
}

/// Whether many minima and maxima feed each other, on a machine that always has vector registers.
pub(super) fn is_network(words: &Words) -> bool {
    let is_extreme = |word: &Word| takes_lesser(words, *word).is_some();
    let extremes = (0..words.len() as u32).map(Word).filter(is_extreme);
    let links = extremes.filter(|&word| words[word].args[1..].iter().all(is_extreme));
    cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) && links.count() >= MIN_LINKS
}

impl Emitter<'_, '_> {
    /// Emits a mux that is part of a network. Cranelift drops the move back to an integer
    /// register unless something uses it.
    pub(super) fn extreme(&mut self, word: Word) -> Option<Value> {
        self.vectors.as_ref()?;
        let lesser = takes_lesser(self.words, word)?;
        let (a, b) =
            (self.vector(self.words[word].args[1])?, self.vector(self.words[word].args[2])?);
        let instructions = self.builder.ins();
        let vector = if lesser { instructions.umin(a, b) } else { instructions.umax(a, b) };
        let lane = self.builder.ins().extractlane(vector, 0);
        let value = self.builder.ins().uextend(I64, lane);
        self.vectors.as_mut()?.insert(value, vector);
        Some(value)
    }

    fn vector(&mut self, word: Word) -> Option<Value> {
        let value = self.value(word);
        Some(*self.vectors.as_mut()?.entry(value).or_insert_with(|| {
            let lane = self.builder.ins().ireduce(I32, value);
            self.builder.ins().scalar_to_vector(I32X4, lane)
        }))
    }
}
