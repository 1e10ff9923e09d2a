//! The syntax of Fe-Si programs: the paper's expressions and actions, in one arena.
//!
//! The typed constructors are the only way in, so a program is well typed. A term refers only to
//! earlier terms, and may be used many times.

use crate::lang::external::External;
use crate::ty::Type;
use fesi_backend::{Element, ElementId, Instance, Message, Op, Reset, Source};
use smallvec::SmallVec;
use std::fmt;
use std::ops::Index;
use std::path::PathBuf;
use std::sync::Arc;

/// The position of a term in its program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TermId(pub u32);

impl TermId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An expression or an action.
#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub kind: Kind,
    /// The width of the expression, or of what the action returns. It may be zero.
    pub width: usize,
    pub source: Source,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// Expression: any operator but [`Op::Read`].
    Op(Op, SmallVec<[TermId; 4]>),
    /// Expression: what `action` returned when block number `block` ran it.
    ///
    /// No read sees a write of the same action, so within one top action or one rule a term has
    /// the same value and guard however often it runs.
    Var {
        action: TermId,
        block: u32,
    },

    Return(TermId),
    /// The paper's `Bind`, flattened: runs each step in turn, and then `last` for the result. A
    /// step is a [`Kind::Var`] term, which names the action to run and is bound to its result.
    Bind {
        block: u32,
        steps: Box<[TermId]>,
        last: TermId,
    },
    Assert(TermId),
    OrElse(TermId, TermId),
    /// `(assert condition; then) orElse (assert !condition; otherwise)`.
    If {
        condition: TermId,
        then: TermId,
        otherwise: TermId,
    },
    /// Reads an input, register or memory. `address` is there for a memory that has address bits.
    /// `forwarded` matters only in a schedule.
    Read {
        element: ElementId,
        address: Option<TermId>,
        forwarded: bool,
    },
    /// Writes a register, memory or output; `lanes` is as in [`fesi_backend::Write`]. A write
    /// takes the port, and so beats later ones, even if it has no bits or enables no lane.
    Write {
        element: ElementId,
        address: Option<TermId>,
        data: TermId,
        lanes: Option<TermId>,
    },
    /// A print, failure or finish, which happens if the action commits. Every argument has bits.
    Event(Arc<Message>, Box<[TermId]>),
    /// Aborts or returns as the action does, but drops its writes and events. In a schedule, if
    /// the action returns, its memory writes still conflict as they would if they were kept.
    DryRun(TermId),
}

/// What runs in each cycle.
#[derive(Clone, Debug)]
pub(crate) enum Top {
    Action(TermId),
    /// The rules in order. A schedule never aborts, and returns `()`.
    ///
    /// A rule conflicts if it *reaches* a plain read of an element that an earlier rule wrote,
    /// even on the left of an `orElse` that then aborts, or if it would *commit* a write to a
    /// memory that an earlier rule wrote. `orElse` does not catch a conflict.
    Schedule(Vec<Rule>),
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub name: String,
    pub action: TermId,
    /// An internal one-bit output, high in the cycles in which the rule fires.
    pub fired: ElementId,
    pub source: Source,
}

/// A variable that the user named.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub term: TermId,
    pub name: &'static str,
    pub ty: fn() -> Type,
    pub source: Source,
}

/// A whole design: the paper's environment of memory elements, and an action over it.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub name: String,
    pub elements: Arc<[Element]>,
    /// The type of each element, or of its entries.
    pub types: Vec<Type>,
    pub instances: Arc<[Instance]>,
    /// The model and the pins of each instance.
    pub externals: Vec<External>,
    /// For each element, the byte address of its first entry in a memory image.
    pub bases: Vec<u64>,
    /// The files that were read to build the design.
    pub files: Vec<PathBuf>,
    pub reset: Reset,
    pub terms: Vec<Term>,
    pub names: Vec<Name>,
    /// Actions inside which the user has silenced the lints.
    #[cfg_attr(not(feature = "prove"), expect(dead_code, reason = "only the lints read it"))]
    pub allowed: Vec<(TermId, Lint)>,
    pub top: Top,
    /// The type that `top` returns.
    pub result: Type,
}

/// A warning that can be allowed on purpose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lint {
    /// A write can lose to an earlier write in the same cycle.
    DroppedWrite,
    /// An action can never commit, or a rule can never fire.
    NeverCommits,
}

impl Kind {
    /// The terms that this one refers to directly, in program order.
    pub fn children(&self) -> SmallVec<[TermId; 4]> {
        match *self {
            Kind::Op(_, ref args) => args.clone(),
            Kind::Var { action, .. } | Kind::DryRun(action) => [action][..].into(),
            Kind::Return(value) | Kind::Assert(value) => [value][..].into(),
            Kind::Bind { ref steps, last, .. } => steps.iter().copied().chain([last]).collect(),
            Kind::OrElse(left, right) => [left, right][..].into(),
            Kind::If { condition, then, otherwise } => [condition, then, otherwise][..].into(),
            Kind::Read { address, .. } => address.into_iter().collect(),
            Kind::Write { address, data, lanes, .. } => {
                address.into_iter().chain([data]).chain(lanes).collect()
            }
            Kind::Event(_, ref args) => args[..].into(),
        }
    }
}

impl Top {
    /// The top action, or the action of each rule.
    pub fn actions(&self) -> Vec<TermId> {
        match self {
            Top::Action(action) => vec![*action],
            Top::Schedule(rules) => rules.iter().map(|rule| rule.action).collect(),
        }
    }

    pub fn rules(&self) -> &[Rule] {
        match self {
            Top::Action(_) => &[],
            Top::Schedule(rules) => rules,
        }
    }
}

impl Program {
    /// The action whose result a [`Kind::Var`] stands for.
    pub fn bound_action(&self, variable: TermId) -> TermId {
        match self[variable].kind {
            Kind::Var { action, .. } => action,
            _ => unreachable!("the steps of a block are variables"),
        }
    }
}

impl Index<TermId> for Program {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.terms[id.index()]
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, term) in self.terms.iter().enumerate() {
            writeln!(f, "{index}: {} = {:?}", term.width, term.kind)?;
        }
        writeln!(f, "{:?}", self.top)
    }
}
