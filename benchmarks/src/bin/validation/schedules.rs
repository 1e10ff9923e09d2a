//! Schedules of any length, in which each rule depends on those before it.

use fesi_runtime::Result;
use fesi_runtime::prelude::*;

/// What one rule can reach.
#[derive(Clone, Copy)]
pub struct Stage {
    go: Input<bool>,
    own: Reg<Option<Int<16>>>,
    next: Reg<Option<Int<16>>>,
    total: Reg<Int<16>>,
    table: RegFile<8, Int<16>>,
}

pub type Rule = fn(Stage) -> Action<()>;

pub const SHAPES: [(&str, Rule); 4] = [
    ("pipeline", pipeline),
    ("contended", contended),
    ("forwarded", forwarded),
    ("memory", memory),
];

/// Moves an item on if the rule before has made room.
fn pipeline(s: Stage) -> Action<()> {
    fesi! {
        do item <- !s.own;
        do ahead <- !s.next.forwarded();
        assert item.is_some() && ahead.is_none();
        s.next ::= Some(item.unwrap_or(0) + 1);
        s.own ::= None
    }
}

/// At most one of these fires.
fn contended(s: Stage) -> Action<()> {
    fesi! {
        do go <- !s.go;
        do item <- !s.own;
        do total <- !s.total;
        assert go;
        if item.is_some() { s.total ::= total + item.unwrap_or(0) } else { s.own ::= Some(total) }
    }
}

/// All of these fire, one sum after another.
fn forwarded(s: Stage) -> Action<()> {
    fesi! {
        do go <- !s.go;
        do item <- !s.own;
        do total <- !s.total.forwarded();
        if go { if item.is_some() { s.total ::= total + item.unwrap_or(0) } } else { s.total ::= total - 1 }
    }
}

/// These share a write port, and see each other's write.
fn memory(s: Stage) -> Action<()> {
    fesi! {
        do go <- !s.go;
        do item <- !s.own;
        let address = item.unwrap_or(0).low::<8>();
        do entry <- read s.table.forwarded() [: address];
        if go { write s.table [: address <- entry + 1] } else { s.own ::= Some(entry) }
    }
}

pub fn design(rule: Rule, rules: usize) -> Result<Design<()>> {
    Design::build("rules", |builder| {
        let (total, table, mut next) =
            (builder.add("total"), builder.add("table"), builder.add("last"));
        let schedule = (0..rules).fold(Schedule::new(), |schedule, index| {
            let (go, own) =
                (builder.add(format!("go{index}")), builder.add(format!("slot{index}")));
            let stage = Stage { go, own, next: std::mem::replace(&mut next, own), total, table };
            schedule.rule(format!("rule{index}"), rule(stage))
        });
        ((), schedule)
    })
}
