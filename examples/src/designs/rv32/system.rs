//! A computer to simulate: 64 KiB of RAM, a console, and a way to end the run.

use super::bus::Access;
use super::computer::{Computer, Devices};
use super::isa::{Trap, Word};
use fesi_runtime::{Result, prelude::*};

/// The simulator as a device. A byte stored to 0x1000_0000 is printed. A word stored to
/// 0x1000_0004 ends the run, which fails unless the word is 0. A trap fails it too.
#[derive(Clone, Copy, State)]
pub struct Host;

impl Devices for Host {
    fn access(self, access: Expr<Access>) -> Action<bool> {
        fesi! {
            match (access.address, access.lanes) {
                (0x1000_0000, "???1") => { print!("{:c}", access.data[0..8]); ret true }
                (0x1000_0004, "1111") => {
                    check!(access.data == 0, "the program exited with status {}", access.data);
                    if access.data == 0 { finish!() };
                    ret true
                }
                _ => ret false,
            }
        }
    }

    fn read_data(self) -> Action<Word> {
        fesi! { ret 0 }
    }

    fn trap(self, trap: Expr<Trap>) -> Action<()> {
        fesi! { check!(false, "{:?} at pc {:#010x}", trap.cause, trap.pc) }
    }
}

/// The state of `rv32`.
pub type System = Computer<14, Host>;

/// The design `rv32`.
pub fn design() -> Result<Design<System>> {
    Design::new("rv32", |s: System| s.rules(Schedule::new()))
}
