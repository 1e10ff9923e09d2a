//! The instruction formats, for writing test programs.

pub const LOAD: u32 = 0x03;
pub const FENCE: u32 = 0x0f;
pub const IMMEDIATE: u32 = 0x13;
pub const AUIPC: u32 = 0x17;
pub const LUI: u32 = 0x37;
pub const JALR: u32 = 0x67;
pub const ECALL: u32 = 0x73;
pub const EBREAK: u32 = 0x0010_0073;

pub fn r_type(funct7: u32, funct3: u32, rd: u32, rs1: u32, rs2: u32) -> u32 {
    funct7 << 25 | rs2 << 20 | rs1 << 15 | funct3 << 12 | rd << 7 | 0x33
}

pub fn i_type(opcode: u32, funct3: u32, rd: u32, rs1: u32, immediate: i32) -> u32 {
    (immediate as u32) << 20 | rs1 << 15 | funct3 << 12 | rd << 7 | opcode
}

pub fn u_type(opcode: u32, rd: u32, value: u32) -> u32 {
    value & !0xfff | rd << 7 | opcode
}

pub fn addi(rd: u32, rs1: u32, immediate: i32) -> u32 {
    i_type(IMMEDIATE, 0, rd, rs1, immediate)
}

pub fn store(funct3: u32, value: u32, base: u32, offset: i32) -> u32 {
    let offset = offset as u32;
    offset >> 5 << 25 | value << 20 | base << 15 | funct3 << 12 | (offset & 31) << 7 | 0x23
}

pub fn branch(funct3: u32, rs1: u32, rs2: u32, offset: i32) -> u32 {
    store(funct3, rs2, rs1, offset & 0x7fe | offset >> 11 & 1 | offset >> 1 & 0x800) | 0x40
}

pub fn jal(rd: u32, offset: i32) -> u32 {
    let offset = offset as u32;
    let high = offset >> 20 << 31 | (offset & 0x7fe) << 20 | (offset & 0x800) << 9;
    high | offset & 0xf_f000 | rd << 7 | 0x6f
}

/// Two instructions that put `value` in `rd`.
pub fn constant(rd: u32, value: u32) -> [u32; 2] {
    [u_type(LUI, rd, value.wrapping_add(0x800)), addi(rd, rd, value as i32)]
}

/// Ends the run with the status in `status`. It uses `x31`.
pub fn exit(status: u32) -> [u32; 2] {
    [u_type(LUI, 31, 0x1000_0000), store(2, status, 31, 4)]
}
