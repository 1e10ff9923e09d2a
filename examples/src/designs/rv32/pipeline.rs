//! The core: fetch, decode, execute and write back, each a rule.
//!
//! The rules run from the oldest instruction to the youngest, so that each stage finds the latch
//! after it already emptied. A stage stalls by aborting. Write-back discards the younger
//! instructions by clearing their latches, and their rules then conflict with it and do not fire.

use super::alu::{alu, holds};
use super::bus::{Access, Platform, is_aligned, loaded, store};
use super::decoder::{decode, predict};
use super::isa::{Cause, Instruction, Operation, Register, Trap, Word};
use super::latch::Latch;
use super::muldiv::MulDiv;
use fesi_runtime::prelude::*;

/// The state of the core.
#[derive(Clone, Copy, State)]
pub struct Core {
    /// `x0` to `x31`. Nothing writes `x0`.
    pub registers: RegFile<5, Word>,
    /// The address of the instruction that is on its way from memory, or else of the next to fetch.
    #[fesi(init = 0x8000_0000)]
    pc: Reg<Word>,
    fetching: Latch<()>,
    decoded: Latch<Decoded>,
    rs1: Operand,
    rs2: Operand,
    executed: Latch<Executed>,
    muldiv: MulDiv,
}

#[derive(Clone, Copy, Hardware)]
struct Decoded {
    pc: Word,
    instruction: Instruction,
}

#[derive(Clone, Copy, Hardware)]
struct Executed {
    pc: Word,
    /// The result, or the address of a load.
    value: Word,
    /// Where the program goes on, if it was `mispredicted`.
    target: Word,
    mispredicted: bool,
    rd: Register,
    operation: Operation,
    trap: Option<Cause>,
}

/// A source register of the decoded instruction.
#[derive(Clone, Copy, State)]
struct Operand {
    /// Synthesis makes this the output register of a block RAM.
    #[fesi(no_reset)]
    stored: Reg<Word>,
    source: Reg<Source>,
}

#[derive(Clone, Copy, Hardware)]
enum Source {
    RegisterFile,
    /// The instruction ahead has the value, and has yet to write it back.
    Bypass,
    /// The instruction ahead is still waiting for the value.
    Pending,
}

impl Core {
    /// The rules. `write_back` fires once for each instruction that completes.
    pub fn rules(self, platform: impl Platform) -> Schedule {
        Schedule::new()
            .rule("trap", self.trap(platform))
            .rule("write_back", self.write_back(platform))
            .rule("muldiv", self.muldiv.step())
            .rule("execute", self.execute(platform))
            .rule("decode", self.decode(platform))
            .rule("read_registers", self.read_registers())
            .rule("fetch", self.fetch(platform))
    }

    fn fetch(self, platform: impl Platform) -> Action<()> {
        fesi! {
            // A discarded fetch must still be answered before the bus is free.
            platform.fetched();
            do pc <- !self.pc.forwarded();
            platform.fetch(pc);
            self.fetching.put(())
        }
    }

    fn decode(self, platform: impl Platform) -> Action<()> {
        fesi! {
            self.fetching.take();
            do pc <- !self.pc;
            do response <- platform.fetched();
            let instruction = decode(response.data);
            let unmapped = Operation::Trap(Cause::UnmappedFetch);
            let operation = if response.fault { unmapped } else { instruction.operation };
            self.decoded.put(Decoded { pc, instruction: Instruction { operation, ..instruction } });
            self.pc ::= predict(pc, response.data)
        }
    }

    /// Reads the operands of the instruction that executes next. It does so in every cycle, so
    /// that they stay fresh while that instruction is stalled.
    fn read_registers(self) -> Action<()> {
        fesi! {
            do (_, next) <- self.decoded.next();
            self.read_register(self.rs1, next.instruction.rs1);
            self.read_register(self.rs2, next.instruction.rs2)
        }
    }

    fn read_register(self, operand: Operand, register: Expr<Register>) -> Action<()> {
        fesi! {
            do stored <- read self.registers.forwarded() [: register];
            operand.stored ::= stored;
            do (any_ahead, ahead) <- self.executed.next();
            operand.source ::= match ahead.operation {
                _ if !any_ahead || ahead.rd != register || register == 0 => Source::RegisterFile,
                Operation::Load(..) | Operation::MulDiv(_) => Source::Pending,
                _ => Source::Bypass,
            }
        }
    }

