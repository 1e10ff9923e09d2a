//! One test for each rule of the paper's dynamic semantics, and for the derived forms.

use fesi_runtime::prelude::*;
use test_support::designs::{apply, run_free};

#[derive(Clone, Copy, State)]
struct Machine {
    #[fesi(init = 1)]
    a: Reg<Int<8>>,
    #[fesi(init = 2)]
    b: Reg<Int<8>>,
    file: RegFile<1, Int<8>>,
}

/// The result of one step, then `a`, `b` and both entries of `file` after it.
fn step(body: impl FnOnce(Machine) -> Action<Int<8>>) -> (Option<u128>, [u128; 4]) {
    let design = Design::new("machine", body).unwrap();
    let (s, run) = (design.state(), run_free(&design, 1));
    let sim = run.simulator;
    let state = [sim.get(s.a), sim.get(s.b), sim.read(s.file, 0), sim.read(s.file, 1)];
    (run.results[0].map(Int::get), state.map(|value| value.unwrap().get()))
}

const UNCHANGED: [u128; 4] = [1, 2, 0, 0];

#[test]
fn return_gives_its_value_and_writes_nothing() {
    assert_eq!(step(|_| fesi! { ret 3 + 4 }), (Some(7), UNCHANGED));
}

#[test]
fn bind_aborts_when_its_first_action_does() {
    assert_eq!(step(|s| fesi! { assert false; s.a ::= 9; ret 1 }), (None, UNCHANGED));
}

#[test]
fn bind_passes_on_the_value_and_the_writes() {
    let result = step(|s| fesi! { do x <- { s.a ::= 9; ret 5 }; s.b ::= x; ret x + 1 });
    assert_eq!(result, (Some(6), [9, 5, 0, 0]));
}

#[test]
fn a_true_assertion_keeps_the_writes() {
    assert_eq!(step(|s| fesi! { s.a ::= 9; assert true; ret 0 }), (Some(0), [9, 2, 0, 0]));
}

#[test]
fn a_false_assertion_undoes_the_whole_step() {
    let result = step(|s| fesi! { s.a ::= 9; write s.file [: 1 <- 9]; assert false; ret 0 });
    assert_eq!(result, (None, UNCHANGED));
}

#[test]
fn or_else_skips_its_right_side_when_the_left_returns() {
    let result = step(|s| fesi! { { s.a ::= 9; ret 1 } orElse { s.b ::= 9; ret 2 } });
    assert_eq!(result, (Some(1), [9, 2, 0, 0]));
}

#[test]
fn or_else_drops_the_writes_of_an_aborted_left_side_only() {
    let result = step(|s| {
        fesi! {
            write s.file [: 0 <- 4];
            { s.a ::= 9; s.b ::= 9; assert false; ret 1 } orElse { s.b ::= 8; ret 2 }
        }
    });
    assert_eq!(result, (Some(2), [1, 8, 4, 0]));
}

#[test]
fn or_else_chains_and_aborts_when_every_side_does() {
    let chain = |last: bool| {
        step(|_| fesi! { when false do ret 1 orElse when false do ret 2 orElse when last do ret 3 })
    };
    assert_eq!((chain(true).0, chain(false).0), (Some(3), None));
}

#[test]
fn an_abort_after_or_else_does_not_try_the_other_side() {
    assert_eq!(step(|_| fesi! { do x <- ret 1 orElse ret 2; assert x == 2; ret x }).0, None);
}

#[test]
fn a_read_gives_the_value_at_the_start_of_the_cycle() {
    assert_eq!(step(|s| fesi! { s.a ::= 9; !s.a }), (Some(1), [9, 2, 0, 0]));
    let result = step(|s| fesi! { write s.file [: 1 <- 9]; read s.file [: 1] });
    assert_eq!(result, (Some(0), [1, 2, 0, 9]));
}

#[test]
fn the_first_write_wins() {
    assert_eq!(step(|s| fesi! { s.a ::= 7; s.a ::= 8; ret 0 }).1, [7, 2, 0, 0]);
    let result =
        step(|s| fesi! { do a <- !s.a; if a == 0 { s.b ::= 7 }; s.b ::= 8; s.b ::= 9; ret 0 });
    assert_eq!(result.1, [1, 8, 0, 0]);
}

#[test]
fn a_register_file_drops_a_second_write_even_at_another_address() {
    let result = step(|s| fesi! { write s.file [: 0 <- 7]; write s.file [: 1 <- 8]; ret 0 });
    assert_eq!(result.1, [1, 2, 7, 0]);
}

#[test]
fn if_is_two_guarded_alternatives() {
    let inputs = crate::pairs([false, true], crate::pairs([false, true], [false, true]));
    let native = apply(&inputs, |x| {
        fesi! { if x.0 { assert x.1.0; ret 1 as Int<2> } else { assert x.1.1; ret 2 } }
    });
    let derived = apply(&inputs, |x| {
        fesi! { { assert x.0; assert x.1.0; ret 1 } orElse { assert !x.0; assert x.1.1; ret 2 } }
    });
    assert_eq!(native, derived);
    assert_eq!(native[0b101], None, "the else branch does not catch an abort");
}

#[test]
fn building_an_action_does_nothing_and_one_can_run_twice() {
    let result = step(|s| {
        let _unused = fesi! { s.b ::= 99 };
        let bump = fesi! { do x <- !s.a; s.a ::= x + 10; ret x };
        fesi! { do first <- bump; do second <- { bump; assert false; ret 0 } orElse bump; ret first + second }
    });
    assert_eq!(result, (Some(2), [11, 2, 0, 0]));
}

#[test]
fn doubling_an_action_sixty_times_compiles() {
    let design = Design::new("doubled", |s: Machine| {
        let bump = fesi! { do x <- !s.a; if x < 3 { s.a ::= x + 1 }; s.b ::= x };
        (0..60).fold(bump, |half, _| fesi! { half; half })
    });
    let design = design.unwrap();
    let mut sim = design.simulator_on(Engine::Rtl);
    sim.run(5).unwrap();
    assert_eq!(sim.get(design.state().a).unwrap(), 3);
}

#[test]
fn a_dry_run_returns_or_aborts_without_effects() {
    let result = step(|s| {
        let method = fesi! { s.a ::= 9; ret 5 };
        fesi! { do x <- method.dry_run(); s.a ::= 4; ret x }
    });
    assert_eq!(result, (Some(5), [4, 2, 0, 0]));
    assert_eq!(step(|_| fesi! { assert false; ret 5 }.dry_run()).0, None);
}
