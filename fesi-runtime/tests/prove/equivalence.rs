//! Two designs that do, or do not, behave alike.

use crate::confirmed;
use fesi_runtime::prelude::*;
use fesi_runtime::{ErrorKind, Extern, ExternModule, Interface};

#[derive(Clone, Copy, State)]
struct Sum {
    step: Input<Int<8>>,
    total: Reg<Int<8>>,
}

fn up(name: &str, add: fn(Expr<Int<8>>, Expr<Int<8>>) -> Expr<Int<8>>) -> Design<Sum, Int<8>> {
    Design::new(
        name,
        |s: Sum| fesi! { do step <- !s.step; do x <- !s.total; s.total ::= #(add(x, step)); ret x },
    )
    .unwrap()
}

#[test]
fn designs_with_the_same_state_are_compared_step_by_step() {
    let hidden = |name, add: fn(Expr<Int<8>>, Expr<Int<8>>) -> Expr<Int<8>>| {
        Design::new(
            name,
            |s: Sum| fesi! { do step <- !s.step; do x <- !s.total; s.total ::= #(add(x, step)); ret x == 200 },
        )
    };
    let (a, b) =
        (hidden("plus", |x, y| x + y).unwrap(), hidden("minus", |x, y| x - !y - 1).unwrap());
    assert!(confirmed(&a.equivalent(&b).depth(1)));
}

#[test]
fn designs_may_hold_their_state_differently() {
    let down = Design::new(
        "down",
        |s: Sum| fesi! { do step <- !s.step; do x <- !s.total; s.total ::= x - step; ret -x },
    );
    assert!(confirmed(&up("up", |x, y| x + y).equivalent(&down.unwrap()).depth(1)));
}

#[test]
fn a_difference_is_shown_by_a_run() {
    let claim = up("plus", |x, y| x + y).equivalent(&up("or", |x, y| x | y)).depth(3);
    assert!(!confirmed(&claim));
    let failure = claim.prove().unwrap_err();
    assert!(failure.to_string().starts_with("error: `plus` is not equivalent to `or`"));
    assert!(failure.to_string().contains(" in `plus`, but "), "{failure}");
    assert_eq!(failure.trace().unwrap().cycles(), 3);
}

#[test]
fn initial_values_count() {
    #[derive(Clone, Copy, State)]
    struct Late {
        step: Input<Int<8>>,
        #[fesi(init = 1)]
        total: Reg<Int<8>>,
    }
    let late = Design::new(
        "late",
        |s: Late| fesi! { do step <- !s.step; do x <- !s.total; s.total ::= x + step; ret x },
    );
    let failure = up("plus", |x, y| x + y).equivalent(&late.unwrap()).prove().unwrap_err();
    assert!(
        failure.to_string().ends_with("the value is 0 in `plus`, but 1 in `late`"),
        "{failure}"
    );
}

#[test]
fn ports_must_match() {
    #[derive(Clone, Copy, State)]
    struct Other {
        stride: Input<Int<8>>,
    }
    let other = Design::new("other", |s: Other| fesi! { !s.stride }).unwrap();
    let failure = up("plus", |x, y| x + y).equivalent(&other).prove().unwrap_err(); // ports
    let expected = "error: `plus` and `other` do not have the same ports\n  --> ports\n   = only `plus` has `step`";
    assert_eq!(crate::text(include_str!("equivalence.rs"), failure), expected);
}

#[derive(Hardware)]
pub struct Pin {
    x: Int<8>,
}

#[derive(Hardware)]
pub struct Answer {
    y: Int<8>,
}

/// Every one of these has the same model.
#[derive(Clone, Default)]
pub struct Opaque<const MODULE: usize, const MODE: i64>;

impl<const MODULE: usize, const MODE: i64> ExternModule for Opaque<MODULE, MODE> {
    type Inputs = Pin;
    type Outputs = Answer;

    fn interface() -> Interface {
        Interface::new(["first", "second"][MODULE])
            .parameter("MODE", MODE)
            .clock("clock")
            .reset_low("run")
    }

    fn outputs(&self, pin: &Pin) -> Answer {
        Answer { y: pin.x }
    }
}

pub fn wrapper<M: ExternModule<Inputs = Pin, Outputs = Answer>>(offset: u8) -> Design<(), Int<8>> {
    let design = Design::build("wrapper", |builder| {
        let (port, unit): (Input<Int<8>>, Extern<M>) = (builder.add("port"), builder.add("unit"));
        (
            (),
            fesi! { do x <- !port; unit.drive(Pin { x: x + #(offset) }); do answer <- unit.outputs(); ret answer.y },
        )
    });
    design.unwrap()
}

#[test]
fn external_modules_are_equal_only_if_they_are_the_same_and_fed_the_same() {
    let design = wrapper::<Opaque<0, 0>>(0);
    design.validate().unwrap();
    design.equivalent(&wrapper::<Opaque<0, 0>>(0)).prove().unwrap();
    for other in
        [wrapper::<Opaque<1, 0>>(0), wrapper::<Opaque<0, 1>>(0), wrapper::<Opaque<0, 0>>(1)]
    {
        let failure = design.equivalent(&other).prove().unwrap_err();
        assert_eq!(failure.kind(), ErrorKind::Failed);
        assert!(
            failure.to_string().ends_with(
                "an external module is unknown logic here, whose outputs may be anything"
            )
        );
    }
}
