//! From an instruction word to an [`Instruction`], and to a guess at the next pc.

use super::isa::{AluOp, Cause, Instruction, Operation, Word};
use fesi_runtime::prelude::*;

/// Where an instruction keeps its registers and its immediate.
#[derive(Clone, Copy, Hardware)]
enum Format {
    R,
    I,
    S,
    B,
    U,
    J,
    Fence,
}

/// Decodes any word. One that means nothing becomes a trap.
pub fn decode(word: Expr<Word>) -> Expr<Instruction> {
    expr! {
        // An illegal word traps whatever its fields are, so few bits decide the format.
        let format = match word[2..7] {
            "?11?0" => Format::R,
            "?10?0" if word[6] => Format::B,
            "?10?0" => Format::S,
            "??1?1" => Format::U,
            "1??11" => Format::J,
            "0??11" => Format::Fence,
            _ => Format::I,
        };
        let immediate = match format {
            Format::S => store_offset(word),
            Format::B => branch_offset(word),
            Format::J => jump_offset(word),
            Format::U => word & 0xffff_f000,
            Format::R | Format::I | Format::Fence => word[20..32].sext(),
        };
        Instruction {
            immediate,
            operation: operation(word),
            uses_immediate: !matches!(format, Format::R | Format::B),
            rd: if matches!(format, Format::S | Format::B | Format::Fence) { 0 } else { word[7..12] },
            rs1: if matches!(format, Format::U | Format::J) { 0 } else { word[15..20] },
            rs2: if matches!(format, Format::R | Format::S | Format::B) { word[20..25] } else { 0 },
        }
    }
}

fn operation(word: Expr<Word>) -> Expr<Operation> {
    use Operation::{Alu, Auipc, Branch, FenceI, Jal, Jalr, Load, MulDiv, Store, Trap};
    expr! {
        let funct3 = word[12..15];
        let size = word[12..14].reinterpret();
        // Bit 30 tells SUB from ADD and SRA from SRL, but is part of most immediates.
        let alternative = word[30] && (word[5] || funct3 == 0b101);
        let alu: AluOp = (funct3, alternative).reinterpret();
        match (word[25..32], funct3, word[0..7]) {
            (_, _, "0110111") => Alu(AluOp::Add),
            (_, _, "0010111") => Auipc,
            (_, _, "1101111") => Jal,
            (_, "000", "1100111") => Jalr,
            (_, "00?" | "1??", "1100011") => Branch(funct3.reinterpret()),
            (_, "?0?" | "010", "0000011") => Load(size, word[14]),
            (_, "00?" | "010", "0100011") => Store(size),
            (_, "??0" | "?11", "0010011") => Alu(alu),
            ("0000000", _, "0?10011") | ("0100000", "101", "0?10011") => Alu(alu),
            ("0100000", "000", "0110011") => Alu(alu),
            ("0000001", _, "0110011") => MulDiv(funct3.reinterpret()),
            (_, "000", "0001111") => Alu(AluOp::Add),
            (_, "001", "0001111") => FenceI,
            _ if word == 0x0000_0073 => Trap(Cause::EnvironmentCall),
            _ if word == 0x0010_0073 => Trap(Cause::Breakpoint),
            _ => Trap(Cause::IllegalInstruction),
        }
    }
}

/// Guesses the next pc: JAL and backward branches are taken, and all else falls through.
pub fn predict(pc: Expr<Word>, word: Expr<Word>) -> Expr<Word> {
    expr! {
        let step = match word[2..7] {
            "1??11" => jump_offset(word),
            "1???0" if word[31] => branch_offset(word),
            _ => 4,
        };
        // A misaligned target is never run, since its jump traps.
        pc + (step & 0xffff_fffc)
    }
}

fn store_offset(word: Expr<Word>) -> Expr<Word> {
    expr! {
        let offset: Int<12> = concat!(word[25..32], word[7..12]);
        offset.sext()
    }
}

fn branch_offset(word: Expr<Word>) -> Expr<Word> {
    expr! {
        let offset: Int<13> = concat!(word[31], word[7], word[25..31], word[8..12], false);
        offset.sext()
    }
}

fn jump_offset(word: Expr<Word>) -> Expr<Word> {
    expr! {
        let offset: Int<21> = concat!(word[31], word[12..20], word[20], word[21..31], false);
        offset.sext()
    }
}
