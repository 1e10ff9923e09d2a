//! The elements of a circuit as terms, and one cycle of a netlist on them.
//!
//! A memory is its contents at the start and the writes since, so its depth costs nothing.

use super::term::{Term, Terms, Variable};
use crate::{Args, Bits, Contents, Element, ElementId, ElementKind, Message, Netlist, Op};
use std::sync::Arc;

/// What an element holds. Anything but a memory is read and written at [`Terms::UNIT`].
#[derive(Clone, Debug)]
pub struct Value {
    base: Base,
    /// Oldest first. A word has none.
    writes: Vec<Port>,
}

#[derive(Clone, Debug)]
enum Base {
    Word(Term),
    Unknown(ElementId),
    Known(Arc<Contents>),
}

/// A write that may happen.
#[derive(Clone, Copy, Debug)]
pub struct Port {
    /// One bit: it happens.
    pub enable: Term,
    /// The entry.
    pub address: Term,
    /// The new bits.
    pub data: Term,
    /// Which bits are written.
    pub mask: Term,
}

/// An event that may happen.
#[derive(Clone, Debug)]
pub struct Happening {
    /// One bit: it happens.
    pub enable: Term,
    /// The values that its message shows.
    pub args: Vec<Term>,
    /// What happens.
    pub message: Arc<Message>,
}

/// All that one cycle does.
#[derive(Clone, Debug)]
pub struct Step {
    /// One bit: the cycle commits.
    pub guard: Term,
    /// What it returns, if it commits.
    pub value: Term,
    /// For each element, its next state, or for a port what it shows in this cycle.
    pub after: Vec<Value>,
    /// The events, in order.
    pub events: Vec<Happening>,
}

impl Value {
    /// One word.
    pub fn word(term: Term) -> Self {
        Self { base: Base::Word(term), writes: Vec::new() }
    }

    /// New unknown contents.
    pub fn unknown(terms: &mut Terms, variable: Variable) -> Self {
        let base = match variable.address_width {
            0 => Base::Word(terms.unknown(variable.name, variable.width)),
            _ => Base::Unknown(terms.declare(variable)),
        };
        Self { base, writes: Vec::new() }
    }

    /// A memory with these contents.
    pub fn known(terms: &mut Terms, address_width: usize, contents: &Arc<Contents>) -> Self {
        match address_width {
            0 => Self::word(terms.constant(contents.get(0).clone())),
            _ => Self { base: Base::Known(contents.clone()), writes: Vec::new() },
        }
    }

    /// The element at the start of a cycle of which nothing is known. `suffix` ends its name.
    pub fn any(terms: &mut Terms, element: &Element, suffix: &str) -> Self {
        if let ElementKind::Output { default, .. } = &element.kind {
            return Self::word(terms.constant(default.clone()));
        }
        let (name, address_width) = (element.name() + suffix, element.address_width());
        Self::unknown(terms, Variable { name, address_width, width: element.width })
    }

    /// A register or memory at power-up; `None` for a port.
    pub fn initial(terms: &mut Terms, element: &Element) -> Option<Self> {
        match &element.kind {
            ElementKind::Input | ElementKind::Output { .. } => None,
            ElementKind::Register { init, .. } => Some(Self::word(terms.constant(init.clone()))),
            ElementKind::Memory { address_width, init } => {
                Some(Self::known(terms, *address_width, init))
            }
        }
    }

    /// The variable that it is, if [`Value::unknown`] made it and it has bits.
    pub fn variable(&self, terms: &Terms) -> Option<ElementId> {
        match self.base {
            Base::Word(term) => match terms[term].op {
                Op::Read(variable) => Some(variable),
                _ => None,
            },
            Base::Unknown(variable) => Some(variable),
            Base::Known(_) => None,
        }
    }

    /// The entry at `address`.
    pub fn read(&self, terms: &mut Terms, address: Term) -> Term {
        let first = match &self.base {
            Base::Word(term) => *term,
            Base::Unknown(id) => {
                terms.op(Op::Read(*id), &[address], terms.variables[id.index()].width)
            }
            Base::Known(contents) => look_up(terms, contents, address),
        };
        self.writes.iter().fold(first, |old, port| port.over(terms, address, old))
    }

    /// Performs a write, if it is enabled.
    pub fn write(&mut self, terms: &mut Terms, port: Port) {
        match &mut self.base {
            _ if port.enable == Terms::FALSE => {}
            Base::Word(term) => *term = port.over(terms, Terms::UNIT, *term),
            Base::Unknown(_) | Base::Known(_) => self.writes.push(port),
        }
    }

