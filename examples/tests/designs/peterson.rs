//! Peterson's algorithm under random interleavings, and its theorem.

use crate::outputs;
use fesi_examples::designs::peterson::{self, Peterson, Step};
use fesi_examples::theorems::peterson::mutual_exclusion;
use fesi_runtime::ErrorKind;
use fesi_runtime::prelude::*;

#[test]
fn the_processes_follow_the_algorithm_and_both_get_in() {
    let (design, mut rng) = (peterson::design().unwrap(), fastrand::Rng::with_seed(1));
    let (s, turns) = (design.state(), (0..200).map(|_| rng.usize(..2)).collect::<Vec<_>>());
    let inside = outputs(
        &design,
        turns.len(),
        |cycle, sim| sim.set(s.running, turns[cycle]),
        |sim| Ok([sim.get(s.critical[0])?, sim.get(s.critical[1])?]),
    );
    let (mut line, mut victim) = ([0, 0], 0);
    for (me, inside) in turns.into_iter().zip(&inside) {
        assert_eq!(*inside, line.map(|line| line == 4));
        victim = if line[me] == 1 { me } else { victim };
        line[me] = match line[me] {
            2 if line[1 - me] == 0 => 4,
            3 if victim == me => 2,
            other => (other + 1) % 5,
        };
    }
    assert!(inside.contains(&[true, false]) && inside.contains(&[false, true]));
}

#[test]
fn mutual_exclusion_is_proved_by_induction() {
    let design = peterson::design().unwrap();
    design.validate().unwrap();
    assert_eq!(design.lints(), []);
    assert_eq!(
        mutual_exclusion(&design).unwrap().to_string(),
        "proved: the invariant holds in `peterson` in any run from power-up, by 1-induction"
    );
}

#[test]
fn a_process_that_forgets_to_defer_is_caught() {
    let design = Design::new("peterson", |s: Peterson| {
        let hasty = fesi! {
            do step <- !s.step[1];
            if step == Step::Defer { s.process(1).dry_run(); s.step[1] ::= Step::TestFlag } else { s.process(1) }
        };
        Schedule::new().rule("show", s.show()).rule("good", s.process(0)).rule("hasty", hasty)
    });
    assert_eq!(mutual_exclusion(&design.unwrap()).unwrap_err().kind(), ErrorKind::Failed);
}
