//! Claims about runs from power-up: invariants, checks and reachability.

use crate::confirmed;
use fesi_runtime::ErrorKind;
use fesi_runtime::prelude::*;
use fesi_runtime::prove::Cycle;
use test_support::solvers;

fn text(message: impl std::fmt::Display) -> String {
    crate::text(include_str!("runs.rs"), message)
}

#[derive(Clone, Copy, State)]
struct Digit {
    tick: Input<bool>,
    #[fesi(init = 1)]
    count: Reg<Int<6>>,
}

fn digit() -> Design<Digit> {
    let step = |s: Digit| {
        fesi! {
            do tick <- !s.tick;
            do count <- !s.count;
            check!(count != 40, "at {count}"); // check
            if tick { s.count ::= if count == 9 { 0 } else { count + 1 } }
        }
    };
    Design::new("digit", step).unwrap()
}

fn below(limit: u8) -> impl Fn(Digit, &Cycle) -> Action<bool> {
    move |s, _| fesi! { do count <- !s.count; ret count < #(limit) }
}

fn is(value: u8) -> impl Fn(Digit, &Cycle) -> Action<bool> {
    move |s, _| fesi! { do count <- !s.count; ret count == #(value) }
}

#[test]
fn an_inductive_invariant_is_proved() {
    let claim = digit().invariant(below(10));
    assert!(confirmed(&claim));
    let statement =
        "proved: the invariant holds in `digit` in any run from power-up, by 1-induction";
    assert_eq!(claim.prove().unwrap().to_string(), statement);
}

#[test]
fn a_false_invariant_gives_a_shortest_run() {
    let claim = digit().invariant(below(3)); // false
    assert!(!confirmed(&claim));
    assert_eq!(
        text(claim.prove().unwrap_err()),
        "error: the invariant does not hold in `digit`
  --> false
   = it fails in cycle 2 of this run from power-up:
   =   cycle 0: tick = true, count = 1
   =   cycle 1: tick = true, count = 2
   =   cycle 2: count = 3"
    );
}

#[test]
fn a_bounded_check_states_its_bound() {
    let claim = digit().invariant(below(3)).bounded(2);
    assert!(confirmed(&claim));
    let proof = claim.prove().unwrap();
    assert_eq!(
        proof.to_string(),
        "proved: the invariant holds in `digit` in the first 2 cycles from power-up"
    );
    assert_eq!(proof.bound(), Some(2));
    assert!(!confirmed(&claim.bounded(3)));
}

#[test]
fn a_failed_induction_is_unknown_until_a_lemma_helps() {
    let claim = digit().checks_pass().depth(1); // weak
    let failure = claim.prove().unwrap_err();
    assert_eq!(failure.kind(), ErrorKind::Unknown);
    assert_eq!(
        text(failure),
        "error: it is unknown whether no check can fail in `digit`
  --> weak
   = no run from power-up breaks it by cycle 1, but 1-induction fails
   = it fails in cycle 1 of this run, from a state that may not be reachable:
   =   cycle 0: tick = true, count = 39
   =   cycle 1: count = 40
   = the check at check fails: at 40
   = help: rule that state out with a `lemma`, raise the `depth`, or settle for a `bounded` check"
    );
    assert!(confirmed(&claim.lemma(below(10))));
}

#[test]
fn a_false_lemma_is_not_assumed() {
    let claim = digit().checks_pass().lemma(below(5)); // lemma
    let failure = claim.prove().unwrap_err();
    assert!(
        text(&failure).starts_with("error: this lemma does not hold\n  --> lemma\n"),
        "{failure}"
    );
    assert_eq!(failure.trace().unwrap().cycles(), 5);
}

#[test]
fn assumptions_hold_in_every_cycle_and_must_leave_a_run() {
    let design = digit();
    assert!(confirmed(
        &design.invariant(is(1)).assume(|s, _| fesi! { do tick <- !s.tick; ret !tick })
    ));
    let dead_end = design.invariant(below(4)).assume(below(4)).assume(|s, _| fesi! { !s.tick }); // dead
    assert_eq!(
        text(dead_end.prove().unwrap_err()),
        "error: the assumptions can never hold, so anything would follow from them
  --> dead
   = no run of 11 cycles from power-up satisfies them"
    );
}

#[test]
fn reachability_is_shown_refuted_or_unknown() {
    let design = digit();
    let proof = design.reaches(is(0)).prove().unwrap();
    assert_eq!(proof.to_string(), "proved: `digit` can reach the condition in cycle 9");
    assert_eq!(proof.trace().unwrap().get(8, design.state().count).unwrap(), 9);
    assert!(solvers::z3(&design.reaches(is(0)).smtlib().unwrap()));
    assert!(!solvers::cadical(&design.reaches(is(0)).depth(8).dimacs().unwrap()));
    assert_eq!(design.reaches(is(0)).depth(8).prove().unwrap_err().kind(), ErrorKind::Unknown);
    let never = design.reaches(is(10)).prove().unwrap_err();
    assert!(
        never
            .to_string()
            .starts_with("error: `digit` cannot reach the condition in any run from power-up")
    );
}

/// A queue of four, and a watcher that follows any one item through it.
#[derive(Clone, Copy, State)]
struct Queue {
    offer: Input<Option<Int<8>>>,
    take: Input<bool>,
    watch: Input<bool>,
    slots: RegFile<2, Int<8>>,
    head: Reg<Int<3>>,
    tail: Reg<Int<3>>,
    /// The position of the item, and its value.
    watched: Reg<Option<(Int<3>, Int<8>)>>,
}

fn queue(capacity: u8) -> Design<Queue> {
    let get = |s: Queue| {
        fesi! {
            do (take, head, tail) <- { do t <- !s.take; do h <- !s.head; do e <- !s.tail; ret (t, h, e) };
            assert take && head != tail;
            do item <- read s.slots [: head.low::<2>()];
            do watched <- !s.watched;
            if let Some((at, expected)) = watched {
                if at == head { check!(item == expected); s.watched ::= None }
            };
            s.head ::= head + 1
        }
    };
    let put = |s: Queue| {
        fesi! {
            do offer <- !s.offer;
            do watch <- !s.watch;
            do head <- !s.head.forwarded();
            do tail <- !s.tail;
            assert offer.is_some() && tail - head != #(capacity);
            let item = offer.unwrap_or(0);
            write s.slots [: tail.low::<2>() <- item];
            if watch { s.watched ::= Some((tail, item)) };
            s.tail ::= tail + 1
        }
    };
    Design::new("queue", |s| Schedule::new().rule("get", get(s)).rule("put", put(s))).unwrap()
}

#[test]
fn a_queue_keeps_its_items_by_induction() {
    let in_place = |s: Queue, _: &Cycle| {
        fesi! {
            do head <- !s.head;
            do tail <- !s.tail;
            do watched <- !s.watched;
            assert tail - head <= 4;
            match watched {
                None => ret true,
                Some((at, item)) => { do held <- read s.slots [: at.low::<2>()]; ret held == item && at - head < tail - head }
            }
        }
    };
    assert!(confirmed(&queue(4).checks_pass().lemma(in_place).depth(2)));
    let overrun = queue(5).checks_pass().prove().unwrap_err();
    assert_eq!((overrun.kind(), overrun.trace().unwrap().cycles()), (ErrorKind::Failed, 6));
    let both = queue(4).reaches(
        |_, c| fesi! { do get <- c.fired("get"); do put <- c.fired("put"); ret get && put },
    );
    assert_eq!(both.prove().unwrap().trace().unwrap().cycles(), 2);
}

#[test]
fn a_trace_shows_the_entries_that_a_run_writes() {
    let design = Design::build("writer", |builder| {
        let file: RegFile<2, Int<70>> = builder.add("file");
        (file, fesi! { do x <- read file [: 3]; write file [: 3 <- x + 5] })
    });
    let claim = design.unwrap().invariant(|file, _| fesi! { do x <- read file [: 3]; ret x != 10 });
    let trace = claim.prove().unwrap_err().trace().unwrap().to_string();
    assert!(trace.ends_with("cycle 1: file[3] = 5\ncycle 2: file[3] = 10"), "{trace}");
}
