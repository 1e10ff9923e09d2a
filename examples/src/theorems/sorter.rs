//! The sorter returns a sorted permutation of its input.
//!
//! The solver decides that [directly](sorts) only for a few items. For more, the 0-1 principle
//! says that a network of comparators sorts everything if it sorts zeros and ones, so the theorem
//! follows from three that the solver can decide: [`comparator_orders`], [`is_network`] and
//! [`sorts_bits`]. The principle itself is taken on trust.

use super::{Outcome, Proved};
use crate::designs::sorter::{Sorter, bitonic};
use fesi_runtime::construct::Block;
use fesi_runtime::{Error, ErrorKind, prelude::*};

/// A sorter of `N` integers of `W` bits.
pub type Sorting<const N: usize, const W: usize> = Design<Sorter<N, W>, [Int<W>; N]>;

/// For all inputs, the value ascends and has each item as often as the input has.
pub fn sorts<const N: usize, const W: usize>(design: &Sorting<N, W>) -> Outcome {
    let claim = design.holds(|s, cycle| {
        fesi! {
            do items <- !s.items;
            do sorted <- cycle.result();
            for i in 1..N { assert sorted[i - 1] <= sorted[i] };
            // Both have `N` places, so that leaves no room for any other value.
            for item in items.items() { assert occurrences(item, sorted) == occurrences(item, items) };
            ret true
        }
    });
    claim.prove().map(|_| Proved { size: format!("{N} items of {W} bits") })
}

fn occurrences<T: Hardware, const N: usize>(wanted: Expr<T>, among: Expr<[T; N]>) -> Expr<Int<N>> {
    let matches = among.items().into_iter().map(|item| expr! { item == wanted });
    Expr::<Int<N>>::from_bools(&Vec::from_iter(matches)).count_ones()
}

/// Comparators between numbered wires. Whatever they are, they can only permute values.
#[derive(Clone, Debug)]
pub struct Network {
    /// In order, the wire of each comparator that gets the lesser value, and its other wire.
    pub comparators: Vec<(usize, usize)>,
    /// The wire that each output is taken from.
    pub outputs: Vec<usize>,
}

impl Network {
    /// What the generator lays out for `count` items.
    pub fn bitonic(count: usize) -> Self {
        let (mut comparators, mut outputs) = (Vec::new(), Vec::from_iter(0..count));
        bitonic(&mut outputs, &mut |a, b| comparators.push((*a, *b)));
        Self { comparators, outputs }
    }

    /// The action that sends `wires` through the network, and hands the outputs to `rest`.
    pub fn apply<T: Hardware, R: Hardware>(
        &self,
        mut wires: Vec<Expr<T>>,
        compare: impl Fn(Expr<T>, Expr<T>) -> Action<(T, T)>,
        rest: impl FnOnce(&[Expr<T>]) -> Action<R>,
    ) -> Action<R> {
        let mut block = Block::new();
        for &(a, b) in &self.comparators {
            let ordered = block.bind(compare(wires[a], wires[b]));
            (wires[a], wires[b]) = (ordered.0, ordered.1);
        }
        block.end(rest(&Vec::from_iter(self.outputs.iter().map(|&wire| wires[wire]))))
    }
}

/// A comparator of integers of `W` bits.
pub type Comparator<const W: usize> = fn(Expr<Int<W>>, Expr<Int<W>>) -> Action<(Int<W>, Int<W>)>;

/// `compare` returns its two arguments, the lesser first.
pub fn comparator_orders<const W: usize>(compare: Comparator<W>) -> Outcome {
    let design = Design::new("comparator", |s: Sorter<2, W>| {
        fesi! { do [a, b] <- !s.items; compare(a, b) }
    })?;
    let claim = design.holds(|s, cycle| {
        fesi! {
            do [a, b] <- !s.items;
            do (low, high) <- cycle.result();
            ret low <= high && ((low, high) == (a, b) || (low, high) == (b, a))
        }
    });
    claim.prove().map(|_| Proved { size: format!("{W} bits") })
}

/// For all inputs, the design returns what `network` does with `compare` as its comparator.
pub fn is_network<const N: usize, const W: usize>(
    design: &Sorting<N, W>,
    network: &Network,
    compare: Comparator<W>,
) -> Outcome {
    let through = |items: Expr<[Int<W>; N]>| {
        network.apply(items.items(), compare, |outputs| fesi! { ret Expr::from_items(outputs) })
    };
    let claim = design.steps_as(|s| fesi! { do items <- !s.items; through(items) });
    claim.prove().map(|_| Proved { size: format!("{N} items of {W} bits") })
}

/// `network` has each wire as one output, and sorts every sequence of zeros and ones.
pub fn sorts_bits(network: &Network) -> Outcome {
    let count = network.outputs.len();
    if let Some(lost) = (0..count).find(|wire| !network.outputs.contains(wire)) {
        let message = format!("wire {lost} of the network reaches no output");
        return Err(Error::new(ErrorKind::Failed, message).into());
    }
    let ascends = |bits: &[Expr<bool>]| {
        fesi! { for i in 1..count { assert !bits[i - 1] || bits[i] } }
    };
    let design = Design::build("network", |builder| {
        let ports: Vec<Input<bool>> = (0..count).map(|i| builder.add(format!("bit{i}"))).collect();
        let mut block = Block::new();
        let bits = ports.iter().map(|port| block.bind(fesi! { !port })).collect();
        ((), block.end(network.apply(bits, |a, b| fesi! { ret (a && b, a || b) }, ascends)))
    })?;
    let claim = design.holds(|(), cycle| cycle.commits());
    claim.prove().map(|_| Proved { size: format!("{count} items") })
}
