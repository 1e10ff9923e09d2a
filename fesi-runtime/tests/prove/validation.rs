//! The compiler theorem on designs that are awkward for it.

use fesi_runtime::construct::or_else;
use fesi_runtime::prelude::*;

#[derive(Clone, Copy, State)]
struct Wide {
    pick: Input<Int<20>>,
    a: Input<SInt<129>>,
    b: Reg<SInt<129>>,
    low: Reg<SInt<65>>,
    table: RegFile<32, SInt<129>>,
}

#[test]
fn wide_arithmetic_behind_rewritten_control_is_proved() {
    let design = Design::new("wide", |s: Wide| {
        fesi! {
            do pick <- !s.pick;
            do a <- !s.a;
            do b <- !s.b;
            let (p, q) = (pick == 77, pick < 9);
            let x = if (p && q) || (p && !q) { a } else { b };
            do y <- read s.table [: x.unsigned().low::<32>()];
            s.low ::= (x * y).low::<65>();
            when x / y != a do write s.table [: 5 <- x % y] orElse s.b ::= y / x
        }
    });
    let statement =
        "proved: the compiled circuit of `wide` equals its source, for all states and inputs";
    assert_eq!(design.unwrap().validate().unwrap().to_string(), statement);
}

#[test]
fn a_long_chain_needs_no_stack() {
    let chain = |s: Wide| {
        let arms = |pick: Expr<Int<20>>| {
            let arm = |n: u32| fesi! { assert pick == #(n); s.low ::= #(n / 2) };
            (1..2_000).fold(arm(0), |rest, n| or_else(arm(n), rest))
        };
        fesi! { do pick <- !s.pick; #(arms(pick)) }
    };
    let prove = move || {
        let design = Design::new("chain", chain).unwrap();
        design.validate().map(|_| assert_eq!(design.lints(), []))
    };
    std::thread::Builder::new()
        .stack_size(256 << 10)
        .spawn(prove)
        .unwrap()
        .join()
        .unwrap()
        .unwrap();
}

#[test]
fn an_event_that_cannot_happen_may_be_left_out() {
    let design = Design::new("events", |s: Wide| {
        let show = fesi! { do pick <- !s.pick; println!("{}", pick) };
        fesi! {
            do pick <- !s.pick;
            let (p, q) = (pick < 5, pick > 90);
            if (p && q) && (!p || !q) { #(show) };
            println!("between");
            if q { #(show) };
            if (p && q) && (!q || !p) { #(show) };
            if p { #(show) }
        }
    });
    design.unwrap().validate().unwrap();
}
