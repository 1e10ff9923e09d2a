//! A block RAM on both buses, and devices at the addresses outside it.

use super::bus::{Access, Platform, Response};
use super::isa::{Trap, Word};
use super::latch::Latch;
use super::pipeline::Core;
use fesi_runtime::prelude::*;

/// What a system has besides its core and its RAM.
pub trait Devices: Copy {
    /// Does an access outside the RAM, and returns whether a device took it.
    fn access(self, access: Expr<Access>) -> Action<bool>;

    /// What a load from a device gives. It aborts until the last access is done.
    fn read_data(self) -> Action<Word>;

    /// As [`Platform::trap`].
    fn trap(self, trap: Expr<Trap>) -> Action<()>;
}

/// A core with `2^A` words at 0x8000_0000, which answer both buses in one cycle.
#[derive(Clone, Copy, State)]
pub struct Computer<const A: usize, D: State + Devices> {
    /// The program and its data.
    #[fesi(base = 0x8000_0000)]
    pub ram: Ram<A, Word, 2>,
    /// The core.
    pub core: Core,
    /// The devices.
    #[fesi(flatten)]
    pub devices: D,
    fetch_fault: Reg<bool>,
    responder: Reg<Responder>,
    /// Carries a store to the end of its cycle: a fetch would conflict with an earlier write.
    store: Latch<Access>,
}

/// Who took the last access.
#[derive(Clone, Copy, Hardware)]
enum Responder {
    Ram,
    Device,
    Nobody,
}

impl<const A: usize, D: State + Devices> Computer<A, D> {
    /// The rules of the devices, then those of the core, each named `core.NAME`, then the RAM's.
    pub fn rules(self, devices: Schedule) -> Schedule {
        let store = fesi! {
            do (any, Access { address, data, lanes }) <- self.store.next();
            assert any;
            self.store.clear();
            self.ram.write_lanes((address >> 2).low(), data, lanes)
        };
        devices.include("core", self.core.rules(self)).rule("store", store)
    }

    fn in_ram(address: Expr<Word>) -> Expr<bool> {
        expr! { (address ^ 0x8000_0000) >> #(A + 2) == 0 }
    }
}

impl<const A: usize, D: State + Devices> Platform for Computer<A, D> {
    fn fetch(self, pc: Expr<Word>) -> Action<()> {
        fesi! {
            self.fetch_fault ::= !Self::in_ram(pc);
            self.ram.port(0).request((pc >> 2).low())
        }
    }

    fn fetched(self) -> Action<Response> {
        fesi! {
            do data <- self.ram.port(0).response();
            do fault <- !self.fetch_fault;
            ret Response { data, fault }
        }
    }

    fn access(self, access: Expr<Access>) -> Action<()> {
        fesi! {
            self.ram.port(1).request((access.address >> 2).low());
            if Self::in_ram(access.address) {
                // The latch is always empty here. Asking would put the address on the stall path.
                if access.lanes != 0 { self.store.overwrite(access) };
                self.responder ::= Responder::Ram
            } else {
                do taken <- self.devices.access(access);
                self.responder ::= if taken { Responder::Device } else { Responder::Nobody }
            }
        }
    }

    fn accessed(self) -> Action<Response> {
        fesi! {
            do responder <- !self.responder;
            do data <- match responder {
                Responder::Device => self.devices.read_data(),
                _ => self.ram.port(1).response(),
            };
            ret Response { data, fault: responder == Responder::Nobody }
        }
    }

    fn trap(self, trap: Expr<Trap>) -> Action<()> {
        self.devices.trap(trap)
    }
}
