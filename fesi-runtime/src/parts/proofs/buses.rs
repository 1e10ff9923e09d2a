//! The adapters obey their protocols and pass data on intact, with their rules first or last.
//!
//! A rule cannot read an output, so a monitor reads an input that is assumed to equal it.

use super::{Item, Watcher, harness, proves, stuck};
use crate::ErrorKind;
use crate::parts::fifo::Ring;
use crate::parts::{
    AxisReceiver, AxisTransmitter, Fifo, WishboneMaster, WishboneRequest, WishboneSlave,
};
use crate::prelude::*;
use crate::prove::Cycle;

/// The two orders of the adapters and the core, each followed by the monitor.
fn orders<S: State>(rules: impl Fn(S) -> (Schedule, Schedule, Action<()>)) -> [Design<S>; 2] {
    [true, false].map(|adapters_first| {
        harness(|s| {
            let (adapters, core, monitor) = rules(s);
            let (early, late) = if adapters_first { (adapters, core) } else { (core, adapters) };
            Schedule::new().include("early", early).include("late", late).rule("monitor", monitor)
        })
    })
}

fn gated(go: Input<bool>, action: Action<()>) -> Action<()> {
    fesi! { do go <- !go; assert go; action }
}

/// Checks that what is offered and not taken is offered again, unchanged.
fn holds_still<T: Hardware>(
    held: Reg<Option<T>>,
    offer: Expr<Option<T>>,
    taken: Expr<bool>,
) -> Action<()> {
    fesi! {
        do before <- !held;
        check!(before.is_none() || offer == before, "an offer is withdrawn");
        held ::= if taken { None } else { offer }
    }
}

#[derive(Clone, Copy, State)]
struct Stream {
    go: Input<bool>,
    from: AxisReceiver<Int<8>>,
    to: AxisTransmitter<Int<8>>,
    ready: Input<bool>,
    offer: Input<Option<Item>>,
    held: Reg<Option<Item>>,
    watcher: Watcher,
}

impl Stream {
    fn rules(self) -> (Schedule, Schedule, Action<()>) {
        let pass = fesi! { do (data, last) <- self.from.receive(); self.to.send(data, last) };
        let monitor = fesi! {
            do offer <- !self.offer;
            do taken <- !self.to.tready;
            self.watcher.at_most(2);
            holds_still(self.held, offer, taken);
            do ready <- !self.ready;
            do valid <- !self.from.tvalid;
            do data <- !self.from.tdata;
            do last <- !self.from.tlast;
            let left = if taken { offer } else { None };
            self.watcher.note(left, false, if valid && ready { Some((data, last).to_bits()) } else { None })
        };
        let ports =
            Schedule::new().include("from", self.from.rules()).include("to", self.to.rules());
        (ports, Schedule::new().rule("pass", gated(self.go, pass)), monitor)
    }

    fn mirrors(self, c: &Cycle) -> Action<bool> {
        fesi! {
            do ready <- !self.ready;
            do offer <- !self.offer;
            do tready <- c.output(self.from.tready);
            do tvalid <- c.output(self.to.tvalid);
            do tdata <- c.output(self.to.tdata);
            do tlast <- c.output(self.to.tlast);
            ret ready == tready && offer == if tvalid { Some((tdata, tlast).to_bits::<9>()) } else { None }
        }
    }

    fn lemma(self) -> Action<bool> {
        fesi! {
            do front_full <- !self.to.beat.full;
            do front <- !self.to.beat.item;
            do back_full <- !self.from.beat.full;
            do back <- !self.from.beat.item;
            self.watcher.agrees_with_slots((front_full, front.to_bits()), (back_full, back.to_bits()))
        }
    }

    /// So `tvalid` and `tready` depend on no input, and reset lowers `tvalid`.
    fn handshakes_are_registers(self, c: &Cycle) -> Action<bool> {
        fesi! {
            do sending <- !self.to.beat.full;
            do holding <- !self.from.beat.full;
            do tvalid <- c.output(self.to.tvalid);
            do tready <- c.output(self.from.tready);
            ret tvalid == sending && tready != holding
        }
    }
}

#[test]
fn a_stream_holds_its_offers_and_keeps_its_beats() {
    for design in orders(Stream::rules) {
        let vital = ["to.beat.item", "to.tlast", "from.beat.full", "from.beat.item"];
        proves(&design, |d| d.checks_pass().assume(Stream::mirrors), Stream::lemma, &vital);
        design.holds(Stream::handshakes_are_registers).prove().unwrap();
        let silent = stuck(&design, "to.tvalid").holds(Stream::handshakes_are_registers).prove();
        assert_eq!(silent.unwrap_err().kind(), ErrorKind::Failed);
    }
}

type Request = WishboneRequest<2, 9, 1>;

#[derive(Clone, Copy, State)]
struct Master {
    request: Input<Option<Request>>,
    take: Input<bool>,
    bus: WishboneMaster<2, 9, 1>,
    offer: Input<Option<Request>>,
    held: Reg<Option<Request>>,
    watcher: Watcher,
}

impl Master {
    fn rules(self) -> (Schedule, Schedule, Action<()>) {
        let take = fesi! {
            do response <- self.bus.response();
            self.watcher.note(Some(response.unwrap_or(0)), false, None)
        };
        let ask = fesi! {
            do request <- !self.request;
            if let Some(request) = request {
                self.bus.request(request);
                self.watcher.note(None, false, Some(request.data))
            }
        };
        let monitor = fesi! {
            do offer <- !self.offer;
            do ack <- !self.bus.ack_i;
            do err <- !self.bus.err_i;
            self.watcher.at_most(2);
            holds_still(self.held, offer, ack || err)
        };
        let core = Schedule::new().rule("take", gated(self.take, take)).rule("ask", ask);
        (self.bus.rules(), core, monitor)
    }

