//! Claims about one cycle from any state.

use crate::confirmed;
use fesi_runtime::prelude::*;
use fesi_runtime::prove::Budget;
use fesi_runtime::{Error, ErrorKind};

fn text(message: impl std::fmt::Display) -> String {
    crate::text(include_str!("properties.rs"), message)
}

#[derive(Clone, Copy, State)]
struct Operands {
    a: Input<Int<32>>,
    b: Input<Int<32>>,
}

/// A ripple adder. At `slip` it loses the carry, but for just one pair of operands.
fn adder(slip: usize) -> Design<Operands, Int<32>> {
    let add = |a: Expr<Int<32>>, b: Expr<Int<32>>| {
        let (mut carry, mut all, mut sum) = (false.into_expr(), true.into_expr(), Vec::new());
        for (at, (a, b)) in a.bools().into_iter().zip(b.bools()).enumerate() {
            sum.push(a ^ b ^ if at == slip { carry & (!all | a | b) } else { carry });
            (carry, all) = (a & b | carry & (a ^ b), all & a & if at == 0 { b } else { !b });
        }
        Expr::<Int<32>>::from_bools(&sum)
    };
    Design::new("adder", |s: Operands| fesi! { do a <- !s.a; do b <- !s.b; ret #(add(a, b)) })
        .unwrap()
}

fn is_sum(s: Operands, c: &fesi_runtime::prove::Cycle<Int<32>>) -> Action<bool> {
    fesi! { do a <- !s.a; do b <- !s.b; do sum <- c.result(); ret sum == a + b }
}

#[test]
fn a_true_property_is_proved() {
    let claim = adder(usize::MAX).holds(is_sum);
    assert!(confirmed(&claim));
    let proof = claim.prove().unwrap();
    assert_eq!(
        proof.to_string(),
        "proved: the property holds in `adder` for all states and inputs"
    );
    assert_eq!(proof.bound(), None);
}

#[test]
fn a_counterexample_has_typed_values_and_source_names() {
    let design = adder(31);
    let claim = design.holds(is_sum); // claim
    assert!(!confirmed(&claim));
    let failure = claim.prove().unwrap_err();
    assert_eq!(
        text(&failure),
        "error: the property does not hold in `adder`
  --> claim
   = for example when a = 2147483647 and b = 1
   = the design returns 0"
    );
    let trace = failure.trace().unwrap();
    assert_eq!(trace.get(0, design.state().a).unwrap(), 0x7fff_ffff);
    assert_eq!(trace.result::<Int<32>>(0).unwrap(), Some(Int::new(0)));
    assert_eq!(trace.result::<bool>(0).unwrap_err().message(), "`adder` does not return `bool`");
    assert_eq!(
        trace.get(1, design.state().a).unwrap_err().message(),
        "there is no cycle 1: the trace ends with cycle 0"
    );
    assert_eq!(Error::from(failure).kind(), ErrorKind::Failed);
}

#[test]
fn an_assumption_narrows_a_claim_but_cannot_empty_it() {
    let even = |s: Operands, _: &_| fesi! { do b <- !s.b; ret b & 1 == 0 };
    let odd = |s: Operands, _: &_| fesi! { do b <- !s.b; ret b & 1 == 1 };
    let claim = adder(31).holds(is_sum).assume(even); // assumed
    assert!(confirmed(&claim));
    assert!(
        claim
            .prove()
            .unwrap()
            .to_string()
            .ends_with("for all states and inputs, under the assumptions")
    );
    assert_eq!(
        text(claim.assume(odd).prove().unwrap_err()),
        "error: the assumptions can never hold, so anything would follow from them
  --> assumed
   = no state and inputs satisfy them"
    );
}

#[test]
fn a_property_that_aborts_or_fails_a_check_is_false() {
    let design =
        Design::new("picky", |s: Operands| fesi! { do a <- !s.a; assert a != 77; ret a }).unwrap();
    let failure = design.holds(|_, c| fesi! { c.result(); ret true }).prove().unwrap_err();
    assert!(
        failure.to_string().ends_with("for example when a = 77\n   = the design aborts"),
        "{failure}"
    );
    design.holds(|_, c| fesi! { c.result(); ret true }).assume(|_, c| c.commits()).prove().unwrap();
    let checked =
        design.holds(|s, _| fesi! { do b <- !s.b; check!(b != 5); ret true }).prove().unwrap_err();
    assert_eq!(checked.trace().unwrap().get(0, design.state().b).unwrap(), 5);
}

#[test]
fn running_out_of_budget_is_a_failure() {
    let design =
        Design::new("product", |s: Operands| fesi! { do a <- !s.a; do b <- !s.b; ret a * (b + 1) })
            .unwrap();
    let distributes = |s: Operands, c: &fesi_runtime::prove::Cycle<Int<32>>| {
        fesi! { do a <- !s.a; do b <- !s.b; do p <- c.result(); ret p == a * b + a }
    };
    let claim = design.holds(distributes); // hard
    let failure = claim.budget(Budget::conflicts(1000)).prove().unwrap_err();
    assert_eq!((failure.kind(), failure.trace().is_none()), (ErrorKind::Unknown, true));
    assert_eq!(
        text(failure),
        "error: it is unknown whether the property holds in `product`
  --> hard
   = the solver reached its budget of 1000 conflicts, or its limit on size
   = help: give it a larger `Budget`, or prove it in smaller parts"
    );
}

#[derive(Clone, Copy, Debug, PartialEq, Hardware)]
enum Command {
    Idle,
    Push(Int<16>),
    Pop,
}

#[derive(Clone, Copy, State)]
struct Stack {
    command: Input<Command>,
    top: Output<Int<16>>,
    sp: Reg<Int<24>>,
    slots: RegFile<24, Int<16>>,
}

fn stack(s: Stack) -> Action<()> {
    fesi! {
        do command <- !s.command;
        do sp <- !s.sp;
        match command {
            Command::Idle => ret (),
            Command::Push(x) => { write s.slots [: sp <- x]; s.sp ::= sp + 1 }
            Command::Pop => { do x <- read s.slots [: sp - 1]; s.top ::= x; s.sp ::= sp - 1 }
        }
    }
}

#[test]
fn a_property_sees_outputs_and_the_next_state() {
    let design = Design::new("stack", stack).unwrap();
    let claim = design.holds(|s, c| {
        fesi! {
            do command <- !s.command;
            do sp <- c.next(s.sp);
            do below <- c.next_entry(s.slots, sp - 1);
            do above <- c.next_entry(s.slots, sp);
            do top <- c.output(s.top);
            ret match command {
                Command::Idle => top == 0,
                Command::Push(x) => below == x,
                Command::Pop => above == top,
            }
        }
    });
    assert!(confirmed(&claim));

    let failure =
        design.holds(|s, c| fesi! { do top <- c.output(s.top); ret top != 9 }).prove().unwrap_err();
    let (s, trace) = (design.state(), failure.trace().unwrap());
    assert_eq!(
        (trace.get(0, s.command).unwrap(), trace.get(0, s.top).unwrap()),
        (Command::Pop, Int::new(9))
    );
    let below = (trace.get(0, s.sp).unwrap().get() as u64).wrapping_sub(1) & 0xff_ffff;
    assert_eq!(trace.read(0, s.slots, below).unwrap(), 9);
    assert!(failure.to_string().contains(&format!("and slots[{below}] = 9")), "{failure}");
}

#[test]
fn a_step_is_compared_with_a_specification_under_an_assumption() {
    let design = Design::new("stack", stack).unwrap();
    let push = |offset: u32| move |s: Stack| fesi! { do sp <- !s.sp; s.sp ::= sp + 1; write s.slots [: sp + #(offset) <- 7] };
    let pushes =
        |s: Stack, _: &_| fesi! { do command <- !s.command; ret command == Command::Push(7) };
    assert!(confirmed(&design.steps_as(push(0)).assume(pushes)));
    assert!(!confirmed(&design.steps_as(push(0))));
    let claim = design.steps_as(push(1)); // step
    let failure = text(claim.assume(pushes).prove().unwrap_err());
    assert!(
        failure
            .starts_with("error: `stack` does not make the step of its specification\n  --> step"),
        "{failure}"
    );
    assert!(
        failure.contains("for example when command = Push(7)")
            && failure.contains("the next `slots["),
        "{failure}"
    );
}

#[test]
fn a_badly_stated_claim_is_an_error() {
    let (design, other) = (Design::new("stack", stack).unwrap(), adder(0));
    let message = |claim: fesi_runtime::prove::Claim<Stack>| {
        let failure = claim.prove().unwrap_err();
        assert_eq!((failure.kind(), claim.dimacs().is_err()), (ErrorKind::Input, true));
        Error::from(failure).message().to_owned()
    };
    let foreign = other.state().a;
    assert_eq!(
        message(design.holds(|_, _| fesi! { do a <- !foreign; ret a == 0 })),
        "this handle belongs to another design"
    );
    assert_eq!(message(design.holds(|_, c| c.fired("push"))), "`stack` has no rule named `push`");
    assert_eq!(
        message(design.holds(|_, c| c.commits()).depth(3)),
        "`depth` is for claims about runs"
    );
    assert_eq!(message(design.checks_pass().bounded(0)), "a check of 0 cycles would prove nothing");
}
