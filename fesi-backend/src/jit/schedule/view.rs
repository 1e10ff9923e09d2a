//! The part of a graph that is still to be computed, in a compact form for repeated passes.

use crate::jit::word::{Binary, Kind, Word, Words};
use std::ops::Range;

/// What the scheduler can reason about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Const(u64),
    /// Already computed.
    Ready,
    /// A load from a fixed address.
    Fetch,
    /// On single bits, as are the next two.
    Not,
    And,
    Or,
    Mux,
    /// Whether the first operand equals this constant.
    Case(u64),
    Plain,
    Effect,
}

pub(super) struct Item {
    pub word: Word,
    pub kind: Kind,
    pub shape: Shape,
    /// Roughly in instructions.
    pub cost: u32,
    /// What an effect costs on top of that while its enable is not known.
    pub test_cost: u32,
    /// Whether it looks like data, which a branch predictor cannot guess, and not like control.
    pub erratic: bool,
    /// A guess at how often it is 1, if it is one bit.
    pub chance: f32,
    pub is_root: bool,
    args: Range<u32>,
}

impl Item {
    /// Whether it is made from its operands.
    pub fn is_computed(&self) -> bool {
        !self.args.is_empty()
    }
}

/// Items in topological order, which refer to each other by position.
pub(super) struct View {
    pub items: Vec<Item>,
    args: Vec<u32>,
}

/// What is known of each node of a graph while it is scheduled.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    /// Whether the code so far leaves its value at hand.
    pub ready: bool,
    erratic: bool,
    /// Only used while a view is made.
    position: Option<u32>,
}

impl View {
    /// All that `roots` need, down to what is ready.
    pub fn new(words: &Words, marks: &mut Vec<Mark>, roots: &[Word]) -> Self {
        marks.resize(words.len(), Mark::default());
        let (mut found, mut pending) = (Vec::new(), roots.to_vec());
        while let Some(word) = pending.pop() {
            let mark = &mut marks[word.index()];
            if mark.position.replace(0).is_none() {
                found.push(word);
                pending.extend(words[word].args.iter().filter(|_| !mark.ready));
            }
        }
        found.sort_unstable();
        let mut view = Self { items: Vec::with_capacity(found.len()), args: Vec::new() };
        for (position, &word) in (0..).zip(&found) {
            let (node, start) = (&words[word], view.args.len() as u32);
            let mut shape = Shape::Ready;
            if !marks[word.index()].ready || matches!(node.kind, Kind::Const(_)) {
                shape = shape_of(words, word);
                view.args.extend(node.args.iter().filter_map(|arg| marks[arg.index()].position));
                let inherited = node.args.iter().any(|arg| marks[arg.index()].erratic);
                marks[word.index()].erratic = is_erratic(node.kind, shape, inherited);
            }
            marks[word.index()].position = Some(position);
            let conditional = shape == Shape::Effect && words.as_constant(node.args[0]).is_none();
            view.items.push(Item {
                chance: view.chance(shape, start as usize),
                word,
                kind: node.kind,
                shape,
                cost: if shape == Shape::Ready { 0 } else { cost(node.kind, node.args.len()) },
                test_cost: if conditional { 3 } else { 0 },
                erratic: marks[word.index()].erratic,
                is_root: false,
                args: start..view.args.len() as u32,
            });
        }
        for position in roots.iter().filter_map(|root| marks[root.index()].position) {
            view.items[position as usize].is_root = true;
        }
        found.iter().for_each(|word| marks[word.index()].position = None);
        view
    }

    /// For an item whose operands start at `args`.
    fn chance(&self, shape: Shape, args: usize) -> f32 {
        let arg = |index: usize| self.items[self.args[args + index] as usize].chance;
        match shape {
            Shape::Const(value) => f32::from(value != 0),
            Shape::Not => 1.0 - arg(0),
            // Conditions that are tested together tend to go together.
            Shape::And => arg(0).min(arg(1)) * (1.0 + arg(0).max(arg(1))) / 2.0,
            Shape::Or => 1.0 - (1.0 - arg(0)) * (1.0 - arg(1)),
            Shape::Mux => arg(0) * arg(1) + (1.0 - arg(0)) * arg(2),
            Shape::Case(_) => 0.25,
            Shape::Ready | Shape::Fetch | Shape::Plain | Shape::Effect => 0.5,
        }
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// The positions of an item's operands.
    pub fn args(&self, item: &Item) -> impl Iterator<Item = usize> {
        self.args[item.args.start as usize..item.args.end as usize].iter().map(|&at| at as usize)
    }

    /// The position of one operand.
    pub fn arg(&self, item: &Item, index: usize) -> usize {
        self.args[item.args.start as usize + index] as usize
    }

    /// The positions of the operands whose value can make an item simpler.
    pub fn controls(&self, item: &Item) -> impl Iterator<Item = usize> {
        self.args(item).take(match item.shape {
            Shape::And | Shape::Or => 2,
            Shape::Not | Shape::Mux => 1,
            Shape::Effect => usize::from(item.test_cost > 0),
            Shape::Const(_) | Shape::Ready | Shape::Fetch | Shape::Case(_) | Shape::Plain => 0,
        })
    }
}

fn shape_of(words: &Words, word: Word) -> Shape {
    let node = &words[word];
    let on_bits = || node.args.iter().all(|&arg| words.bits(arg) <= 1);
    let constant = || words.as_constant(node.args[1]);
    match node.kind {
        Kind::Const(value) => Shape::Const(value),
        Kind::State { .. } | Kind::Kept { .. } => Shape::Fetch,
        Kind::Binary(Binary::Xor) if on_bits() && constant() == Some(1) => Shape::Not,
        Kind::Binary(Binary::And) if on_bits() => Shape::And,
        Kind::Binary(Binary::Or) if on_bits() => Shape::Or,
        Kind::Binary(Binary::Eq) => constant().map_or(Shape::Plain, Shape::Case),
        Kind::Mux => Shape::Mux,
        kind if kind.is_effect() => Shape::Effect,
        _ => Shape::Plain,
    }
}

fn is_erratic(kind: Kind, shape: Shape, inherited: bool) -> bool {
    match (shape, kind) {
        (Shape::Plain, Kind::Binary(Binary::Lt | Binary::LtSigned | Binary::Xor)) => true,
        (Shape::Plain, Kind::CountOnes) => true,
        (Shape::Not, _) | (Shape::Plain, Kind::Binary(Binary::And | Binary::Shr)) => inherited,
        _ => false,
    }
}

fn cost(kind: Kind, operands: usize) -> u32 {
    match kind {
        Kind::Const(_) => 0,
        Kind::Binary(Binary::Div | Binary::Rem) => 20,
        Kind::Binary(Binary::Mul | Binary::MulHigh) | Kind::Mux => 2,
        Kind::Load { .. } | Kind::Table { .. } | Kind::Store { .. } => 3,
        Kind::Call(_) => 50 * operands as u32,
        Kind::State { .. } | Kind::Kept { .. } | Kind::Returned(_) | Kind::Binary(_) => 1,
        Kind::Extend(_) | Kind::CountOnes | Kind::Set { .. } | Kind::Keep(_) | Kind::Event(_) => 1,
    }
}
