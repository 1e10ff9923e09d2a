//! Prints, checks and `finish!`.

use crate::line_at;
use fesi_runtime::ErrorKind;
use fesi_runtime::prelude::*;
use test_support::designs::{Agreed, run_free};

#[derive(Clone, Copy, State)]
struct Clock {
    now: Reg<Int<8>>,
}

fn with_clock(body: impl FnOnce(Expr<Int<8>>) -> Action<()>) -> Agreed<()> {
    let design =
        Design::new("events", |s: Clock| fesi! { do now <- !s.now; s.now ::= now + 1; body(now) });
    run_free(&design.unwrap(), 4)
}

fn printed(body: impl FnOnce(Expr<Int<8>>) -> Action<()>) -> String {
    String::from_utf8(with_clock(body).output).unwrap()
}

#[test]
fn numbers_print_as_in_rust() {
    let text = printed(|now| {
        fesi! {
            let x = now * 60;
            println!("{x} {x:x} {x:04x} {x:#b} {x:#06x} {x:05} {} {0:x} {:c} {}", x.signed(), now + b'a', x.zext::<100>() << 90)
        }
    });
    let line = |now: u8| {
        let x = now * 60;
        format!(
            "{x} {x:x} {x:04x} {x:#b} {x:#06x} {x:05} {} {0:x} {} {}\n",
            x as i8,
            (now + b'a') as char,
            u128::from(x) << 90
        )
    };
    assert_eq!(text, (0..4).map(line).collect::<String>());
}

#[derive(Debug, Hardware)]
enum Token {
    End,
    Pair(bool, Int<2>),
    Named { inner: Option<(Int<2>,)> },
}

#[test]
fn any_value_prints_as_its_debug_form() {
    let text = printed(|now| {
        fesi! {
            let n: Int<2> = now.low();
            let token = match n { 0 => Token::End, 1 => Token::Pair(true, n), _ => Token::Named { inner: Expr::some_if(n[0], (n,)) } };
            println!("{:?}", (token, [n[0], n[1]], ()))
        }
    });
    let named = |inner| Token::Named { inner };
    let tokens =
        [Token::End, Token::Pair(true, Int::new(1)), named(None), named(Some((Int::new(3),)))];
    let line = |(n, token)| format!("{:?}\n", (token, [n % 2 == 1, n >= 2], ()));
    assert_eq!(text, (0..4).zip(tokens).map(line).collect::<String>());
}

#[test]
fn user_text_stays_text() {
    let text = printed(|now| fesi! { if now == 0 { print!("100% %d \\n \"q\" {{}} */ é\t\n") } });
    assert_eq!(text, "100% %d \\n \"q\" {} */ é\t\n");
}

#[test]
fn prints_keep_their_order_and_need_their_action_to_commit() {
    let text = printed(|now| {
        let dot = fesi! { print!(".") };
        fesi! {
            print!("{now}");
            { print!("a"); assert now == 1 } orElse print!("b");
            dot; dot; dot.dry_run();
            assert now != 2
        }
    });
    assert_eq!(text, "0b..1a..");
}

#[test]
fn a_failed_check_names_its_cycle_and_line_after_the_cycle_commits() {
    let run = with_clock(|now| {
        fesi! {
            { check!(false); assert false } orElse {};
            check!(now < 2, "now is {now}, {:?}", Some(now[1]));
            print!("{now}")
        }
    });
    let failure = run.failure.unwrap();
    assert_eq!(failure.kind(), ErrorKind::Failed);
    assert_eq!(failure.message(), "check failed in cycle 2: now is 2, Some(true)");
    assert!(line_at(failure.place().unwrap()).starts_with("check!(now < 2"));
    assert_eq!(run.output, b"012");
}

#[test]
fn finish_ends_the_run_after_its_cycle() {
    let mut run = with_clock(|now| fesi! { if now == 1 { finish!() }; print!("{now}") });
    assert_eq!((&run.output[..], run.results.len(), run.failure), (&b"01"[..], 2, None));
    assert_eq!(run.simulator.step().unwrap_err().message(), "the design ran `finish` in cycle 1");
}
