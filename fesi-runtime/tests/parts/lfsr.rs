//! The period of the LFSR at every width.

use crate::{refusal, sound};
use fesi_runtime::parts::Lfsr;
use fesi_runtime::prelude::*;
use std::collections::BTreeSet;
use test_support::designs::run;

#[derive(Clone, Copy, State)]
struct Noise<const N: usize> {
    seed: Input<Option<Int<N>>>,
    lfsr: Lfsr<N>,
}

fn noise<const N: usize>() -> fesi_runtime::Result<Design<Noise<N>, Int<N>>> {
    Design::new("noise", |s: Noise<N>| {
        fesi! {
            do seed <- !s.seed;
            match seed {
                Some(seed) => { s.lfsr.seed(seed); s.lfsr.value() }
                None => s.lfsr.next(),
            }
        }
    })
}

#[test]
fn a_short_lfsr_takes_every_value_but_zero() {
    let design = sound(noise::<6>());
    let seed = |cycle| [(65, 0), (67, 40)].iter().find(|at| at.0 == cycle).map(|at| Int::new(at.1));
    let results = run(&design, 69, |cycle, sim| sim.set(design.state().seed, seed(cycle))).results;
    let values: Vec<u128> = results.iter().map(|value| value.unwrap().get()).collect();
    assert_eq!(values[..63].iter().copied().collect::<BTreeSet<_>>(), (1..64).collect());
    assert_eq!(values[63..], [1, 2, 4, 1, 2, 40]);
}

/// The matrix of a step over GF(2), by columns, as the simulated circuit shows it.
fn matrix<const N: usize>() -> Vec<u64> {
    let design = noise::<N>().unwrap();
    let (s, mut sim) = (design.state(), design.simulator_on(Engine::Interpreter));
    let mut step = |from: u64| {
        let seeds = [Some(Int::new(from.into())), None, None];
        let results = seeds.map(|seed| sim.set(s.seed, seed).and_then(|()| sim.step()).unwrap());
        results[2].unwrap().get() as u64
    };
    let columns: Vec<u64> = (0..N).map(|bit| step(1 << bit)).collect();
    for sample in (0..8).map(|seed| fastrand::Rng::with_seed(seed).u64(1..=u64::MAX >> (64 - N))) {
        assert_eq!(step(sample), apply(&columns, sample), "a step of {N} bits is not linear");
    }
    columns
}

fn apply(matrix: &[u64], mut vector: u64) -> u64 {
    let mut sum = 0;
    while vector != 0 {
        sum ^= matrix[vector.trailing_zeros() as usize];
        vector &= vector - 1;
    }
    sum
}

/// The primes that divide 2^n - 1. One that first divides 2^d - 1 is 1 modulo d.
fn primes(n: usize) -> Vec<u64> {
    let mut found = Vec::new();
    for d in (2..=n as u64).filter(|&d| (n as u64).is_multiple_of(d)) {
        let strip = |mut rest: u64, &prime: &u64| {
            while rest.is_multiple_of(prime) {
                rest /= prime;
            }
            rest
        };
        let (mut rest, stride) = (found.iter().fold(u64::MAX >> (64 - d), strip), d << (d % 2));
        let mut trial = stride + 1;
        while trial * trial <= rest {
            if rest.is_multiple_of(trial) {
                found.push(trial);
                rest = strip(rest, &trial);
            }
            trial += stride;
        }
        found.extend((rest > 1).then_some(rest));
    }
    found
}

/// Whether the orbit of 1 has exactly 2^n - 1 values.
fn is_maximal(step: Vec<u64>) -> bool {
    let (n, mut squares) = (step.len(), vec![step]);
    for bit in 0..n - 1 {
        squares.push(squares[bit].iter().map(|&column| apply(&squares[bit], column)).collect());
    }
    let after = |steps: u64| {
        (0..n).filter(|bit| steps >> bit & 1 == 1).fold(1, |x, bit| apply(&squares[bit], x))
    };
    let period = u64::MAX >> (64 - n);
    after(period) == 1 && primes(n).iter().all(|prime| after(period / prime) != 1)
}

#[test]
fn every_width_has_the_longest_period() {
    macro_rules! matrices {
        ($($n:literal)*) => { [$(matrix::<$n>()),*] };
    }
    let matrices = matrices!(
        2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32 33
        34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63 64
    );
    for (matrix, n) in matrices.into_iter().zip(2..) {
        assert!(matrix.len() == n && is_maximal(matrix), "{n} bits");
    }
    // x^4 + x^3 + x^2 + x + 1 is irreducible, but its period is 5.
    assert!(!is_maximal(vec![2, 4, 8, 0b1111]));
    assert_eq!(primes(64), [3, 5, 17, 257, 65537, 641, 6_700_417]);
}

#[test]
fn other_widths_are_refused() {
    assert_eq!(refusal::<Lfsr<0>>(), "an `Lfsr` has from 2 to 64 bits, but this has 0");
    assert_eq!(refusal::<Lfsr<1>>(), "an `Lfsr` has from 2 to 64 bits, but this has 1");
    assert_eq!(refusal::<Lfsr<65>>(), "an `Lfsr` has from 2 to 64 bits, but this has 65");
}
