//! The paper's first two circuits.

use fesi_examples::designs::{counter, half_adder};
use test_support::designs::run;

#[test]
fn the_half_adder_counts_its_inputs() {
    let design = half_adder::design().unwrap();
    let s = design.state();
    let results = run(&design, 4, |n, sim| sim.set(s.a, n & 1 == 1).and(sim.set(s.b, n & 2 == 2)));
    let expected = [(false, false), (false, true), (false, true), (true, false)];
    assert_eq!(results.results, expected.map(Some));
}

#[test]
fn the_counter_starts_at_three_and_wraps() {
    let design = counter::design().unwrap();
    let results = run(&design, 400, |n, sim| sim.set(design.state().tick, n % 4 != 3)).results;
    for (n, total) in results.into_iter().enumerate() {
        assert_eq!(total.unwrap(), (3 + n - n / 4) % 256);
    }
}
