//! Rust as the metalanguage: calls, splices, loops and macros.

use fesi_runtime::prelude::*;
use test_support::designs::{matches_model, run_free};

fn sum(items: &[Expr<Int<8>>], depth: usize) -> Expr<Int<8>> {
    match items {
        [only] => *only + depth,
        _ => sum(&items[..items.len() / 2], depth + 1) + sum(&items[items.len() / 2..], depth + 1),
    }
}

fn twice<T: Hardware>(x: Expr<T>, step: impl Fn(Expr<T>) -> Action<T>) -> Action<T> {
    fesi! { do y <- step(x); step(y) }
}

fn select<T: Hardware>(first: Expr<bool>, a: Expr<T>, b: Expr<T>) -> Expr<T> {
    fesi_runtime::construct::mux(first, a, b)
}

fn doubled(x: Int<8>) -> Int<8> {
    Int::new(x.get() * 2)
}

#[test]
fn calls_take_signals_constants_and_plain_values() {
    matches_model(
        &[[1, 2, 3, 4].map(Int::<8>::new)],
        |x| {
            let (items, n) = (x.items(), 2_usize);
            fesi! {
                let offset = #(n + 1);
                do quadrupled <- twice(x[offset], |v| fesi! { ret v + v });
                ret [sum(&items, 0), sum(&items[..n], #(n * 5)), quadrupled, select(true, 7, x[0]), doubled(21), items[n - 1] + n]
            }
        },
        |_| [18, 25, 16, 7, 42, 4].map(Int::new),
    );
}

#[test]
fn functions_return_expressions_and_tuples_of_them() {
    fn ordered(a: Expr<Int<8>>, b: Expr<Int<8>>) -> (Expr<Int<8>>, Expr<Int<8>>) {
        *expr! { let swap = b < a; if swap { (b, a) } else { (a, b) } }
    }
    matches_model(
        &[[3, 9, 4], [9, 3, 1]].map(|items| items.map(Int::<8>::new)),
        |x| {
            let least = x.items().into_iter().reduce(|a, b| expr!(ordered(a, b).0)).unwrap();
            let both = [least, x.items()[0]];
            fesi! { let (low, high) = ordered(x[0], x[1]); ret (high - low, both) }
        },
        |x| (Int::new(6), [x.into_iter().min().unwrap(), x[0]]),
    );
}

#[test]
fn plain_values_are_cast() {
    let (index, byte) = (5, SInt::<8>::new(-2));
    matches_model(
        &[true],
        |x| fesi! { ret (concat!(x, index as Int<3>) as Int<4>, byte as Int<12>, #(index + 1) as SInt<4>) },
        |_| (Int::new(0b1101), Int::new(0xffe), SInt::new(6)),
    );
}

#[derive(Clone, Copy, State)]
struct Counter {
    count: Reg<Int<4>>,
}

impl Counter {
    fn add(self, step: Expr<Int<4>>) -> Action<Int<4>> {
        fesi! { do old <- !self.count; self.count ::= old + step; ret old }
    }

    fn unless_full(self, action: Action<()>) -> Action<()> {
        fesi! { do count <- !self.count; if count < 3 { action } }
    }
}

#[derive(Clone, Copy, State)]
struct Bank {
    counters: [Counter; 3],
    flag: Reg<Int<4>>,
}

#[test]
fn loops_unroll_over_modules() {
    let design = Design::new("bank", |s: Bank| {
        fesi! {
            for (i, counter) in s.counters.iter().enumerate() { counter.add(#(i + 1)); }
            s.counters[0].unless_full({ do x <- !s.counters[2].count; s.flag ::= x });
        }
    });
    let design = design.unwrap();
    let (s, sim) = (design.state(), run_free(&design, 5).simulator);
    assert_eq!(s.counters.map(|counter| sim.get(counter.count).unwrap()), [5, 10, 15]);
    assert_eq!(sim.get(s.flag).unwrap(), 6);
}

macro_rules! scaled {
    ($x:expr, $by:literal, $ty:ty) => {
        fesi! { let product: $ty = $x * $by; ret product }
    };
}

#[test]
fn macro_fragments_keep_their_precedence() {
    matches_model(&[Int::<8>::new(4)], |x| scaled!(x + 1, 3, Int<8>), |_| Int::new(15));
}

#[test]
#[allow(clippy::just_underscores_and_digits)]
fn the_expansion_does_not_capture_the_users_names() {
    matches_model(
        &[Int::<8>::new(4)],
        |x| {
            fesi! {
                let (read, write, check, when) = (x, x + 1, x + 2, x == 4);
                let __1 = read + write;
                do __2 <- ret match check { 6 => __1, _ => 0 };
                if when { ret __2 + write } else { ret read }
            }
        },
        |_| Int::new(14),
    );
}