    /// The slave echoes the data, and may refuse if that is zero.
    fn environment(self, c: &Cycle) -> Action<bool> {
        fesi! {
            do stb <- c.output(self.bus.stb_o);
            do address <- c.output(self.bus.adr_o);
            do write <- c.output(self.bus.we_o);
            do data <- c.output(self.bus.dat_o);
            do select <- c.output(self.bus.sel_o);
            do offer <- !self.offer;
            assert offer == if stb { Some(WishboneRequest { address, write, data, select }) } else { None };
            do ack <- !self.bus.ack_i;
            do err <- !self.bus.err_i;
            do echo <- !self.bus.dat_i;
            ret (!ack || echo == data) && (!err || data == 0)
        }
    }

    fn lemma(self) -> Action<bool> {
        fesi! {
            do answered <- !self.bus.response.full;
            do response <- !self.bus.response.item;
            do asked <- !self.bus.request.full;
            do request <- !self.bus.request.item;
            self.watcher.agrees_with_slots((answered, response.unwrap_or(0)), (asked, request.data))
        }
    }
}

#[test]
fn a_wishbone_master_holds_its_requests_and_keeps_their_responses() {
    for design in orders(Master::rules) {
        let vital = ["bus.request.item", "bus.response.item", "bus.dat_o"];
        proves(&design, |d| d.checks_pass().assume(Master::environment), Master::lemma, &vital);
        let within_a_cycle = |s: Master, c: &Cycle| {
            fesi! { do cyc <- c.output(s.bus.cyc_o); do stb <- c.output(s.bus.stb_o); ret cyc == stb }
        };
        design.holds(within_a_cycle).prove().unwrap();
        let stray = stuck(&design, "bus.cyc_o").holds(within_a_cycle).prove();
        assert_eq!(stray.unwrap_err().kind(), ErrorKind::Failed);
    }
}

/// The core echoes the data of each request after any delay, and refuses zero.
#[derive(Clone, Copy, State)]
struct Slave {
    go: [Input<bool>; 2],
    bus: WishboneSlave<2, 9, 1>,
    pending: Reg<Option<Item>>,
    ended: Input<bool>,
    /// The data of the request that got no answer in the last cycle.
    before: Reg<Option<Item>>,
}

impl Slave {
    fn asked(self) -> Action<Option<Item>> {
        fesi! {
            do cyc <- !self.bus.cyc_i;
            do stb <- !self.bus.stb_i;
            do data <- !self.bus.dat_i;
            ret if cyc && stb { Some(data) } else { None }
        }
    }

    fn rules(self) -> (Schedule, Schedule, Action<()>) {
        let take = fesi! { do request <- self.bus.request(); self.pending ::= Some(request.data) };
        let answer = fesi! {
            do pending <- !self.pending.forwarded();
            assert pending.is_some();
            self.bus.respond(if pending == Some(0) { None } else { pending });
            self.pending ::= None
        };
        let core = Schedule::new().rule("take", gated(self.go[0], take));
        let monitor = fesi! {
            do asked <- self.asked();
            do ended <- !self.ended;
            self.before ::= if ended { None } else { asked }
        };
        (self.bus.rules(), core.rule("answer", gated(self.go[1], answer)), monitor)
    }

    /// The master changes a request only after it has been answered or given up.
    fn environment(self, c: &Cycle) -> Action<bool> {
        fesi! {
            do asked <- self.asked();
            do before <- !self.before;
            do ended <- !self.ended;
            do ack <- c.output(self.bus.ack_o);
            do err <- c.output(self.bus.err_o);
            ret ended == (ack || err) && (before.is_none() || asked.is_none() || asked == before)
        }
    }

    fn answers_the_current_request(self, c: &Cycle) -> Action<bool> {
        fesi! {
            do asked <- self.asked();
            do ack <- c.output(self.bus.ack_o);
            do err <- c.output(self.bus.err_o);
            do data <- c.output(self.bus.dat_o);
            ret (!ack || (asked == Some(data) && data != 0)) && (!err || asked == Some(0))
        }
    }

    /// While it is busy, the request is in exactly one of three places.
    fn lemma(self) -> Action<bool> {
        fesi! {
            do (waiting, request) <- content(self.bus.request);
            do pending <- !self.pending;
            do (answered, response) <- content(self.bus.response);
            do busy <- !self.bus.busy;
            assert waiting as Int<2> + pending.is_some() as Int<2> + answered as Int<2> == busy as Int<2>;
            assert !answered || response != Some(0);
            let data = if waiting { request.data } else { pending.unwrap_or(response.unwrap_or(0)) };
            do awaited <- !self.bus.awaited;
            do before <- !self.before;
            ret !(busy && awaited) || before == Some(data)
        }
    }
}

fn content<T: Hardware>(fifo: Fifo<T, 1>) -> Action<(bool, T)> {
    let items = Ring::<0, 1, T>::of(fifo).items;
    fesi! { do full <- fifo.not_empty(); do item <- read items [: 0]; ret (full, item) }
}

#[test]
fn a_wishbone_slave_answers_only_the_current_request() {
    for design in orders(Slave::rules) {
        let claim = |design: &Design<Slave>| {
            design.invariant(Slave::answers_the_current_request).assume(Slave::environment)
        };
        proves(
            &design,
            claim,
            Slave::lemma,
            &["bus.request.items", "bus.response.head", "bus.dat_o"],
        );
    }
}
