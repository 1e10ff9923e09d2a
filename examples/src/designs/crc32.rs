//! CRC-32 as in Ethernet, zip and PNG, one byte a cycle, from a table in ROM.

use fesi_runtime::{Result, prelude::*};

/// The generator polynomial, with its highest power in the lowest bit.
const POLYNOMIAL: u128 = 0xedb8_8320;

/// The remainder of an empty message.
const SEED: Int<32> = Int::new(0xffff_ffff);

/// The remainder after one more byte.
pub fn absorb(remainder: Expr<Int<32>>, byte: Expr<Int<8>>) -> Expr<Int<32>> {
    let divide = |rest: u128, _| rest >> 1 ^ if rest & 1 == 1 { POLYNOMIAL } else { 0 };
    let table: Vec<Int<32>> = (0..256).map(|byte| Int::new((0..8).fold(byte, divide))).collect();
    expr! {
        let index = remainder[0..8] ^ byte;
        table[index] ^ remainder >> 8
    }
}

/// The ports and the state of the CRC unit.
#[derive(Clone, Copy, State)]
pub struct Crc32 {
    /// Begins a new message, whose first byte may come in the same cycle.
    pub start: Input<bool>,
    /// The next byte of the message, if there is one in this cycle.
    pub data: Input<Option<Int<8>>>,
    /// The remainder of the message so far.
    #[fesi(init = SEED)]
    pub remainder: Reg<Int<32>>,
}

/// The design `crc32`. Its value is the checksum of the message up to the cycle before.
pub fn design() -> Result<Design<Crc32, Int<32>>> {
    Design::new("crc32", |s: Crc32| {
        fesi! {
            do start <- !s.start;
            do data <- !s.data;
            do remainder <- !s.remainder;
            let so_far = if start { SEED } else { remainder };
            s.remainder ::= match data {
                Some(byte) => absorb(so_far, byte),
                None => so_far,
            };
            ret !remainder
        }
    })
}
