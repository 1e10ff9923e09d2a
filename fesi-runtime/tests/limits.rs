//! Very deep designs need little stack, and designs past a limit are refused in little memory.

use fesi_runtime::build::Validation;
use fesi_runtime::construct::{Block, mux, or_else, read, ret, write};
use fesi_runtime::prelude::*;
use std::process::Command;

const LINKS: usize = 100_000;

#[derive(Clone, Copy, State)]
struct Chain {
    key: Input<Int<20>>,
    found: Reg<Int<20>>,
}

/// The bit of the key that a link tests, and the value that it then gives. The links share a few
/// of each, which keeps these tests short; only the last one tests the top bit.
type Link = (Expr<bool>, Expr<Int<20>>);

/// Builds, simulates on every engine, emits and drops a design that stores the value of the first
/// link whose bit is set.
fn survives_a_small_stack(body: fn(Reg<Int<20>>, Vec<Link>) -> Action<()>) {
    let chain = move |s: Chain| {
        let mut block = Block::new();
        let bits = block.bind(read(s.key)).bools();
        let link = |at: usize| if at + 1 == LINKS { 19 } else { at % 19 };
        let links = (0..LINKS).map(link).map(|bit| (bits[bit], (100 + bit).into_expr()));
        block.end(body(s.found, links.collect()))
    };
    let run = move || {
        let design = Design::new("chain", chain).unwrap();
        for engine in [Engine::Interpreter, Engine::Rtl, Engine::Jit] {
            let (s, mut sim) = (design.state(), design.simulator_on(engine));
            for (key, found) in [(0b1100, 102), (1 << 19, 119), (0, 1)] {
                sim.set(s.key, key).unwrap();
                assert_eq!(sim.step().unwrap(), Some(()));
                assert_eq!(sim.get(s.found).unwrap(), found, "on {engine:?}");
            }
        }
        let choices = design.verilog_with(Validation::Skip).unwrap().matches('?').count();
        assert!(choices > LINKS / 2, "only {choices} links reached the back end");
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap();
}

#[test]
fn a_chain_of_alternatives_needs_little_stack() {
    survives_a_small_stack(|found, links| {
        let arm = |&(bit, value): &Link| fesi! { when bit do found ::= value };
        // One half leans to the left, and the other to the right.
        let (left, right) = links.split_at(LINKS / 2);
        let last = fesi! { found ::= 1 };
        let right = right.iter().rev().fold(last, |rest, link| or_else(arm(link), rest));
        or_else(left.iter().map(arm).reduce(or_else).unwrap(), right)
    });
}

#[test]
fn a_chain_of_muxes_needs_little_stack() {
    survives_a_small_stack(|found, links| {
        let link = |rest, &(bit, value): &Link| mux(bit, value, rest);
        write(found, links.iter().rev().fold(1.into_expr(), link))
    });
}

/// Runs the calling test again in a process that may map only so much memory, and there `body`.
fn within_memory(mebibytes: usize, body: impl FnOnce()) {
    if std::env::var_os("FESI_TEST_CAPPED").is_some() {
        return body();
    }
    let output = Command::new("sh")
        .args(["-c", &format!("ulimit -v {} && exec \"$@\"", mebibytes << 10), "sh"])
        .arg(std::env::current_exe().unwrap())
        .args(["--exact", std::thread::current().name().expect("the name of the test")])
        .env("FESI_TEST_CAPPED", "1")
        .output()
        .unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && text.contains("1 passed"), "{text}");
}

fn assert_refused<S, T>(design: fesi_runtime::Result<Design<S, T>>, message: &str) {
    let error = design.unwrap_err();
    assert_eq!(error.message(), message);
    assert!(error.place().is_some_and(|place| place.contains("limits.rs")), "{error}");
}

#[test]
fn a_value_that_is_too_wide_is_refused() {
    type Huge = [[Int<1024>; 1 << 15]; 1 << 15];
    let message = "this value has 1099511627776 bits, and the limit is 1048576";
    within_memory(512, || {
        let stored = Design::build("wide", |b| (b.add::<Reg<Huge>>("huge"), fesi! {}));
        assert_refused(stored, message);
        let computed = Design::new("wide", |s: Chain| {
            let mut block = Block::new();
            let key = block.bind(read(s.key));
            block.end(ret(key.zext::<{ 1 << 40 }>().parity()))
        });
        assert_refused(computed, message);
    });
}

#[test]
fn a_memory_that_is_too_large_is_refused() {
    within_memory(512, || {
        let design = Design::build("deep", |b| (b.add::<RegFile<33, bool>>("deep"), fesi! {}));
        assert_refused(design, "this memory has 33 address bits, and the limit is 32");
    });
}

#[test]
fn a_design_with_too_many_nodes_is_refused() {
    within_memory(1280, || {
        let design = Design::build("large", |builder| {
            let mut block = Block::new();
            let word = block.bind(read(builder.add::<Input<Int<4096>>>("word")));
            // About 400 million nodes, if it ran to the end.
            ((), block.end(ret((0..100_000).fold(word, |word, _| word.reverse_bits()))))
        });
        assert_refused(design, "the design has more than 8000000 operators and actions");
    });
}

#[test]
fn a_memory_with_32_address_bits_holds_only_what_is_written() {
    #[derive(Clone, Copy, State)]
    struct Sparse {
        at: Input<Int<32>>,
        #[fesi(init = 7)]
        words: RegFile<32, Int<64>>,
    }

    within_memory(512, || {
        let body = |s: Sparse| {
            fesi! { do at <- !s.at; do x <- read s.words [: at]; write s.words [: at <- x + 1]; ret x }
        };
        let design = Design::new("sparse", body).unwrap();
        for engine in [Engine::Interpreter, Engine::Rtl, Engine::Jit] {
            let mut sim = design.simulator_on(engine);
            for (at, old) in [(u32::MAX, 7), (0, 7), (u32::MAX, 8)] {
                sim.set(design.state().at, at).unwrap();
                assert_eq!(sim.step().unwrap(), Some(Int::new(old)), "on {engine:?}");
            }
        }
    });
}
