//! Deep and wide logic gives bounded lines, on a small stack.

use crate::sketch::Sketch;
use fesi_backend::{Net, Netlist, Op};
use test_support::verilog::{check, emit};

fn large(size: u64) -> Netlist {
    let mut s = Sketch::default();
    let key = s.input(20);
    let (mut chain, mut nested, mut tests) = (key, key, Vec::<Net>::new());
    for step in 0..size {
        let (matches, answer) = (s.with(Op::Eq, key, step), s.number(20, step * 3));
        chain = s.apply(Op::Mux, &[matches, answer, chain]);
        nested = s.with(if step % 2 == 0 { Op::Add } else { Op::Xor }, nested, step);
        tests.push(s.with(Op::Eq, key, step));
    }
    let wide = s.graph.add(Op::Concat, &tests, tests.len());
    [chain, nested, wide].into_iter().for_each(|net| s.show(net));
    s.finish()
}

#[test]
fn a_chain_of_100_000_muxes_has_short_statements() {
    let thread = std::thread::Builder::new().stack_size(256 << 10);
    let text = thread.spawn(|| emit(&large(100_000)).text).unwrap().join().unwrap();
    assert!(text.lines().all(|line| line.len() <= 120));
    assert!(text.split(';').all(|statement| statement.len() < 2000));
}

#[test]
fn chains_read_as_one_arm_a_line() {
    let text = check(&large(200));
    let chain =
        "  assign e1 =\n      (e0 == 20'd199) ? 20'h255 :\n      (e0 == 20'd198) ? 20'h252 :\n";
    assert!(text.contains(chain), "{text}");
}
