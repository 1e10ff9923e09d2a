//! Designs of any size, each growing in another direction.

use fesi_runtime::construct::{Block, or_else};
use fesi_runtime::prelude::*;
use fesi_runtime::{Builder, Circuit, Result};

type Word = Int<32>;

/// Builds a design of about this many nodes, or of this many rules.
pub type Generator = fn(usize) -> Result<Circuit>;

/// The designs that are sized in nodes.
pub const BY_NODES: [(&str, Generator); 4] =
    [("wide", wide), ("deep", deep), ("registers", registers), ("alternatives", alternatives)];

/// A design whose action is given two inputs.
fn with_inputs<T: Hardware>(
    body: impl FnOnce(&mut Builder, Expr<Word>, Expr<Word>) -> Action<T>,
) -> Result<Circuit> {
    let design = Design::build("scale", |builder| {
        let (a, b): (Input<Word>, Input<Word>) = (builder.add("a"), builder.add("b"));
        let mut block = Block::new();
        let (a, b) = (block.bind(fesi! { !a }), block.bind(fesi! { !b }));
        ((), block.end(body(builder, a, b)))
    });
    Ok(design?.into())
}

/// Independent terms, joined by a balanced tree.
fn wide(nodes: usize) -> Result<Circuit> {
    with_inputs(|_, a, b| {
        let mut level: Vec<Expr<Word>> = (1..=nodes / 4).map(|k| (a + k) & b).collect();
        while level.len() > 1 {
            level =
                level.chunks(2).map(|pair| pair[1..].iter().fold(pair[0], |x, y| x ^ y)).collect();
        }
        fesi! { ret #(level[0]) }
    })
}

/// One path through every node.
fn deep(nodes: usize) -> Result<Circuit> {
    with_inputs(|_, a, b| {
        let (mut block, mut x) = (Block::new(), a);
        for _ in 0..nodes / 4 {
            x = block.bind(fesi! { ret if x < b { x + a } else { x ^ b } });
        }
        block.end(fesi! { ret x })
    })
}

/// A line of registers, each with an enable of its own.
fn registers(nodes: usize) -> Result<Circuit> {
    with_inputs(|builder, a, b| {
        let (mut block, mut previous) = (Block::new(), a);
        for index in 0..nodes / 3 {
            let register: Reg<Word> = builder.add(format!("r{index}"));
            previous = block.bind(fesi! {
                do own <- !register;
                if own < b { register ::= own + previous };
                ret own
            });
        }
        block.end(fesi! { ret previous })
    })
}

/// A chain of `orElse`, whose arms all write one register.
fn alternatives(nodes: usize) -> Result<Circuit> {
    with_inputs(|builder, a, b| {
        let found: Reg<Word> = builder.add("found");
        let arm = |k: usize| fesi! { when a == #(k) do found ::= b + #(k) };
        (1..=nodes / 5).map(arm).reduce(or_else).expect("there are arms")
    })
}

/// A ring of stages that pass words on, and all of which compete for a counter and a memory.
pub fn schedule(rules: usize) -> Result<Circuit> {
    let design = Design::build("scale", |builder| {
        let slots: Vec<Reg<Option<Word>>> =
            (0..rules).map(|i| builder.add(format!("s{i}"))).collect();
        let (moves, log): (Reg<Word>, RegFile<8, Word>) =
            (builder.add("moves"), builder.add("log"));
        let rule = |schedule: Schedule, index: usize| {
            let (from, to) = (slots[(index + 1) % rules], slots[index]);
            let pass = fesi! {
                do next <- !to.forwarded();
                do own <- !from;
                assert own.is_some() && next.is_none();
                let word = own.unwrap_or(0);
                do count <- !moves.forwarded();
                if word[0] { write log [: count.low() <- word] };
                moves ::= count + 1;
                from ::= None;
                to ::= Some(word + 1)
            };
            schedule.rule(format!("pass{index}"), pass)
        };
        ((), (0..rules).fold(Schedule::new(), rule))
    });
    Ok(design?.into())
}
