//! The solver and its exports, against the meaning of operators and netlists on constants.
#![cfg(feature = "prove")]

mod netlists;
mod operators;
mod solver;

use fesi_backend::Bits;
use fesi_backend::sat::{Answer, Solver, Term, Terms};

/// Whether `goal` can be true. It must be decided.
#[track_caller]
fn possible(terms: &Terms, goal: Term) -> bool {
    match Solver::new(100_000, "test").solve(terms, goal) {
        Answer::Impossible => false,
        Answer::Possible(_) => true,
        Answer::Unknown => panic!("the solver gave up"),
    }
}

/// That `word` has `value`, said with no operator but slices, not and and.
fn is(terms: &mut Terms, word: Term, value: &Bits) -> Term {
    (0..value.width()).fold(Terms::TRUE, |all, at| {
        let bit = terms.slice(word, at, 1);
        if value.bit(at) { terms.and(all, bit) } else { terms.and_not(all, bit) }
    })
}
