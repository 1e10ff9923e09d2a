//! The paper's `Δ` on unknown values: each write and event of an action, with the condition under
//! which it is in the log when the action returns.

use super::semantics::Interpreter;
use crate::ir::{Kind, TermId};
use fesi_backend::ElementId;
use fesi_backend::sat::{Happening, Port, Term, Terms};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// Both in program order.
#[derive(Clone, Default)]
pub(super) struct Effects {
    pub attempts: Vec<Attempt>,
    pub events: Vec<Happening>,
}

/// A write that may be in the log.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    pub write: TermId,
    pub element: ElementId,
    pub enable: Term,
    /// For the lint: it is enabled, and outside any action that may drop writes.
    watched: Term,
    /// For the lint: it was watched, and [`settle`] found that it loses.
    pub lost: Term,
}

impl Interpreter<'_> {
    /// The effects of `action`, supposing that it returns.
    pub fn effects(&mut self, action: TermId) -> Effects {
        let mut effects = Effects::default();
        // An action, when it runs and is not undone, and whether dropped writes are watched there.
        let mut work = vec![(action, Terms::TRUE, true)];
        while let Some((id, path, watch)) = work.pop() {
            if !self.outcome(id).has_effects {
                continue;
            }
            let watch = watch && self.allowed.binary_search(&id).is_err();
            let watched = if watch { path } else { Terms::FALSE };
            if let Some(known) = self.shared.get(&id) {
                effects.append(self.terms, known, path, watched);
                continue;
            }
            let (test, first, second) = match self.program[id].kind {
                Kind::OrElse(left, right) => (self.outcome(left).guard, left, right),
                Kind::If { condition, then, otherwise } => (self.value(condition), then, otherwise),
                Kind::Bind { ref steps, last, .. } => {
                    let actions =
                        steps.iter().map(|&step| self.program.bound_action(step)).chain([last]);
                    work.extend(actions.rev().map(|action| (action, path, watch)));
                    continue;
                }
                Kind::Write { element, .. } => {
                    effects.attempts.push(Attempt {
                        write: id,
                        element,
                        enable: path,
                        watched,
                        lost: Terms::FALSE,
                    });
                    continue;
                }
                Kind::Event(ref message, ref args) => {
                    let args = args.iter().map(|&arg| self.value(arg)).collect();
                    effects.events.push(Happening { enable: path, args, message: message.clone() });
                    continue;
                }
                Kind::Op(..) | Kind::Var { .. } | Kind::Return(_) | Kind::Assert(_) => continue,
                Kind::Read { .. } | Kind::DryRun(_) => continue,
            };
            let paths = [self.terms.and(path, test), self.terms.and_not(path, test)];
            work.extend([(second, paths[1], watch), (first, paths[0], watch)]);
        }
        effects
    }

    /// Keeps the effects of an action for each place that runs it.
    pub fn share(&mut self, action: TermId) {
        let Effects { attempts, events } = self.effects(action);
        self.shared.insert(action, Effects { attempts: settle(self.terms, &attempts), events });
    }

    /// For each element, the first of its writes that is enabled.
    pub fn first_wins(&mut self, attempts: &[Attempt]) -> BTreeMap<ElementId, Port> {
        let mut ports = BTreeMap::new();
        for attempt in attempts.iter().rev() {
            let Kind::Write { element, address, data, lanes } = self.program[attempt.write].kind
            else {
                unreachable!("an attempt is a write")
            };
            let [address, lanes] = [address, lanes].map(|part| part.map(|part| self.value(part)));
            let port = Port::new(self.terms, attempt.enable, address, self.value(data), lanes);
            let later = ports.get(&element).copied();
            ports.insert(element, later.map_or(port, |later| port.or(self.terms, later)));
        }
        ports
    }
}

impl Effects {
    fn append(&mut self, terms: &mut Terms, inner: &Self, path: Term, watched: Term) {
        self.attempts.extend(inner.attempts.iter().map(|attempt| Attempt {
            enable: terms.and(path, attempt.enable),
            watched: terms.and(watched, attempt.watched),
            lost: terms.and(watched, attempt.lost),
            ..*attempt
        }));
        let on_path = |event: &Happening| Happening {
            enable: terms.and(path, event.enable),
            ..event.clone()
        };
        self.events.extend(inner.events.iter().map(on_path));
    }
}

/// The same log with each write enabled only where it wins. Order then no longer matters, so a
/// write that is reached many times is listed once.
pub(super) fn settle(terms: &mut Terms, attempts: &[Attempt]) -> Vec<Attempt> {
    let (mut taken, mut settled) = (FxHashMap::default(), BTreeMap::new());
    for attempt in attempts {
        let taken = taken.entry(attempt.element).or_insert(Terms::FALSE);
        let never =
            Attempt { enable: Terms::FALSE, watched: Terms::FALSE, lost: Terms::FALSE, ..*attempt };
        let own = settled.entry(attempt.write).or_insert(never);
        let [wins, watched] =
            [attempt.enable, attempt.watched].map(|when| terms.and_not(when, *taken));
        let loses = terms.and(attempt.watched, *taken);
        own.enable = terms.or(own.enable, wins);
        own.watched = terms.or(own.watched, watched);
        own.lost = terms.any([own.lost, attempt.lost, loses]);
        *taken = terms.or(*taken, attempt.enable);
    }
    settled.into_values().collect()
}
