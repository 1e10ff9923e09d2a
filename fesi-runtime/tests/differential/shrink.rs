//! Cuts a failing case down to one in which every part is needed.

use crate::generate::constant;
use crate::tree::{Case, Kind, Role, Term};

/// Takes each simplification that still `fails`, until none does.
pub fn shrink(mut case: Case, fails: impl Fn(&Case) -> bool) -> Case {
    loop {
        let before = size(&case);
        let mut at = 0;
        while let Some(candidates) = simplifications(&case, at) {
            let smaller = |other: &Case| is_closed(other) && size(other) < size(&case);
            match candidates.into_iter().find(|other| smaller(other) && fails(other)) {
                Some(other) => case = other,
                None => at += 1,
            }
        }
        if size(&case) == before {
            return case;
        }
    }
}

pub fn size(case: &Case) -> usize {
    case.terms().count() + case.cycles.len() + case.elements.len()
}

/// The simpler cases that differ at place `at`: first the whole case, and then each term.
fn simplifications(case: &Case, at: usize) -> Option<Vec<Case>> {
    let edit = |change: &dyn Fn(&mut Case)| {
        let mut copy = case.clone();
        change(&mut copy);
        copy
    };
    let Some(at) = at.checked_sub(1) else {
        let cycles = (0..case.cycles.len()).map(|at| edit(&|case| drop(case.cycles.remove(at))));
        let rules = (0..case.actions.len()).map(|at| edit(&|case| drop(case.actions.remove(at))));
        let elements = (0..case.elements.len()).filter_map(|at| without_element(case, at));
        let all = cycles.chain(rules).chain(elements);
        return Some(all.filter(|case| !case.actions.is_empty()).collect());
    };
    let term = case.terms().nth(at)?;
    if !matches!(term.sort.0, Role::Expr | Role::Action) {
        return Some(Vec::new());
    }
    let constants = [0, -1].map(|value| term.sort.1.canonical(&term.sort.1.wrap(&value.into())));
    let inner = term.args.iter().flat_map(|arg| [arg].into_iter().chain(&arg.args));
    let inner = inner.filter(|inner| inner.sort == term.sort).cloned();
    let replacements = constants.into_iter().map(|value| constant(term.sort, value)).chain(inner);
    let replace = |new: Term| {
        edit(&|case| {
            let mut place = 0;
            rewrite(case, &mut |term| {
                if place == at {
                    *term = new.clone();
                }
                place += 1;
            });
        })
    };
    Some(replacements.map(replace).collect())
}

/// Visits the terms in the order of [`Case::terms`].
fn rewrite(case: &mut Case, change: &mut impl FnMut(&mut Term)) {
    let mut pending: Vec<&mut Term> =
        case.shared.iter_mut().chain(&mut case.actions).rev().collect();
    while let Some(term) = pending.pop() {
        change(term);
        pending.extend(term.args.iter_mut().rev());
    }
}

fn without_element(case: &Case, gone: usize) -> Option<Case> {
    if case.terms().any(|term| matches!(term.kind, Kind::Element(index) if index == gone)) {
        return None;
    }
    let mut case = case.clone();
    let renumber = |index: &mut usize| *index -= usize::from(*index > gone);
    case.elements.remove(gone);
    rewrite(&mut case, &mut |term| {
        if let Kind::Element(index) = &mut term.kind {
            renumber(index);
        }
    });
    for cycle in &mut case.cycles {
        cycle.inputs.retain(|input| input.0 != gone);
        cycle.inputs.iter_mut().for_each(|input| renumber(&mut input.0));
    }
    Some(case)
}

/// Whether every variable still has its binder. Each is bound once, so scopes need no check.
fn is_closed(case: &Case) -> bool {
    let binds =
        |id| case.terms().any(|t| matches!(t.kind, Kind::Do(own) | Kind::Let(own) if own == id));
    case.terms().all(|term| match term.kind {
        Kind::Variable(id) => id < case.shared.len() || binds(id),
        _ => true,
    })
}
