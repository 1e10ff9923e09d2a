//! Word-level terms, of which no two are alike.

use crate::{Args, Bits, ElementId, Graph, Net, Node, Op, Origin};
use rustc_hash::FxHashMap;
use std::ops::Index;

/// A word that depends on variables. It may have no bits.
pub type Term = Net;

/// An unknown word, or an unknown memory if it has address bits.
#[derive(Clone, Debug)]
pub struct Variable {
    /// What exported problems call it. It need not be unique.
    pub name: String,
    /// The width of an address.
    pub address_width: usize,
    /// The width of the word, or of an entry.
    pub width: usize,
}

/// A growing set of terms, in which [`Op::Read`] stands for a [`Variable`].
///
/// ```
/// # use fesi_backend::{Op, sat::Terms};
/// let mut terms = Terms::new();
/// let (a, b) = (terms.unknown("a", 8), terms.unknown("b", 8));
/// assert_eq!(terms.op(Op::Add, &[a, b], 8), terms.op(Op::Add, &[b, a], 8));
/// ```
#[derive(Debug)]
pub struct Terms {
    pub(super) graph: Graph,
    pub(super) variables: Vec<Variable>,
    /// Where the parts of a concatenation or tuple start, for those that have been sliced.
    pub(super) starts: FxHashMap<Term, Vec<usize>>,
    known: FxHashMap<Node, Term>,
}

impl Terms {
    /// The bit 0.
    pub const FALSE: Term = Net(0);
    /// The bit 1.
    pub const TRUE: Term = Net(1);
    /// The word with no bits.
    pub const UNIT: Term = Net(2);

    /// Only the three constants above.
    pub fn new() -> Self {
        let (graph, variables, starts, known) = Default::default();
        let mut terms = Self { graph, variables, starts, known };
        for value in [false.into(), true.into(), Bits::zero(0)] {
            terms.constant(value);
        }
        terms
    }

    /// The one term for this node, with no rewriting.
    pub(super) fn intern(&mut self, op: Op, args: &[Term], width: usize) -> Term {
        let node = Node { op, args: Args::from_slice(args), width };
        let graph = &mut self.graph;
        *self
            .known
            .entry(node)
            .or_insert_with_key(|node| graph.push(node.clone(), Origin::default()))
    }

    /// A constant.
    pub fn constant(&mut self, value: Bits) -> Term {
        let width = value.width();
        self.intern(Op::Const(value), &[], width)
    }

    /// The constant 0.
    pub fn zero(&mut self, width: usize) -> Term {
        self.constant(Bits::zero(width))
    }

    /// A new variable, which [`Op::Read`] of the result reads.
    pub fn declare(&mut self, variable: Variable) -> ElementId {
        self.variables.push(variable);
        ElementId(self.variables.len() as u32 - 1)
    }

    /// A new unknown word.
    pub fn unknown(&mut self, name: impl Into<String>, width: usize) -> Term {
        let id = self.declare(Variable { name: name.into(), address_width: 0, width });
        self.op(Op::Read(id), &[], width)
    }

    /// The number of bits of `term`.
    pub fn width(&self, term: Term) -> usize {
        self.graph[term].width
    }

    /// The value of `term`, if it is a constant.
    pub fn as_constant(&self, term: Term) -> Option<&Bits> {
        self.graph.as_constant(term)
    }

    /// The terms that `root` depends on, operands first, and last `root` itself.
    pub fn cone(&self, root: Term) -> Vec<Term> {
        let (mut seen, mut work) = (vec![false; root.index() + 1], vec![root]);
        let mut cone = Vec::new();
        while let Some(term) = work.pop() {
            if !std::mem::replace(&mut seen[term.index()], true) {
                cone.push(term);
                work.extend_from_slice(&self[term].args);
            }
        }
        cone.sort_unstable();
        cone
    }

    /// Bitwise complement.
    pub fn not(&mut self, a: Term) -> Term {
        self.op(Op::Not, &[a], self.width(a))
    }

    /// Bitwise and.
    pub fn and(&mut self, a: Term, b: Term) -> Term {
        match (a, b) {
            (Self::TRUE, other) | (other, Self::TRUE) => other,
            (Self::FALSE, _) | (_, Self::FALSE) => Self::FALSE,
            _ => self.op(Op::And, &[a, b], self.width(a)),
        }
    }

    /// `a` and the complement of `b`.
    pub fn and_not(&mut self, a: Term, b: Term) -> Term {
        let b = self.not(b);
        self.and(a, b)
    }

    /// Bitwise or.
    pub fn or(&mut self, a: Term, b: Term) -> Term {
        match (a, b) {
            (Self::FALSE, other) | (other, Self::FALSE) => other,
            _ => self.op(Op::Or, &[a, b], self.width(a)),
        }
    }

    /// Whether any of the bits is set.
    pub fn any(&mut self, bits: impl IntoIterator<Item = Term>) -> Term {
        bits.into_iter().fold(Self::FALSE, |some, bit| self.or(some, bit))
    }

    /// `yes` if `condition` is set, otherwise `no`.
    pub fn mux(&mut self, condition: Term, yes: Term, no: Term) -> Term {
        if yes == no { yes } else { self.op(Op::Mux, &[condition, yes, no], self.width(yes)) }
    }

    /// Whether two words are equal.
    pub fn equal(&mut self, a: Term, b: Term) -> Term {
        self.op(Op::Eq, &[a, b], 1)
    }

    /// `width` bits of `whole`, from bit `low` up.
    pub fn slice(&mut self, whole: Term, low: usize, width: usize) -> Term {
        self.op(Op::Slice { low }, &[whole], width)
    }

    /// The parts side by side, the first lowest.
    pub fn concat(&mut self, parts: &[Term]) -> Term {
        self.op(Op::Concat, parts, parts.iter().map(|&part| self.width(part)).sum())
    }

    /// Cuts `term` to `width`, or extends it with its sign if `signed` and otherwise with zeros.
    pub fn resize(&mut self, term: Term, width: usize, signed: bool) -> Term {
        match width.checked_sub(self.width(term)) {
            None | Some(0) => self.slice(term, 0, width),
            Some(_) if signed => self.op(Op::SignExtend, &[term], width),
            Some(extra) => {
                let zeros = self.zero(extra);
                self.concat(&[term, zeros])
            }
        }
    }
}

impl Default for Terms {
    fn default() -> Self {
        Self::new()
    }
}

impl Index<Term> for Terms {
    type Output = Node;

    fn index(&self, term: Term) -> &Node {
        &self.graph[term]
    }
}
