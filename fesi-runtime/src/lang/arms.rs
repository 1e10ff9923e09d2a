//! A `match`, or a chain of `else if` or `orElse`, built one arm at a time.
//!
//! Each arm is checked against the first, so one arm of the wrong type is one error.

use super::action::Action;
use super::arena::{Arena, Wire};
use super::expr::Expr;
use super::hardware::Hardware;
use super::typing::{Rule, SameAlternatives, SameBranches};
use crate::Result;
use crate::ir::{Kind, TermId};
use fesi_backend::{Op, Source};
use std::marker::PhantomData;

/// Arms that give an `A`. The last is taken whenever no other is, whatever its condition.
pub struct Arms<A>(Vec<(Option<Expr<bool>>, Wire, Source)>, PhantomData<A>);

impl<A: Hardware> Arms<A> {
    /// No arms yet.
    #[allow(clippy::new_without_default)]
    pub fn new() -> Self {
        Self(Vec::new(), PhantomData)
    }

    /// An arm that is an expression.
    #[track_caller]
    pub fn value<B: Hardware>(&mut self, condition: Expr<bool>, value: Expr<B>)
    where
        Rule: SameBranches<A, B>,
    {
        self.0.push((Some(condition), value.wire(), Source::caller()));
    }

    /// An arm that is an action.
    #[track_caller]
    pub fn action<B: Hardware>(&mut self, condition: Expr<bool>, action: Action<B>)
    where
        Rule: SameBranches<A, B>,
    {
        self.0.push((Some(condition), action.wire(), Source::caller()));
    }

    /// An action that is taken unless it aborts.
    #[track_caller]
    pub fn alternative<B: Hardware>(&mut self, action: Action<B>)
    where
        Rule: SameAlternatives<A, B>,
    {
        self.0.push((None, action.wire(), Source::caller()));
    }

    /// The multiplexers.
    #[track_caller]
    pub fn into_value(self) -> Expr<A> {
        Expr::build(|arena| {
            self.fold(arena, |condition, then, otherwise| {
                Kind::Op(Op::Mux, condition.into_iter().chain([then, otherwise]).collect())
            })
        })
    }

    /// The nested actions.
    #[track_caller]
    pub fn into_action(self) -> Action<A> {
        Action::build(|arena| {
            self.fold(arena, |condition, then, otherwise| match condition {
                Some(condition) => Kind::If { condition, then, otherwise },
                None => Kind::OrElse(then, otherwise),
            })
        })
    }

    fn fold(
        self,
        arena: &mut Arena,
        join: fn(Option<TermId>, TermId, TermId) -> Kind,
    ) -> Result<TermId> {
        let mut rest = None;
        for (condition, body, source) in self.0.into_iter().rev() {
            arena.source = source;
            let condition = condition.map(|condition| condition.term(arena)).transpose()?;
            let body = arena.term(body, A::WIDTH)?;
            rest =
                Some(rest.map_or(body, |rest| arena.push(join(condition, body, rest), A::WIDTH)));
        }
        Ok(rest.expect("the macro refuses a `match` with no arms"))
    }
}
