//! The adder, against Rust's `+`.

use fesi_examples::designs::adder;
use fesi_runtime::{Int, Simulator};
use test_support::{cases, designs::run};

fn adds<const N: usize>(pairs: &[(u128, u128)]) {
    let design = adder::design::<N>().unwrap();
    let s = design.state();
    let drive =
        |n: usize, sim: &mut Simulator<_>| sim.set(s.a, pairs[n].0).and(sim.set(s.b, pairs[n].1));
    let sums = pairs.iter().map(|(a, b)| a + b);
    let expected =
        sums.map(|n| ((n + 1) >> N == 1, n >> N == 1, Int::wrapping(n), Int::wrapping(n + 1)));
    assert_eq!(run(&design, pairs.len(), drive).results, Vec::from_iter(expected.map(Some)));
}

fn adds_every_pair<const N: usize>() {
    adds::<N>(&Vec::from_iter((0..1 << (2 * N)).map(|n| (n >> N, n % (1 << N)))));
}

/// Random operands seldom carry far, so some are made to carry through every length.
fn adds_some_pairs<const N: usize>() {
    let (mut rng, ones) = (fastrand::Rng::with_seed(1), (1 << N) - 1);
    let mut pairs = vec![(0, 0), (ones, 0), (ones, ones)];
    for bit in 0..N {
        let a = rng.u128(..=ones);
        pairs.extend([(ones >> bit, 1), (a | 1 << bit, ones - a), (a, (ones - a) | 1 << bit)]);
    }
    pairs.extend((0..cases(20)).map(|_| (rng.u128(..=ones), rng.u128(..=ones))));
    adds::<N>(&pairs);
}

#[test]
fn narrow_and_odd_widths_add_every_pair() {
    adds_every_pair::<0>();
    adds_every_pair::<1>();
    adds_every_pair::<3>();
}

#[test]
fn adder16_and_adder64_carry_through_every_length() {
    adds_some_pairs::<16>();
    adds_some_pairs::<64>();
}
