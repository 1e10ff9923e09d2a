//! Designs that are deep, wide or full of state, on a small stack.

use crate::assert_agrees;
use crate::sketch::Sketch;
use fesi_backend::Op;
use fesi_backend::jit::Jit;
use test_support::cases;

fn check(build: impl FnOnce(&mut Sketch) + Send + 'static) {
    let thread = std::thread::Builder::new().stack_size(1 << 20).spawn(|| {
        let mut sketch = Sketch::default();
        build(&mut sketch);
        let netlist = sketch.finish();
        assert_agrees(&netlist, &Jit::compile(&netlist).unwrap(), 0, 6);
    });
    thread.unwrap().join().unwrap();
}

#[test]
fn a_long_chain_of_muxes() {
    check(|sketch| {
        let (key, mut chain) = (sketch.input(20), sketch.input(20));
        for case in (0..cases(10_000)).rev() {
            let (test, value) = (sketch.with(Op::Eq, key, case), sketch.number(20, case * 7 + 1));
            chain = sketch.apply(Op::Mux, &[test, value, chain]);
        }
        sketch.show(chain);
    });
}

#[test]
fn very_wide_ports() {
    check(|sketch| {
        let (a, b) = (sketch.input(32768), sketch.input(32768));
        let (sum, product) = (sketch.apply(Op::Add, &[a, b]), sketch.apply(Op::Mul, &[a, b]));
        let less = sketch.apply(Op::Lt { signed: true }, &[sum, a]);
        let chosen = sketch.apply(Op::Mux, &[less, sum, product]);
        sketch.show(chosen);
        sketch.event(less, &[sum]);
    });
}

#[test]
fn many_registers_and_events() {
    check(|sketch| {
        let mut previous = sketch.input(2);
        for index in 0..cases(1000) {
            let (register, value) = sketch.register(2);
            sketch.set(register, previous);
            let fires = sketch.with(Op::Eq, previous, index % 4);
            sketch.event(fires, &[value]);
            previous = value;
        }
    });
}
