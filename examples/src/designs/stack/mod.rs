//! The paper's stack machine, for any width. It runs one instruction a cycle.

pub mod assembler;
pub mod specification;

use fesi_runtime::{Result, prelude::*};

/// The program that [`design`] powers up with. It halts with Fibonacci(10) in `store[0]`.
pub const FIBONACCI: &str = include_str!("fibonacci.asm");

/// What an instruction does. Of two operands on the stack, `a` was pushed before `b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hardware)]
#[fesi(tag_width = 4)]
pub enum Opcode {
    /// Pushes the operand.
    Const,
    /// Pushes the variable that the operand numbers.
    Var,
    /// Pops into the variable that the operand numbers.
    SetVar,
    /// Replaces `a` and `b` with `a + b`.
    Add,
    /// Replaces `a` and `b` with `a - b`.
    Sub,
    /// Goes to `pc + 1 + operand`.
    Bfwd,
    /// Goes to `pc + 1 - operand`.
    Bbwd,
    /// Pops `a` and `b`, and branches forwards if `a == b`.
    Beq,
    /// Likewise if `a != b`.
    Bne,
    /// Likewise if `a <= b`, unsigned.
    Ble,
    /// Likewise if `a > b`, unsigned.
    Bgt,
    /// Aborts. As the last variant, it also stands for the unused opcodes 12 to 15.
    Halt,
}

/// An instruction, whose word is `operand << 4 | opcode`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hardware)]
pub struct Instruction<const N: usize> {
    /// What it does.
    pub opcode: Opcode,
    /// A constant, the number of a variable, or the distance of a branch.
    pub operand: Int<N>,
}

impl<const N: usize> Instruction<N> {
    /// The word in a memory image. It does not build for a machine of more than 60 bits.
    pub fn word(self) -> u64 {
        const { assert!(N <= 60, "the instruction does not fit in a `u64`") };
        u64::from(self.operand) << 4 | self.opcode as u64
    }
}

/// The state of a machine whose values and addresses have `N` bits. All of them wrap.
#[derive(Clone, Copy, State)]
pub struct Machine<const N: usize> {
    /// The program.
    pub code: RegFile<N, Instruction<N>>,
    /// The address of the instruction to run.
    pub pc: Reg<Int<N>>,
    /// The operands.
    pub stack: RegFile<N, Int<N>>,
    /// The first free slot of the stack.
    pub sp: Reg<Int<N>>,
    /// The variables.
    pub store: RegFile<N, Int<N>>,
}

impl<const N: usize> Machine<N> {
    /// Runs one instruction. It aborts at `halt`.
    pub fn step(self) -> Action<()> {
        fesi! {
            do pc <- !self.pc;
            do instruction <- read self.code [: pc];
            let Instruction { opcode, operand } = instruction;
            let next = pc + 1;
            let ahead = next + operand;
            do target <- match opcode {
                Opcode::Const => { self.push(operand); ret next }
                Opcode::Var => { do x <- read self.store [: operand]; self.push(x); ret next }
                Opcode::SetVar => { do x <- self.pop(); write self.store [: operand <- x]; ret next }
                Opcode::Add => { do (a, b) <- self.top_two(); self.replace_two(a + b); ret next }
                Opcode::Sub => { do (a, b) <- self.top_two(); self.replace_two(a - b); ret next }
                Opcode::Bfwd => ret ahead,
                Opcode::Bbwd => ret next - operand,
                Opcode::Beq => { do (a, b) <- self.pop_two(); ret if a == b { ahead } else { next } }
                Opcode::Bne => { do (a, b) <- self.pop_two(); ret if a != b { ahead } else { next } }
                Opcode::Ble => { do (a, b) <- self.pop_two(); ret if a <= b { ahead } else { next } }
                Opcode::Bgt => { do (a, b) <- self.pop_two(); ret if a > b { ahead } else { next } }
                Opcode::Halt => { assert false; ret pc }
            };
            self.pc ::= target
        }
    }

    fn push(self, value: Expr<Int<N>>) -> Action<()> {
        fesi! { do sp <- !self.sp; write self.stack [: sp <- value]; self.sp ::= sp + 1 }
    }

    fn pop(self) -> Action<Int<N>> {
        fesi! { do sp <- !self.sp; self.sp ::= sp - 1; read self.stack [: sp - 1] }
    }

    fn top_two(self) -> Action<(Int<N>, Int<N>)> {
        fesi! {
            do sp <- !self.sp;
            do a <- read self.stack [: sp - 2];
            do b <- read self.stack [: sp - 1];
            ret (a, b)
        }
    }

    /// Two calls of `pop` would not do: both would see `sp` as it was at the start of the cycle.
    fn pop_two(self) -> Action<(Int<N>, Int<N>)> {
        fesi! { do sp <- !self.sp; self.sp ::= sp - 2; self.top_two() }
    }

    fn replace_two(self, value: Expr<Int<N>>) -> Action<()> {
        fesi! { do sp <- !self.sp; write self.stack [: sp - 2 <- value]; self.sp ::= sp - 1 }
    }
}

/// The design `stackN`, which powers up with [`FIBONACCI`] in `code`.
///
/// The machine cannot write its code, so without a program it would do nothing of use, and
/// synthesis would remove it. `--load code=FILE` and `Simulator::load` replace the whole program.
///
/// ```
/// use fesi_examples::designs::stack;
///
/// let design = stack::design::<8>()?;
/// let mut sim = design.simulator();
/// sim.run_until_abort(1000)?;
/// assert_eq!(sim.read(design.state().store, 0)?, 55);
/// # Ok::<(), fesi_runtime::Error>(())
/// ```
pub fn design<const N: usize>() -> Result<Design<Machine<N>>> {
    with_program(&assembler::assemble("fibonacci.asm", FIBONACCI)?)
}

/// The design `stackN` with another program, and zeros after it.
pub fn with_program<const N: usize>(program: &[Instruction<N>]) -> Result<Design<Machine<N>>> {
    Design::build(format!("stack{N}"), |builder| {
        let machine: Machine<N> = builder.add("");
        builder.contents(machine.code, program.iter().copied());
        (machine, machine.step())
    })
}
