//! Every operator, on edge cases, at widths on both sides of each machine type.

use crate::assert_agrees;
use crate::sketch::Sketch;
use fastrand::Rng;
use fesi_backend::jit::Jit;
use fesi_backend::{Bits, Net, Op, Write};
use test_support::cases;
use test_support::values::edge_value;

const WIDTHS: [usize; 19] =
    [1, 2, 7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 64, 65, 127, 128, 129, 192, 577];

/// For each width, builds a netlist and compares the engines on it.
fn at_each_width(widths: &[usize], build: impl Fn(&mut Sketch, &mut Rng, usize)) {
    for (seed, &width) in (0..cases(widths.len() as u64)).zip(widths.iter().cycle()) {
        let mut sketch = Sketch::default();
        build(&mut sketch, &mut Rng::with_seed(seed), width);
        let netlist = sketch.finish();
        assert_agrees(&netlist, &Jit::compile(&netlist).unwrap(), seed, 200);
    }
}

/// An input whose word has other bits above it, as the results of most operators have.
fn untidy(sketch: &mut Sketch, width: usize) -> Net {
    let wider = sketch.input(width + 3);
    sketch.graph.add(Op::Slice { low: 0 }, &[wider], width)
}

#[test]
fn arithmetic_and_logic() {
    at_each_width(&WIDTHS, |sketch, rng, width| {
        let (a, b, c) = (sketch.input(width), sketch.input(width), untidy(sketch, width));
        let mut ops = vec![Op::And, Op::Or, Op::Xor, Op::Add, Op::Sub, Op::Mul, Op::Eq, Op::Shl];
        for signed in [false, true] {
            ops.extend([Op::Div { signed }, Op::Rem { signed }]);
            ops.extend([Op::Lt { signed }, Op::Shr { signed }]);
        }
        for op in ops {
            let [k, l] = [(); 2].map(|()| sketch.graph.constant(edge_value(rng, width)));
            for operands in [[a, b], [c, c], [c, k], [l, c], [k, l]] {
                let result = sketch.apply(op.clone(), &operands);
                sketch.show(result);
            }
        }
        for op in [Op::Not, Op::Neg, Op::Parity] {
            let result = sketch.apply(op, &[c]);
            sketch.show(result);
        }
    });
}

#[test]
fn shifts_by_amounts_of_other_widths() {
    at_each_width(&WIDTHS, |sketch, _, width| {
        let value = untidy(sketch, width);
        for amount in [3, 6, 7, 10, 36, 65].map(|bits| untidy(sketch, bits)) {
            for op in [Op::Shl, Op::Shr { signed: false }, Op::Shr { signed: true }] {
                let result = sketch.graph.add(op, &[value, amount], width);
                sketch.show(result);
            }
        }
    });
}

#[test]
fn rotations_and_extensions() {
    at_each_width(&WIDTHS[1..], |sketch, rng, width| {
        let whole = sketch.input(width + 40);
        for low in [0, 1, 32, 40] {
            let cut = rng.usize(1..width);
            let bottom = sketch.graph.add(Op::Slice { low }, &[whole], cut);
            let top = sketch.graph.add(Op::Slice { low: low + cut }, &[whole], width - cut);
            let rotated = sketch.graph.add(Op::Concat, &[top, bottom], width);
            let extended = sketch.graph.add(Op::SignExtend, &[rotated], width + low * 3);
            sketch.show(extended);
        }
    });
}

#[test]
fn choices_among_signals_and_constants() {
    at_each_width(&[1, 32, 65], |sketch, rng, width| {
        for (count, index_width) in [(1, 1), (4, 2), (5, 2), (3, 65), (16, 5), (37, 6), (260, 9)] {
            let index = untidy(sketch, index_width);
            let mut args = vec![index];
            args.extend((0..count).map(|_| sketch.graph.constant(edge_value(rng, width))));
            let table = sketch.apply(Op::Select, &args);
            args[rng.usize(1..=count)] = sketch.input(width);
            let mixed = sketch.apply(Op::Select, &args);
            sketch.show(table);
            sketch.show(mixed);
        }
    });
}

#[test]
fn dense_and_sparse_memories_with_lanes() {
    at_each_width(&[4, 32, 64, 96, 132, 260], |sketch, rng, width| {
        for (address_width, lanes) in [(0, 2), (3, 4), (3, width), (32, 4), (32, 1), (23, 0)] {
            let element = sketch.memory(address_width, edge_value(rng, width));
            let [address, from] =
                [(); 2].map(|()| (address_width > 0).then(|| sketch.input(address_width)));
            let read = sketch.read(element, from);
            sketch.show(read);
            let (enable, data) = (sketch.input(1), untidy(sketch, width));
            let lanes = (lanes > 0).then(|| untidy(sketch, lanes));
            sketch.writes.push(Write { element, enable, address, data, lanes });
        }
        sketch.memory(4, Bits::zero(0));
    });
}

#[test]
fn networks_of_minima_and_maxima() {
    at_each_width(&[2, 16, 31, 32, 33], |sketch, rng, width| {
        let mut wires: Vec<Net> = (0..6).map(|_| untidy(sketch, width)).collect();
        for round in 0..40 {
            rng.shuffle(&mut wires);
            let (a, b) = (wires[0], wires[1]);
            let less = sketch.apply(Op::Lt { signed: round % 16 == 15 }, &[a, b]);
            wires[0] = sketch.apply(Op::Mux, &[less, a, b]);
            wires[1] = sketch.apply(Op::Mux, &[less, b, a]);
            if round % 8 == 7 {
                sketch.event(less, &wires[..3]);
            }
        }
        wires.into_iter().for_each(|wire| sketch.show(wire));
    });
}

#[test]
fn extensions_of_signed_sums_and_products() {
    at_each_width(&[3, 16, 31, 32], |sketch, rng, width| {
        for whole in [width + 1, 2 * width - 1, 2 * width] {
            let [a, b] = [(); 2].map(|()| untidy(sketch, width));
            let k = sketch.graph.constant(edge_value(rng, width).resize(whole, true));
            let [a, b] = [a, b].map(|net| sketch.graph.add(Op::SignExtend, &[net], whole));
            for (op, other) in [(Op::Mul, b), (Op::Mul, k), (Op::Add, b), (Op::Sub, b)] {
                let result = sketch.apply(op, &[a, other]);
                let extended = sketch.graph.add(Op::SignExtend, &[result], 70);
                sketch.show(extended);
            }
        }
    });
}
