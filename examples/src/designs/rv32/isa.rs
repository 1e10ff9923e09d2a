//! RV32IM instructions and traps, as types. A discriminant is the specification's code.

use fesi_runtime::prelude::*;

/// A register's value, an address or an instruction.
pub type Word = Int<32>;

/// The number of a register.
pub type Register = Int<5>;

/// A decoded instruction. A register that it does not use is `x0`.
#[derive(Clone, Copy, Debug, Hardware)]
pub struct Instruction {
    /// The immediate, sign-extended.
    pub immediate: Word,
    /// What to do.
    pub operation: Operation,
    /// Whether the second operand is the immediate, and not `rs2`.
    pub uses_immediate: bool,
    /// The destination.
    pub rd: Register,
    /// The first source.
    pub rs1: Register,
    /// The second source.
    pub rs2: Register,
}

/// What an instruction does.
#[derive(Clone, Copy, Debug, Hardware)]
pub enum Operation {
    /// Also LUI, which adds to `x0`, and FENCE, for which a core that keeps order does nothing.
    Alu(AluOp),
    /// Multiplies or divides.
    MulDiv(MulDivOp),
    /// Loads, and extends with zeros if the flag is set.
    Load(Size, bool),
    /// Stores.
    Store(Size),
    /// Adds the immediate to the pc, if the condition holds.
    Branch(Condition),
    /// Jumps and links, relative to the pc.
    Jal,
    /// Jumps and links, relative to `rs1`.
    Jalr,
    /// Adds the immediate to the pc, into `rd`.
    Auipc,
    /// Makes earlier stores visible to the fetch of later instructions.
    FenceI,
    /// Stops the core.
    Trap(Cause),
}

/// `funct3`, with bit 30 of the instruction above it where that matters.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, Hardware)]
pub enum AluOp {
    Add = 0b0_000,
    Sub = 0b1_000,
    Sll = 0b0_001,
    Slt = 0b0_010,
    Sltu = 0b0_011,
    Xor = 0b0_100,
    Srl = 0b0_101,
    Sra = 0b1_101,
    Or = 0b0_110,
    And = 0b0_111,
}

/// `funct3` of the M extension.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, Hardware)]
pub enum MulDivOp {
    Mul,
    Mulh,
    Mulhsu,
    Mulhu,
    Div,
    Divu,
    Rem,
    Remu,
}

/// `funct3` of a branch.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, Hardware)]
pub enum Condition {
    Eq = 0b000,
    Ne = 0b001,
    Lt = 0b100,
    Ge = 0b101,
    Ltu = 0b110,
    Geu = 0b111,
}

/// How much a load or a store moves.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, Hardware)]
pub enum Size {
    Byte,
    Half,
    Word,
}

/// Why the core stopped, numbered as in `mcause`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hardware)]
pub enum Cause {
    /// A jump or a taken branch has a target that is no multiple of 4.
    MisalignedJump = 0,
    /// Nothing answers at the pc.
    UnmappedFetch = 1,
    /// The word is not in RV32IM or Zifencei.
    IllegalInstruction = 2,
    /// EBREAK.
    Breakpoint = 3,
    /// A load's address is no multiple of its size.
    MisalignedLoad = 4,
    /// Nothing answers a load.
    UnmappedLoad = 5,
    /// A store's address is no multiple of its size.
    MisalignedStore = 6,
    /// Nothing takes a store.
    UnmappedStore = 7,
    /// ECALL.
    EnvironmentCall = 11,
}

/// Every instruction before `pc` is complete; that one and those after it have had no effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hardware)]
pub struct Trap {
    /// The address of the instruction.
    pub pc: Word,
    /// What is wrong with it.
    pub cause: Cause,
}
