//! The register between two stages of a pipeline.

use fesi_runtime::prelude::*;

/// Holds at most one item. Schedule the rule that takes before the rule that puts, and an item
/// passes in every cycle.
#[derive(Clone, Copy, State)]
pub struct Latch<T: Hardware + Copy> {
    full: Reg<bool>,
    #[fesi(no_reset)]
    pub item: Reg<T>,
}

impl<T: Hardware + Copy> Latch<T> {
    /// Aborts unless the latch is empty, or an earlier rule has emptied it.
    pub fn put(self, item: Expr<T>) -> Action<()> {
        fesi! {
            do full <- !self.full.forwarded();
            assert !full;
            self.overwrite(item)
        }
    }

    /// Fills the latch, whatever it holds.
    pub fn overwrite(self, item: Expr<T>) -> Action<()> {
        fesi! { self.full ::= true; self.item ::= item }
    }

    /// Aborts if the latch is empty, and conflicts with an earlier rule that has emptied it.
    pub fn peek(self) -> Action<T> {
        fesi! {
            do full <- !self.full;
            assert full;
            !self.item
        }
    }

    /// Peeks, and empties the latch.
    pub fn take(self) -> Action<T> {
        fesi! { self.clear(); self.peek() }
    }

    /// Whether the latch is full and what it holds, as earlier rules leave it.
    pub fn next(self) -> Action<(bool, T)> {
        fesi! {
            do full <- !self.full.forwarded();
            do item <- !self.item.forwarded();
            ret (full, item)
        }
    }

    pub fn clear(self) -> Action<()> {
        fesi! { self.full ::= false }
    }
}
