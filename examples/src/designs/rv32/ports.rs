//! The core alone, with its buses as ports.

use super::bus::{Access, Platform, Response};
use super::isa::{Cause, Trap, Word};
use super::pipeline::Core;
use fesi_runtime::{Result, prelude::*};

/// The ports that both buses have.
#[derive(Clone, Copy, State)]
pub struct Bus {
    /// High for one cycle, in which the memory must take the request.
    pub request: Output<bool>,
    /// The address of the request.
    pub address: Output<Word>,
    /// High from the cycle after a request for as long as the response is not there.
    pub busy: Input<bool>,
    /// The word that was read. Once `busy` is low it must stay until the next request.
    pub read_data: Input<Word>,
    /// Nothing is at the address. It is timed as `read_data` is.
    pub fault: Input<bool>,
}

impl Bus {
    fn request(self, address: Expr<Word>) -> Action<()> {
        fesi! { self.request ::= true; self.address ::= address }
    }

    fn response(self) -> Action<Response> {
        fesi! {
            do busy <- !self.busy;
            do data <- !self.read_data;
            do fault <- !self.fault;
            when !busy do ret Response { data, fault }
        }
    }
}

/// The ports and the state of `rv32_core`.
#[derive(Clone, Copy, State)]
pub struct Ports {
    /// The instruction bus.
    pub ibus: Bus,
    /// The data bus.
    pub dbus: Bus,
    /// What a store writes.
    pub dbus_write_data: Output<Word>,
    /// Which bytes a store writes; none for a load.
    pub dbus_lanes: Output<Int<4>>,
    /// High once the core has stopped.
    pub trapped: Output<bool>,
    /// Why it stopped.
    pub trap_cause: Output<Cause>,
    /// Where it stopped.
    pub trap_pc: Output<Word>,
    /// The core.
    #[fesi(flatten)]
    pub core: Core,
}

impl Platform for Ports {
    fn fetch(self, pc: Expr<Word>) -> Action<()> {
        self.ibus.request(pc)
    }

    fn fetched(self) -> Action<Response> {
        self.ibus.response()
    }

    fn access(self, access: Expr<Access>) -> Action<()> {
        fesi! {
            self.dbus.request(access.address);
            self.dbus_write_data ::= access.data;
            self.dbus_lanes ::= access.lanes
        }
    }

    fn accessed(self) -> Action<Response> {
        self.dbus.response()
    }

    fn trap(self, trap: Expr<Trap>) -> Action<()> {
        fesi! {
            self.trapped ::= true;
            self.trap_cause ::= trap.cause;
            self.trap_pc ::= trap.pc
        }
    }
}

/// The design `rv32_core`.
pub fn design() -> Result<Design<Ports>> {
    Design::new("rv32_core", |s: Ports| s.core.rules(s))
}
