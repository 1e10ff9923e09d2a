//! A computer for a small FPGA: 4 KiB of block RAM, a UART and two lamps.

use super::bus::Access;
use super::computer::{Computer, Devices};
use super::isa::{Trap, Word};
use crate::designs::uart::{Receiver, Transmitter};
use fesi_runtime::{Result, prelude::*};

/// The pins, behind the addresses that `rv32` has, so that the same programs run on both.
///
/// A store to 0x1000_0000 waits until the UART takes the byte, and a load waits until it has
/// one. A store to 0x1000_0004 lights a lamp. `PERIOD` is the cycles in a bit.
#[derive(Clone, Copy, State)]
pub struct Board<const PERIOD: usize> {
    /// The serial line in.
    pub rx: Input<bool>,
    /// The serial line out.
    #[fesi(init = true)]
    pub tx: Output<bool>,
    /// The program has exited with status 0.
    pub passed: Output<bool>,
    /// The program has exited with another status, or trapped.
    pub failed: Output<bool>,
    transmitter: Transmitter<PERIOD>,
    receiver: Receiver<PERIOD>,
    /// The newest byte that has come in, until the program loads it.
    unread: Reg<Option<Int<8>>>,
    job: Reg<Job>,
    /// What the last access stored, or what it loaded once its job is done.
    data: Reg<Word>,
    success: Reg<Option<bool>>,
}

/// What the core is waiting for.
#[derive(Clone, Copy, Hardware)]
enum Job {
    Nothing,
    Send,
    Receive,
    Exit,
}

impl<const PERIOD: usize> Board<PERIOD> {
    fn serve(self) -> Action<()> {
        fesi! {
            do job <- !self.job;
            do data <- !self.data;
            do unread <- !self.unread;
            assert job != Job::Nothing;
            self.job ::= Job::Nothing;
            match job {
                Job::Send => self.transmitter.send(data.low()),
                Job::Receive => {
                    assert unread.is_some();
                    self.data ::= unread.unwrap_or(0).zext();
                    self.unread ::= None
                }
                _ => self.success ::= Some(data == 0),
            }
        }
    }

    fn rules(self) -> Schedule {
        let transmit = fesi! { do level <- self.transmitter.tick(); self.tx ::= level };
        let receive = fesi! {
            do level <- !self.rx;
            do received <- self.receiver.tick(level);
            if let Some(character) = received { self.unread ::= Some(character.byte) }
        };
        let show = fesi! {
            do success <- !self.success;
            self.passed ::= success == Some(true);
            self.failed ::= success == Some(false)
        };
        Schedule::new()
            .rule("show", show)
            .rule("serve", self.serve())
            .rule("transmit", transmit)
            .rule("receive", receive)
    }
}

impl<const PERIOD: usize> Devices for Board<PERIOD> {
    fn access(self, access: Expr<Access>) -> Action<bool> {
        fesi! {
            let job = match (access.address, access.lanes) {
                (0x1000_0000, "???1") => Job::Send,
                (0x1000_0000, "0000") => Job::Receive,
                (0x1000_0004, "1111") => Job::Exit,
                _ => Job::Nothing,
            };
            self.job ::= job;
            self.data ::= access.data;
            ret job != Job::Nothing
        }
    }

    fn read_data(self) -> Action<Word> {
        fesi! { do job <- !self.job; when job == Job::Nothing do !self.data }
    }

    fn trap(self, _: Expr<Trap>) -> Action<()> {
        fesi! { self.success ::= Some(false) }
    }
}

/// The state of `rv32_fpga`.
pub type Fpga<const PERIOD: usize> = Computer<10, Board<PERIOD>>;

/// The design `rv32_fpga`: 115,200 baud from a clock of 12 MHz.
pub fn design() -> Result<Design<Fpga<104>>> {
    with_period()
}

/// The design `rv32_fpga` at another speed.
pub fn with_period<const PERIOD: usize>() -> Result<Design<Fpga<PERIOD>>> {
    Design::new("rv32_fpga", |s: Fpga<PERIOD>| s.rules(s.devices.rules()))
}
