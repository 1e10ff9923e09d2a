//! Schedules: what fires, what conflicts, and why.

use crate::line_at;
use fesi_runtime::prelude::*;
use test_support::designs::{ENGINES, run_free};

#[derive(Clone, Copy, State)]
struct Shared {
    a: Reg<Int<8>>,
    b: Reg<Int<8>>,
    file: RegFile<1, Int<8>>,
}

/// Whether the second of two rules fires, then `a`, `b` and `file` after one cycle.
fn after(first: fn(Shared) -> Action<()>, second: fn(Shared) -> Action<()>) -> (bool, [u128; 4]) {
    let design =
        Design::new("rules", |s| Schedule::new().rule("first", first(s)).rule("second", second(s)));
    let design = design.unwrap();
    let (s, sim) = (design.state(), run_free(&design, 1).simulator);
    let state = [sim.get(s.a), sim.get(s.b), sim.read(s.file, 0), sim.read(s.file, 1)];
    (sim.firings("second").unwrap() == 1, state.map(|value| value.unwrap().get()))
}

fn writer(s: Shared) -> Action<()> {
    fesi! { s.a ::= 5; write s.file [: 0 <- 0x16] }
}

const WRITTEN: [u128; 4] = [5, 0, 0x16, 0];

#[test]
fn a_plain_read_of_an_earlier_write_stops_the_rule() {
    assert_eq!(after(writer, |s| fesi! { s.b ::= 1; !s.a; }), (false, WRITTEN));
    assert_eq!(after(writer, |s| fesi! { s.b ::= 1; read s.file [: 1]; }), (false, WRITTEN));
}

#[test]
fn a_forwarded_read_sees_earlier_rules_but_not_its_own_rule() {
    let reader = |s: Shared| {
        fesi! {
            s.a ::= 9;
            do a <- !s.a.forwarded();
            do hit <- read s.file.forwarded() [: 0];
            do miss <- read s.file.forwarded() [: 1];
            s.b ::= a + hit + miss
        }
    };
    assert_eq!(after(writer, reader), (true, [9, 0x1b, 0x16, 0]));
    let partial = |s: Shared| fesi! { s.file.write_lanes::<2>(0, 0x37, 0b10) };
    assert_eq!(after(partial, reader), (true, [9, 0x30, 0x30, 0]));
}

#[test]
fn a_memory_has_one_write_port() {
    assert_eq!(after(writer, |s| fesi! { s.b ::= 1; write s.file [: 1 <- 7] }), (false, WRITTEN));
    assert_eq!(
        after(writer, |s| fesi! { s.b ::= 1; fesi! { write s.file [: 1 <- 7] }.dry_run() }),
        (false, WRITTEN)
    );
}

#[test]
fn a_rule_that_does_not_fire_is_in_nobodys_way() {
    let result = after(
        |s| fesi! { writer(s); assert false },
        |s| fesi! { do a <- !s.a; write s.file [: 1 <- a + 1] },
    );
    assert_eq!(result, (true, [0, 0, 0, 1]));
}

#[test]
fn only_the_path_taken_counts() {
    let untaken = |s: Shared| {
        fesi! {
            do b <- !s.b;
            if b == 1 { !s.a; write s.file [: 1 <- 1] };
            { assert b == 1; !s.a; } orElse { write s.file [: 1 <- 1]; assert false } orElse s.b ::= 3
        }
    };
    assert_eq!(after(writer, untaken), (true, [5, 3, 0x16, 0]));
}

#[test]
fn or_else_does_not_catch_a_conflict() {
    let stale = |s: Shared| fesi! { { do a <- !s.a; assert a == 5 } orElse s.b ::= 3 };
    assert_eq!(after(writer, stale), (false, WRITTEN));
}

#[test]
fn one_action_in_two_rules_sees_each_rules_state() {
    let design = Design::new("twice", |s: Shared| {
        let bump = fesi! { do a <- !s.a.forwarded(); print!("{a} "); s.a ::= a + 1 };
        Schedule::new().rule("bump", bump).include("inner", Schedule::new().rule("bump", bump))
    });
    let run = run_free(&design.unwrap(), 2);
    assert_eq!(
        (&run.output[..], run.simulator.firings("inner.bump").unwrap()),
        (&b"0 1 2 3 "[..], 2)
    );
}

#[test]
fn every_engine_counts_firings_and_says_why_not() {
    let design = Design::new("why", |s: Shared| {
        let produce = fesi! {
            do b <- !s.b;
            assert b < 3;
            s.a ::= b
        };
        let consume = fesi! {
            do a <- !s.a;
            write s.file [: 0 <- a]
        };
        let tick = fesi! { do b <- !s.b; s.b ::= b + 1 };
        Schedule::new().rule("produce", produce).rule("consume", consume).rule("tick", tick)
    });
    let design = design.unwrap();
    for engine in ENGINES {
        let mut sim = design.simulator_on(engine);
        assert_eq!(sim.why_not("produce").unwrap(), None);
        let conflict = sim.why_not("consume").unwrap().unwrap();
        assert_eq!(
            (conflict.conflicts_with(), &*line_at(conflict.place())),
            (Some("produce"), "do a <- !s.a;")
        );
        let text = "note: rule `consume` does not fire in cycle 0: it reads `a`, which rule `produce` has written";
        assert_eq!(conflict.to_string().lines().next(), Some(text));

        sim.run(10).unwrap();
        let abort = sim.why_not("produce").unwrap().unwrap();
        assert_eq!((abort.conflicts_with(), &*line_at(abort.place())), (None, "assert b < 3;"));
        assert_eq!(
            ["produce", "consume", "tick"].map(|rule| sim.firings(rule).unwrap()),
            [3, 7, 10]
        );
        assert_eq!(sim.firings("prodce").unwrap_err().message(), "`why` has no rule `prodce`");
    }
}
