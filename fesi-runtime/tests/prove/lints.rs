//! Warnings of dropped writes, and of actions that cannot commit.

use fesi_runtime::prelude::*;
use fesi_runtime::{Circuit, Lint};

#[derive(Clone, Copy, State)]
struct Machine {
    opcode: Input<Int<4>>,
    sp: Reg<Int<8>>,
    stack: RegFile<8, Int<8>>,
}

fn warnings(circuit: &Circuit) -> String {
    let texts: Vec<String> = circuit.lints().iter().map(ToString::to_string).collect();
    crate::text(include_str!("lints.rs"), texts.join("\n"))
}

fn lints(body: impl FnOnce(Machine) -> Action<()>) -> Vec<Lint> {
    Design::new("machine", body).unwrap().lints().iter().map(|warning| warning.lint()).collect()
}

fn clash(s: Machine) -> Action<()> {
    fesi! {
        do opcode <- !s.opcode;
        do sp <- !s.sp;
        if opcode == 1 { write s.stack [: 2 <- 1] };
        if opcode == 3 { write s.stack [: 0 <- 1] }; // winner
        if sp == 2 && opcode != 1 { write s.stack [: 1 <- 2] } // loser
    }
}

#[test]
fn a_dropped_write_names_both_lines_and_a_state() {
    assert_eq!(
        warnings(&Design::new("machine", clash).unwrap()),
        "warning: this write to `stack` is dropped
  --> loser
   = an earlier write at winner wins in the same cycle
   = for example when opcode = 3 and sp = 2
   = help: a register file has one write port; put the writes in exclusive branches"
    );
}

#[test]
fn writes_that_cannot_both_commit_are_fine() {
    assert_eq!(lints(|s| fesi! { do x <- !s.sp; if x * 2 == 7 { s.sp ::= 1 }; s.sp ::= 2 }), []);
    assert_eq!(lints(|s| fesi! { clash(s); do sp <- !s.sp; assert sp != 2 }), []);
    assert_eq!(lints(|s| fesi! { { s.sp ::= 1; assert false } orElse s.sp ::= 2 }), []);
    assert_eq!(lints(|s| fesi! { clash(s).dry_run(); write s.stack [: 0 <- 0] }), []);
}

#[test]
fn an_action_that_runs_twice_loses_to_itself() {
    let count = |s: Machine| fesi! { do sp <- !s.sp; s.sp ::= sp + 1 };
    let doubled = |s| (0..40).fold(count(s), |action, _| fesi! { #(action); #(action) });
    assert_eq!(lints(doubled), [Lint::DroppedWrite]);
}

#[test]
fn allowing_covers_only_what_is_inside() {
    assert_eq!(lints(|s| clash(s).allow(Lint::DroppedWrite)), []);
    assert_eq!(lints(|s| clash(s).allow(Lint::NeverCommits)), [Lint::DroppedWrite]);
    let either = |allow_both: bool| {
        move |s: Machine| {
            let action = clash(s);
            let allowed = action.allow(Lint::DroppedWrite);
            let other = if allow_both { allowed } else { action };
            fesi! { do sp <- !s.sp; if sp == 0 { #(allowed) } else { #(other) } }
        }
    };
    assert_eq!(lints(either(true)), []);
    assert_eq!(lints(either(false)), [Lint::DroppedWrite]);
}

#[test]
fn an_action_that_cannot_commit_is_reported() {
    let never = |s: Machine| fesi! { do sp <- !s.sp; assert sp > 9; assert sp < 5 }; // never
    assert_eq!(
        warnings(&Design::new("machine", never).unwrap()),
        "warning: the action of `machine` can never commit
  --> never
   = for all inputs and states one of its assertions fails
   = help: if this is meant, add `.allow(Lint::NeverCommits)` to the action"
    );
    assert_eq!(lints(|s| never(s).allow(Lint::NeverCommits)), []);
}

#[test]
fn a_rule_that_always_conflicts_is_reported() {
    let design = Design::new("machine", |s: Machine| {
        Schedule::new()
            .rule("clear", fesi! { s.sp ::= 0 })
            .rule("count", fesi! { do sp <- !s.sp; s.sp ::= sp + 1 }) // starved
            .rule("replace", fesi! { do sp <- !s.sp.forwarded(); s.sp ::= sp + 1 })
    });
    assert_eq!(
        warnings(&design.unwrap()),
        "warning: the rule `count` can never fire
  --> starved
   = for all inputs and states it aborts, or conflicts with an earlier rule
   = help: if this is meant, add `.allow(Lint::NeverCommits)` to the action"
    );
}
