//! Random netlists.

use test_support::verilog::{emit, lint, simulate};
use test_support::{cases, netlists};

#[test]
fn icarus_agrees_with_the_evaluator() {
    for seed in 0..cases(40) {
        simulate(&netlists::random(seed, 60), seed, 12);
    }
}

#[test]
fn tools_accept_the_text() {
    for seed in 0..cases(6) {
        // These netlists have not been optimised, so some comparisons in them are constant.
        lint(&emit(&netlists::random(seed, 60)), &["-Wno-UNSIGNED", "-Wno-CMPCONST"]);
    }
}

#[test]
fn the_text_is_the_same_every_time() {
    let text = || emit(&netlists::random(7, 2000)).text;
    assert_eq!(text(), std::thread::spawn(text).join().unwrap());
}
