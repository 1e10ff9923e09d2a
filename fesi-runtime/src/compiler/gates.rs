//! A graph under construction that does not emit control logic whose answer is already known.

use fesi_backend::{Bits, Graph, Net, Node, Op, Origin, Source, Write};

pub(super) const FALSE: Net = Net(0);
pub(super) const TRUE: Net = Net(1);
/// The value of `()`.
pub(super) const UNIT: Net = Net(2);

#[derive(Clone, Debug)]
pub(super) struct Gates {
    pub graph: Graph,
    /// The line that new nodes are put down to.
    pub source: Option<Source>,
}

impl Gates {
    pub fn new() -> Self {
        let mut graph = Graph::default();
        for value in [false.into(), true.into(), Bits::zero(0)] {
            graph.constant(value);
        }
        Self { graph, source: None }
    }

    pub fn add(&mut self, op: Op, args: &[Net], width: usize) -> Net {
        match &op {
            Op::Const(value) if width == 1 => return if value.bit(0) { TRUE } else { FALSE },
            _ if width == 0 => return UNIT,
            _ => {}
        }
        let origin = Origin { name: None, source: self.source };
        self.graph.push(Node { op, args: args.into(), width }, origin)
    }

    pub fn width(&self, net: Net) -> usize {
        self.graph[net].width
    }

    pub fn not(&mut self, a: Net) -> Net {
        match a {
            TRUE => FALSE,
            FALSE => TRUE,
            _ => self.add(Op::Not, &[a], 1),
        }
    }

    pub fn and(&mut self, a: Net, b: Net) -> Net {
        match (a, b) {
            (FALSE, _) | (_, FALSE) => FALSE,
            (TRUE, other) | (other, TRUE) => other,
            _ => self.add(Op::And, &[a, b], 1),
        }
    }

    pub fn or(&mut self, a: Net, b: Net) -> Net {
        match (a, b) {
            (TRUE, _) | (_, TRUE) => TRUE,
            (FALSE, other) | (other, FALSE) => other,
            _ => self.add(Op::Or, &[a, b], 1),
        }
    }

    pub fn mux(&mut self, condition: Net, a: Net, b: Net) -> Net {
        match (condition, a, b) {
            (TRUE, ..) => a,
            (FALSE, ..) => b,
            _ if a == b => a,
            (_, TRUE, _) => self.or(condition, b),
            (_, _, FALSE) => self.and(condition, a),
            _ => self.add(Op::Mux, &[condition, a, b], self.width(a)),
        }
    }

    /// The paper's `merge`: one write that does what `a` does when `first` is high, and what `b`
    /// does otherwise.
    pub fn merge(&mut self, first: Net, a: Write, b: Write, enable: Net) -> Write {
        let count = |lanes: Option<Net>| lanes.map_or(1, |lanes| self.width(lanes));
        let (count_a, count_b) = (count(a.lanes), count(b.lanes));
        let common = (1..).map(|times| times * count_a).find(|n| n % count_b == 0);
        let lanes = a.lanes.or(b.lanes).and(common).map(|count| {
            let (a, b) = (self.finer_lanes(a.lanes, count), self.finer_lanes(b.lanes, count));
            self.mux(first, a, b)
        });
        Write {
            element: a.element,
            enable,
            address: a.address.zip(b.address).map(|(a, b)| self.mux(first, a, b)),
            data: self.choose_data(first, a.data, b.data),
            lanes,
        }
    }

    /// A choice between two reads of one memory becomes one read of the chosen address, so that
    /// a RAM that is asked in several branches still has one port.
    fn choose_data(&mut self, first: Net, a: Net, b: Net) -> Net {
        let (x, y) = (&self.graph[a], &self.graph[b]);
        match (&x.op, &x.args[..], &y.args[..]) {
            (&Op::Read(memory), &[at_a], &[at_b]) if x.op == y.op && a != b => {
                let address = self.mux(first, at_a, at_b);
                self.add(Op::Read(memory), &[address], self.width(a))
            }
            _ => self.mux(first, a, b),
        }
    }

    /// The same selection of bits as `lanes`, in `count` lanes.
    fn finer_lanes(&mut self, lanes: Option<Net>, count: usize) -> Net {
        let Some(lanes) = lanes else { return self.add(Op::Const(Bits::ones(count)), &[], count) };
        let times = count / self.width(lanes);
        if times == 1 {
            return lanes;
        }
        let bits: Vec<Net> = (0..count).map(|lane| self.slice(lanes, lane / times, 1)).collect();
        self.add(Op::Concat, &bits, count)
    }

    pub fn slice(&mut self, net: Net, low: usize, width: usize) -> Net {
        if width == self.width(net) { net } else { self.add(Op::Slice { low }, &[net], width) }
    }
}
