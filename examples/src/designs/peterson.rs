//! Peterson's algorithm: mutual exclusion between two processes that share only plain variables.

use fesi_runtime::{Result, prelude::*};

/// What a process does next. Each step reads or writes at most one shared variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hardware)]
pub enum Step {
    /// Raise its own flag.
    Ask,
    /// Offer to be the one that waits.
    Defer,
    /// Enter if the other's flag is down.
    TestFlag,
    /// Enter if the other has deferred since.
    TestVictim,
    /// It is in the critical section, and leaves by lowering its flag.
    Critical,
}

/// The two processes, and what they share.
#[derive(Clone, Copy, State)]
pub struct Peterson {
    /// The process that takes a step in this cycle, so any interleaving can happen.
    pub running: Input<Int<1>>,
    /// Which processes are in their critical sections.
    pub critical: [Output<bool>; 2],
    /// The program counters.
    pub step: [Reg<Step>; 2],
    /// Which processes want to enter, or have.
    pub flag: [Reg<bool>; 2],
    /// The process that deferred last.
    pub victim: Reg<Int<1>>,
}

impl Peterson {
    /// One step of process `me`, if it is running.
    pub fn process(self, me: usize) -> Action<()> {
        fesi! {
            do running <- !self.running;
            assert running == me;
            do step <- !self.step[me];
            do next <- match step {
                Step::Ask => { self.flag[me] ::= true; ret Step::Defer }
                Step::Defer => { self.victim ::= me; ret Step::TestFlag }
                Step::TestFlag => {
                    do contested <- !self.flag[1 - me];
                    ret if contested { Step::TestVictim } else { Step::Critical }
                }
                Step::TestVictim => {
                    do victim <- !self.victim;
                    ret if victim == me { Step::TestFlag } else { Step::Critical }
                }
                Step::Critical => { self.flag[me] ::= false; ret Step::Ask }
            };
            self.step[me] ::= next
        }
    }

    /// Drives the outputs.
    pub fn show(self) -> Action<()> {
        fesi! {
            for me in 0..2 { do step <- !self.step[me]; self.critical[me] ::= step == Step::Critical }
        }
    }
}

/// The design `peterson`.
pub fn design() -> Result<Design<Peterson>> {
    Design::new("peterson", |s: Peterson| {
        Schedule::new()
            .rule("show", s.show())
            .rule("process0", s.process(0))
            .rule("process1", s.process(1))
    })
}
