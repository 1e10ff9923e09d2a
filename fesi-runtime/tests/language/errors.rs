//! Mistakes that show while a design is built or driven: each is an error with the user's line.

use crate::{line_at, refused};
use fesi_runtime::construct::{Block, read, ret};
use fesi_runtime::prelude::*;
use std::cell::Cell;

#[derive(Clone, Copy, State)]
struct One {
    r: Reg<Int<4>>,
    file: RegFile<1, Int<4>>,
}

fn idle() -> Design<One> {
    Design::new("idle", |_: One| fesi! {}).unwrap()
}

#[test]
fn a_duplicate_name() {
    #[derive(Clone, Copy, State)]
    struct Twice {
        r: Reg<bool>,
        #[fesi(flatten)]
        inner: One,
    }
    let result = Design::new("twice", |s: Twice| fesi! { s.r ::= true; s.inner.r ::= 1 });
    let error = refused(result, "the name `r` is declared twice", "r: Reg<Int<4>>");
    let first = error
        .to_string()
        .lines()
        .find_map(|line| Some(line_at(line.split_once("first declared at ")?.1)));
    assert_eq!(first.unwrap(), "r: Reg<bool>,");

    let rules =
        Design::new("rules", |(): ()| Schedule::new().rule("a", fesi! {}).rule("a", fesi! {}));
    refused(rules, "the rule `a` is declared twice", ".rule(");
}

#[test]
fn a_handle_from_another_design() {
    let foreign = idle().state();
    let result = Design::new("thief", |_: One| {
        fesi! {
            let x = 1;
            foreign.r ::= x
        }
    });
    refused(result, "this handle belongs to another design", "foreign.r ::= x");
    let result = idle().simulator().get(foreign.r);
    refused(result, "this handle belongs to another design", ".get(foreign.r)");
}

#[test]
fn an_expression_from_another_design_or_from_none() {
    let kept = Cell::new(None);
    Design::new("first", |(): ()| {
        kept.set(Some(true.into_expr()));
        fesi! {}
    })
    .unwrap();
    let result = Design::new("second", |(): ()| fesi! { assert #(kept.get().unwrap()) });
    refused(
        result,
        "this uses an expression or action that was built for another design",
        "assert #(",
    );

    let early = fesi! { ret true };
    let result = Design::new("late", |(): ()| early);
    refused(
        result,
        "this uses an expression or action that was built outside any design",
        "\"late\"",
    );
}

#[test]
fn a_variable_that_leaks_from_its_branch() {
    let result = Design::new("leak", |s: One| {
        let leaked = Cell::new(None);
        let keep = |x: Expr<Int<4>>| {
            leaked.set(Some(x + 1));
            fesi! {}
        };
        fesi! {
            if false {
                do x <- !s.r;
                keep(x)
            };
            s.r ::= #(leaked.get().unwrap())
        }
    });
    let error = refused(result, "a variable is used outside the block that bound it", "s.r ::= #(");
    let bound =
        error.to_string().lines().find_map(|line| Some(line_at(line.split_once("bound at ")?.1)));
    assert_eq!(bound.unwrap(), "do x <- !s.r;");
}

#[test]
fn a_variable_from_a_block_that_never_ends() {
    let result = Design::new("open", |s: One| {
        let (mut outer, mut inner) = (Block::new(), Block::new());
        let (x, y) = (outer.bind(read(s.r)), inner.bind(read(s.r)));
        outer.end(ret(x + y))
    });
    refused(result, "a variable is used outside the block that bound it", "outer.end(");
}

#[test]
fn values_and_ranges_that_only_the_generator_knows() {
    let (big, low) = (16, 2);
    let result = Design::new("d", |s: One| fesi! { s.r ::= big });
    refused(result, "16 does not fit in `Int<4>`", "s.r ::= big");
    let result = Design::new("d", |s: One| fesi! { do x <- !s.r; ret x[low + 2] });
    refused(result, "index 4 is out of range for a length of 4", "x[low + 2]");
    let result = Design::new("d", |s: One| fesi! { do x <- !s.r; s.r ::= x[low..] });
    refused(result, "the range 2..4 has 2 bits, but it is used as 4", "x[low..]");
    let result = Design::new("d", |(): ()| ret(Expr::<[bool; 2]>::from_items(&[])));
    refused(result, "expected 2 items, but got 0", "from_items");
}

#[test]
fn a_plain_function_given_a_signal() {
    fn flip(x: bool) -> bool {
        !x
    }
    let error = Design::new("d", |s: One| fesi! { do x <- !s.r; ret flip(x[0]) }).unwrap_err();
    assert!(
        error.message().ends_with("flip` works on plain values, but it is given a signal"),
        "{error}"
    );
}

#[test]
fn limits_on_width_and_depth() {
    let result =
        Design::build("d", |builder| (builder.add::<Reg<Int<{ 1 << 40 }>>>("r"), fesi! {}));
    refused(result, "this value has 1099511627776 bits, and the limit is 1048576", "builder.add");
    let result = Design::build("d", |builder| (builder.add::<RegFile<70, bool>>("m"), fesi! {}));
    refused(result, "this memory has 70 address bits, and the limit is 32", "builder.add");
    let result =
        Design::new("d", |(): ()| (0..60).fold(fesi! { print!("x") }, |a, _| fesi! { a; a }));
    refused(result, "this action has more than 1048576 prints and checks", "a; a");
}

#[test]
fn a_test_bench_that_gives_too_much_changes_nothing() {
    let design = idle();
    let (s, mut sim) = (design.state(), design.simulator());
    sim.load(s.file, [7]).unwrap();
    let result = sim.set(s.r, 16);
    refused(result, "16 does not fit in `Int<4>`", "sim.set");
    let result = sim.read(s.file, 2);
    refused(result, "address 2 is past the end of `file`, which has 2 entries", "sim.read");
    let result = sim.load(s.file, [1, 2, 3]);
    refused(result, "the memory has 2 entries, but more are given", "sim.load");
    assert_eq!(sim.dump(s.file).unwrap().collect::<Vec<_>>(), [7, 0]);
}

#[test]
fn designs_build_on_many_threads_inside_each_other_and_after_a_panic() {
    let build = |n: u8| {
        let panicked = std::panic::catch_unwind(|| {
            Design::new("d", |_: One| -> Action<()> { panic!("on purpose") })
        });
        assert!(panicked.is_err());
        let design = Design::new("outer", |s: One| {
            let inner = Design::new("inner", |(): ()| fesi! { ret #(n) as Int<4> }).unwrap();
            let constant = inner.simulator().step().unwrap().unwrap();
            fesi! { do x <- !s.r; ret x + constant }
        });
        design.unwrap().simulator().step().unwrap()
    };
    let threads: Vec<_> = (0..8).map(|n| std::thread::spawn(move || build(n))).collect();
    for (n, thread) in threads.into_iter().enumerate() {
        assert_eq!(thread.join().unwrap(), Some(Int::new(n as u128)));
    }
}