    /// A condition that can be true just if some entry differs. It is over a new unknown address,
    /// so it is of use as a goal but not as an assumption.
    pub fn differs(&self, terms: &mut Terms, other: &Self, address_width: usize) -> Term {
        let address =
            if address_width == 0 { Terms::UNIT } else { terms.unknown("address", address_width) };
        let (a, b) = (self.read(terms, address), other.read(terms, address));
        terms.differ(a, b)
    }
}

/// A tree of multiplexers over the entries that differ from the fill.
fn look_up(terms: &mut Terms, contents: &Contents, address: Term) -> Term {
    if let Some(address) = terms.as_constant(address).and_then(Bits::to_u64) {
        return terms.constant(contents.get(address).clone());
    }
    let fill = terms.constant(contents.fill.clone());
    let entries = contents.entries.iter();
    let mut level: Vec<_> =
        entries.map(|(&at, value)| (at, terms.constant(value.clone()))).collect();
    for bit in 0..terms.width(address) {
        let odd = terms.slice(address, bit, 1);
        let parent = |pair: &[(u64, Term)]| {
            let mut arms = [fill; 2];
            pair.iter().for_each(|&(at, term)| arms[at as usize % 2] = term);
            (pair[0].0 / 2, terms.mux(odd, arms[1], arms[0]))
        };
        level = level.chunk_by(|a, b| a.0 / 2 == b.0 / 2).map(parent).collect();
    }
    level.first().map_or(fill, |&(_, term)| term)
}

impl Port {
    /// A write with the parts of a [`crate::Write`].
    pub fn new(
        terms: &mut Terms,
        enable: Term,
        address: Option<Term>,
        data: Term,
        lanes: Option<Term>,
    ) -> Self {
        let (lanes, width) = (lanes.unwrap_or(Terms::TRUE), terms.width(data));
        let count = terms.width(lanes);
        let spread = |lane| {
            let bit = terms.slice(lanes, lane, 1);
            terms.resize(bit, width / count, true)
        };
        let mask: Args = (0..count).map(spread).collect();
        Self { enable, address: address.unwrap_or(Terms::UNIT), data, mask: terms.concat(&mask) }
    }

    /// One port for two writes, of which this one is meant where `first` is set.
    pub fn merge(self, terms: &mut Terms, first: Term, other: Self) -> Self {
        Self {
            enable: terms.or(self.enable, other.enable),
            address: terms.mux(first, self.address, other.address),
            data: terms.mux(first, self.data, other.data),
            mask: terms.mux(first, self.mask, other.mask),
        }
    }

    /// What is at `address` after this write, if `old` was before it.
    pub fn over(&self, terms: &mut Terms, address: Term, old: Term) -> Term {
        let same = terms.equal(address, self.address);
        let hit = terms.and(self.enable, same);
        if terms.as_constant(self.mask).is_some_and(Bits::is_ones) {
            return terms.mux(hit, self.data, old);
        }
        let (written, kept) = (terms.and(self.data, self.mask), terms.and_not(old, self.mask));
        let new = terms.or(written, kept);
        terms.mux(hit, new, old)
    }
}

impl Step {
    /// A cycle of `netlist`, given each element at its start: for an output, its default.
    pub fn of(terms: &mut Terms, netlist: &Netlist, before: &[Value]) -> Self {
        let mut nets: Vec<Term> = Vec::with_capacity(netlist.graph.len());
        for (_, node) in netlist.graph.iter() {
            let args: Args = node.args.iter().map(|arg| nets[arg.index()]).collect();
            nets.push(match &node.op {
                Op::Read(id) => {
                    before[id.index()].read(terms, args.first().copied().unwrap_or(Terms::UNIT))
                }
                op => terms.op(op.clone(), &args, node.width),
            });
        }
        let term = |net: crate::Net| nets[net.index()];
        let mut after = before.to_vec();
        for write in &netlist.writes {
            let write = write.map(term);
            let port = Port::new(terms, write.enable, write.address, write.data, write.lanes);
            after[write.element.index()].write(terms, port);
        }
        let events = netlist.events.iter().map(|event| Happening {
            enable: term(event.enable),
            args: event.args.iter().copied().map(term).collect(),
            message: event.message.clone(),
        });
        let value = netlist.value.map_or(Terms::UNIT, term);
        Self { guard: term(netlist.guard), value, after, events: events.collect() }
    }
}
