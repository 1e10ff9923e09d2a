//! What the core needs of the world, and how bytes travel on a bus of words.

use super::isa::{Size, Trap, Word};
use fesi_runtime::prelude::*;

/// A load or a store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hardware)]
pub struct Access {
    /// The address of the first byte, a multiple of the size.
    pub address: Word,
    /// What a store writes, each byte in its place within the word.
    pub data: Word,
    /// Which bytes of the word to write; none for a load.
    pub lanes: Int<4>,
}

/// The answer to a fetch, a load or a store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hardware)]
pub struct Response {
    /// The whole word around the address.
    pub data: Word,
    /// Nothing is at the address.
    pub fault: bool,
}

/// An instruction bus, a data bus, and somewhere to report a trap.
///
/// Each bus carries one request at a time. From the cycle after a request its response aborts
/// for as long as the memory needs, and then stays the same until the next request.
pub trait Platform: Copy {
    /// Starts to read the instruction at `pc`.
    fn fetch(self, pc: Expr<Word>) -> Action<()>;

    /// The response to the last fetch. It must not abort before the first.
    fn fetched(self) -> Action<Response>;

    /// Starts a load or a store.
    fn access(self, access: Expr<Access>) -> Action<()>;

    /// The response to the last access.
    fn accessed(self) -> Action<Response>;

    /// Runs in every cycle once the core has stopped.
    fn trap(self, trap: Expr<Trap>) -> Action<()>;
}

pub(super) fn is_aligned(size: Expr<Size>, address: Expr<Word>) -> Expr<bool> {
    expr! {
        match size {
            Size::Byte => true,
            Size::Half => !address[0],
            Size::Word => address[0..2] == 0,
        }
    }
}

/// The access that stores the low bytes of `value`. Repeating them saves a shifter.
pub(super) fn store(size: Expr<Size>, address: Expr<Word>, value: Expr<Word>) -> Expr<Access> {
    expr! {
        let (data, lanes): (Word, Int<4>) = match size {
            Size::Byte => ([value[0..8]; 4].to_bits(), 0b0001),
            Size::Half => ([value[0..16]; 2].to_bits(), 0b0011),
            Size::Word => (value, 0b1111),
        };
        Access { address, data, lanes: lanes << address[0..2] }
    }
}

/// What a load from `address` takes out of the word around it.
pub(super) fn loaded(
    size: Expr<Size>,
    unsigned: Expr<bool>,
    address: Expr<Word>,
    word: Expr<Word>,
) -> Expr<Word> {
    expr! {
        let half = if address[1] { word[16..32] } else { word[0..16] };
        let byte = if address[0] { half[8..16] } else { half[0..8] };
        match size {
            Size::Byte => if unsigned { byte.zext() } else { byte.sext() },
            Size::Half => if unsigned { half.zext() } else { half.sext() },
            Size::Word => word,
        }
    }
}