    fn operand(self, operand: Operand) -> Action<Word> {
        fesi! {
            do source <- !operand.source;
            do stored <- !operand.stored;
            do ahead <- !self.executed.item;
            assert source != Source::Pending;
            ret if source == Source::Bypass { ahead.value } else { stored }
        }
    }

    fn execute(self, platform: impl Platform) -> Action<()> {
        fesi! {
            do Decoded { pc, instruction } <- self.decoded.take();
            let Instruction { operation, immediate, rd, .. } = instruction;
            do a <- self.operand(self.rs1);
            do rs2 <- self.operand(self.rs2);
            let b = if instruction.uses_immediate { immediate } else { rs2 };
            let (address, following, relative) = (a + b, pc + 4, pc + immediate);

            // `predict` has taken a JAL or a backward branch already.
            let backward = immediate[31];
            let taken = match operation {
                Operation::Branch(condition) => holds(condition, a, b),
                _ => matches!(operation, Operation::Jal),
            };
            let (mispredicted, target) = match operation {
                Operation::Branch(_) => (taken != backward, if backward { following } else { relative }),
                Operation::Jalr => (true, address),
                _ => (matches!(operation, Operation::FenceI), following),
            };
            let value = match operation {
                Operation::Alu(op) => alu(op, a, b),
                Operation::Jal | Operation::Jalr => following,
                Operation::Auipc => relative,
                _ => address,
            };

            do trap <- match operation {
                Operation::Load(size, _) => {
                    let aligned = is_aligned(size, address);
                    // With no lanes the data does not matter, and a store's costs no gates.
                    if aligned { platform.access(Access { lanes: 0, ..store(size, address, rs2) }) };
                    ret Expr::some_if(!aligned, Cause::MisalignedLoad)
                }
                Operation::Store(size) => {
                    let aligned = is_aligned(size, address);
                    if aligned { platform.access(store(size, address, rs2)) };
                    ret Expr::some_if(!aligned, Cause::MisalignedStore)
                }
                Operation::MulDiv(op) => { self.muldiv.start(op, a, rs2); ret None }
                Operation::Jalr => ret Expr::some_if(address[1], Cause::MisalignedJump),
                Operation::Trap(cause) => ret Some(cause),
                _ => ret Expr::some_if(taken && immediate[1], Cause::MisalignedJump),
            };
            self.executed.put(Executed { pc, value, target, mispredicted, rd, operation, trap })
        }
    }

    fn write_back(self, platform: impl Platform) -> Action<()> {
        fesi! {
            do executed <- self.executed.take();
            assert executed.trap.is_none();
            do value <- match executed.operation {
                Operation::Load(size, unsigned) => {
                    do response <- platform.accessed();
                    assert !response.fault;
                    ret loaded(size, unsigned, executed.value, response.data)
                }
                Operation::Store(_) => {
                    do response <- platform.accessed();
                    assert !response.fault;
                    ret executed.value
                }
                Operation::MulDiv(_) => self.muldiv.result(),
                _ => ret executed.value,
            };
            if executed.rd != 0 { write self.registers [: executed.rd <- value] };
            if executed.mispredicted {
                self.fetching.clear();
                self.decoded.clear();
                self.pc ::= executed.target & 0xffff_fffc
            }
        }
    }

    /// An instruction that traps never leaves its latch, and so holds up all that follow it.
    fn trap(self, platform: impl Platform) -> Action<()> {
        let if_fault = |cause: Cause| {
            fesi! {
                do response <- platform.accessed();
                assert response.fault;
                ret #(cause)
            }
        };
        fesi! {
            do Executed { pc, trap, operation, .. } <- self.executed.peek();
            do cause <- match (trap, operation) {
                (Some(cause), _) => ret cause,
                (None, Operation::Load(..)) => if_fault(Cause::UnmappedLoad),
                _ => when matches!(operation, Operation::Store(_)) do if_fault(Cause::UnmappedStore),
            };
            platform.trap(Trap { pc, cause })
        }
    }

    /// The address of the instruction in write-back, for a test bench to follow the program by.
    pub fn completing(self, simulator: &Simulator) -> fesi_runtime::Result<Word> {
        Ok(simulator.get(self.executed.item)?.pc)
    }
}
