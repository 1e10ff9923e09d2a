//! The UART, against waveforms drawn from the definition of a frame.

use fesi_examples::designs::uart::{self, Character, Receiver, Transmitter};
use fesi_runtime::prelude::*;
use test_support::designs::run_free;

const BYTES: [u8; 4] = [0x00, 0xff, 0x53, 0x8e];

fn frame(byte: u8) -> Vec<bool> {
    [false].into_iter().chain((0..8).map(|at| byte >> at & 1 == 1)).chain([true]).collect()
}

/// The line in each cycle, when a bit lasts `period` of them.
fn waveform(bits: &[bool], period: f64) -> Vec<bool> {
    (0..).map_while(|cycle| bits.get((f64::from(cycle) / period) as usize).copied()).collect()
}

/// Each byte that is received, and whether it had a framing error.
fn receive<const PERIOD: usize>(line: &[bool]) -> Vec<(u8, bool)> {
    let design = uart::with_period::<PERIOD>().unwrap();
    let s = design.state();
    let shown = crate::outputs(
        &design,
        line.len() + PERIOD,
        |n, sim| sim.set(s.rx, line.get(n).copied().unwrap_or(true)),
        |sim| sim.get(s.received),
    );
    shown.into_iter().flatten().map(|it| (it.byte.into(), it.framing_error)).collect()
}

#[test]
fn a_byte_on_offer_waits_for_the_frame_before_it() {
    let design = uart::with_period::<5>().unwrap();
    let s = design.state();
    let cycle = |byte| {
        [(true, true)]
            .into_iter()
            .chain(waveform(&frame(byte), 5.0).into_iter().map(|tx| (false, tx)))
    };
    let expected = Vec::from_iter(BYTES.into_iter().flat_map(cycle).chain([(true, true); 7]));
    let shown = crate::outputs(
        &design,
        expected.len(),
        |n, sim| sim.set(s.send, BYTES.get(n.div_ceil(51)).map(|&byte| Int::from(byte))),
        |sim| Ok((sim.get(s.ready)?, sim.get(s.tx)?)),
    );
    assert_eq!(shown, expected);
}

#[test]
fn frames_with_no_gap_are_received_up_to_four_percent_off_speed() {
    let bits = BYTES.map(frame).concat();
    for period in [16.0 * 0.96, 16.0, 16.0 * 1.04] {
        assert_eq!(receive::<16>(&waveform(&bits, period)), BYTES.map(|byte| (byte, false)));
    }
    assert_eq!(receive::<4>(&waveform(&bits, 4.0)), BYTES.map(|byte| (byte, false)));
}

#[test]
fn a_glitch_is_ignored_and_a_break_is_one_framing_error() {
    let (glitch, pause, long_low) =
        (vec![true, false, false, false], vec![true; 12], vec![false; 200]);
    let line = [glitch, pause.clone(), long_low, pause, waveform(&frame(0x41), 8.0)].concat();
    assert_eq!(receive::<8>(&line), [(0, true), (0x41, false)]);
}

#[derive(Clone, Copy, State)]
struct Loopback {
    transmitter: Transmitter<4>,
    receiver: Receiver<4>,
    #[fesi(init = true)]
    wire: Reg<bool>,
    next: Reg<Int<8>>,
}

#[test]
fn the_modules_work_as_rules() {
    let design = Design::new("loopback", |s: Loopback| {
        let listen = fesi! {
            do level <- !s.wire;
            do character <- s.receiver.tick(level);
            if let Some(Character { byte, framing_error: false }) = character { print!("{} ", byte) }
        };
        let send = fesi! { do byte <- !s.next; s.transmitter.send(byte); s.next ::= byte + 77 };
        let talk = fesi! { do level <- s.transmitter.tick(); s.wire ::= level };
        Schedule::new().rule("listen", listen).rule("send", send).rule("talk", talk)
    });
    assert_eq!(run_free(&design.unwrap(), 5 * 41 + 4).output, b"0 77 154 231 52 ");
}
