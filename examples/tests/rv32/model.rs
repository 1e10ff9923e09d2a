//! RV32IM one instruction at a time, from the specification. It shares nothing with the core.

pub const BASE: u32 = 0x8000_0000;
pub const SIZE: usize = 1 << 16;

/// Why a program stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Exit(u32),
    /// With the specification's exception code.
    Trap {
        code: u32,
        pc: u32,
    },
}

/// The memory map of `rv32`.
#[derive(Clone, PartialEq, Eq)]
pub struct Memory {
    pub ram: Vec<u8>,
    pub printed: Vec<u8>,
    pub status: Option<u32>,
}

impl Memory {
    pub fn new(words: &[u32]) -> Self {
        let mut ram: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        ram.resize(SIZE, 0);
        Self { ram, printed: Vec::new(), status: None }
    }

    pub fn load(&self, address: u32, size: usize) -> Option<u32> {
        let bytes = self.ram.get(address.checked_sub(BASE)? as usize..)?.get(..size)?;
        Some(bytes.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte)))
    }

    pub fn store(&mut self, address: u32, size: usize, value: u32) -> Option<()> {
        match (address, size) {
            (0x1000_0000, _) => self.printed.push(value as u8),
            (0x1000_0004, 4) => self.status = Some(value),
            _ => {
                let start = address.checked_sub(BASE)? as usize;
                self.ram
                    .get_mut(start..start + size)?
                    .copy_from_slice(&value.to_le_bytes()[..size]);
            }
        }
        Some(())
    }
}

pub struct Model {
    pub pc: u32,
    pub x: [u32; 32],
    pub memory: Memory,
}

impl Model {
    pub fn new(words: &[u32]) -> Self {
        Self { pc: BASE, x: [0; 32], memory: Memory::new(words) }
    }

    /// Runs one instruction. One that traps changes nothing.
    pub fn step(&mut self) -> Option<End> {
        match self.execute() {
            Ok(()) => self.memory.status.map(End::Exit),
            Err(code) => Some(End::Trap { code, pc: self.pc }),
        }
    }

    fn execute(&mut self) -> Result<(), u32> {
        const ILLEGAL: u32 = 2;
        let word = self.memory.load(self.pc, 4).ok_or(1_u32)?;
        let bits = |high: u32, low: u32| word >> low & ((1 << (high - low + 1)) - 1);
        let sign = |from: u32| ((word as i32 >> 31) as u32) << from;
        let (funct3, funct7) = (bits(14, 12), bits(31, 25));
        let (a, b) = (self.x[bits(19, 15) as usize], self.x[bits(24, 20) as usize]);
        let immediate = sign(12) | bits(31, 20);
        let size = 1 << (funct3 & 3);
        let following = self.pc.wrapping_add(4);
        let mut next = following;

        let result = match bits(6, 0) {
            0x37 => Some(word & !0xfff),
            0x17 => Some(self.pc.wrapping_add(word & !0xfff)),
            0x6f => {
                let offset = sign(20) | bits(19, 12) << 12 | bits(20, 20) << 11 | bits(30, 21) << 1;
                next = self.pc.wrapping_add(offset);
                Some(following)
            }
            0x67 if funct3 == 0 => {
                next = a.wrapping_add(immediate) & !1;
                Some(following)
            }
            0x63 => {
                let taken = match funct3 {
                    0 => a == b,
                    1 => a != b,
                    4 => (a as i32) < b as i32,
                    5 => a as i32 >= b as i32,
                    6 => a < b,
                    7 => a >= b,
                    _ => return Err(ILLEGAL),
                };
                let offset = sign(12) | bits(7, 7) << 11 | bits(30, 25) << 5 | bits(11, 8) << 1;
                if taken {
                    next = self.pc.wrapping_add(offset);
                }
                None
            }
            0x03 if matches!(funct3, 0 | 1 | 2 | 4 | 5) => {
                let address = a.wrapping_add(immediate);
                if !(address as usize).is_multiple_of(size) {
                    return Err(4);
                }
                let value = self.memory.load(address, size).ok_or(5_u32)?;
                Some(match funct3 {
                    0 => value as i8 as u32,
                    1 => value as i16 as u32,
                    _ => value,
                })
            }
            0x23 if funct3 < 3 => {
                let address = a.wrapping_add(sign(12) | funct7 << 5 | bits(11, 7));
                if !(address as usize).is_multiple_of(size) {
                    return Err(6);
                }
                self.memory.store(address, size, b).ok_or(7_u32)?;
                None
            }
            0x13 => {
                let funct7 = if matches!(funct3, 1 | 5) { funct7 } else { 0 };
                Some(integer(funct7, funct3, a, immediate).ok_or(ILLEGAL)?)
            }
            0x33 if funct7 == 1 => Some(multiply_or_divide(funct3, a, b)),
            0x33 => Some(integer(funct7, funct3, a, b).ok_or(ILLEGAL)?),
            0x0f if funct3 < 2 => None,
            0x73 if word >> 7 == 0 => return Err(11),
            0x73 if word >> 7 == 1 << 13 => return Err(3),
            _ => return Err(ILLEGAL),
        };
        if !next.is_multiple_of(4) {
            return Err(0);
        }
        if let (Some(value), rd @ 1..) = (result, bits(11, 7)) {
            self.x[rd as usize] = value;
        }
        self.pc = next;
        Ok(())
    }
}

fn integer(funct7: u32, funct3: u32, a: u32, b: u32) -> Option<u32> {
    Some(match (funct7, funct3) {
        (0, 0) => a.wrapping_add(b),
        (0x20, 0) => a.wrapping_sub(b),
        (0, 1) => a.wrapping_shl(b),
        (0, 2) => ((a as i32) < b as i32).into(),
        (0, 3) => (a < b).into(),
        (0, 4) => a ^ b,
        (0, 5) => a.wrapping_shr(b),
        (0x20, 5) => (a as i32).wrapping_shr(b) as u32,
        (0, 6) => a | b,
        (0, 7) => a & b,
        _ => return None,
    })
}

fn multiply_or_divide(funct3: u32, a: u32, b: u32) -> u32 {
    let (signed_a, signed_b) = (i128::from(a as i32), i128::from(b as i32));
    let (a, b) = (i128::from(a), i128::from(b));
    (match funct3 {
        0 => a * b,
        1 => (signed_a * signed_b) >> 32,
        2 => (signed_a * b) >> 32,
        3 => (a * b) >> 32,
        4 => signed_a.checked_div(signed_b).unwrap_or(-1),
        5 => a.checked_div(b).unwrap_or(-1),
        6 => signed_a.checked_rem(signed_b).unwrap_or(a),
        _ => a.checked_rem(b).unwrap_or(a),
    }) as u32
}
