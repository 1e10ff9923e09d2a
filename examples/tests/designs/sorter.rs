//! The sorter, against Rust's `sort`.

use fesi_examples::designs::sorter::{self, bitonic, min_max, sort};
use fesi_runtime::prelude::*;
use std::array;
use test_support::cases;
use test_support::designs::{matches_model, run};

fn sorted<T: Ord, const N: usize>(mut items: [T; N]) -> [T; N] {
    items.sort();
    items
}

fn sorts<const N: usize, const W: usize>(count: u64) {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut inputs = vec![array::from_fn(|i| Int::<W>::wrapping(!i as u128))];
    inputs.extend((0..count).map(|_| array::from_fn(|_| Int::wrapping(rng.u128(..)))));
    let design = sorter::design::<N, W>().unwrap();
    let results = run(&design, inputs.len(), |n, sim| sim.set(design.state().items, inputs[n]));
    assert_eq!(results.results, Vec::from_iter(inputs.into_iter().map(sorted).map(Some)));
}

#[test]
fn sorter16x4_and_sorter64x16_sort() {
    sorts::<16, 4>(cases(30));
    sorts::<64, 16>(cases(3));
}

#[test]
#[ignore = "28,160 comparators take minutes on every stage and in Icarus"]
fn sorter1024x32_sorts() {
    sorts::<1024, 32>(1);
}

#[test]
fn any_count_sorts() {
    sorts::<0, 3>(1);
    sorts::<1, 3>(2);
    sorts::<11, 3>(cases(20));
    for count in 0..=12 {
        for pattern in 0..1_u32 << count {
            let mut bits = Vec::from_iter((0..count).map(|at| pattern >> at & 1));
            bitonic(&mut bits, &mut |a, b| (*a, *b) = (*a & *b, *a | *b));
            assert!(bits.is_sorted(), "{pattern:0count$b}");
        }
    }
}

#[test]
fn the_network_has_batchers_number_of_comparators() {
    for log in 0..=10 {
        let mut comparators = 0;
        bitonic(&mut vec![(); 1 << log], &mut |_, _| comparators += 1);
        assert_eq!(comparators, (1 << log) * log * (log + 1) / 4);
    }
}

#[test]
fn signed_integers_sort() {
    let inputs = [[3, -8, 7, -1, 0].map(SInt::<4>::new)];
    matches_model(&inputs, |items| sort(items, min_max), sorted);
}

#[test]
fn records_sort_by_a_comparator_of_their_own() {
    type Job = (bool, Int<3>);
    fn urgent_first(a: Expr<Job>, b: Expr<Job>) -> Action<(Job, Job)> {
        fesi! { ret if a.0 && !b.0 || a.0 == b.0 && a.1 < b.1 { (a, b) } else { (b, a) } }
    }
    let mut rng = fastrand::Rng::with_seed(3);
    let job = |_| array::from_fn(|_| (rng.bool(), Int::wrapping(rng.u128(..))));
    let inputs: Vec<[Job; 6]> = (0..cases(20)).map(job).collect();
    let model = |mut jobs: [Job; 6]| {
        jobs.sort_by_key(|&(urgent, number)| (!urgent, number));
        jobs
    };
    matches_model(&inputs, |jobs| sort(jobs, urgent_first), model);
}
