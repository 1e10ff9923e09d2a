//! A light that blinks while it is enabled.

use fesi_runtime::{Result, prelude::*};

/// The ports and the state.
#[derive(Clone, Copy, State)]
pub struct Blinker {
    pub enable: Input<bool>,
    pub led: Output<bool>,
    lit: Reg<bool>,
    elapsed: Reg<Int<24>>,
}

/// The light changes once in `period` cycles.
pub fn design(period: u32) -> Result<Design<Blinker>> {
    Design::new("blinker", |s: Blinker| {
        fesi! {
            do enable <- !s.enable;
            do lit <- !s.lit;
            do elapsed <- !s.elapsed;
            s.led ::= lit && enable;
            if elapsed == #(period - 1) {
                s.lit ::= !lit;
                s.elapsed ::= 0
            } else {
                s.elapsed ::= elapsed + 1
            }
        }
    })
}
