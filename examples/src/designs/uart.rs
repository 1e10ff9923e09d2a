//! A UART with eight data bits, no parity and one stop bit, as two modules that work alone.
//!
//! `PERIOD` is the clock frequency divided by the baud rate, from 4 to 65,536.

use fesi_runtime::{Result, prelude::*};

/// Counts down the cycles of a bit.
#[derive(Clone, Copy, State)]
struct Timer<const PERIOD: usize> {
    left: Reg<Int<16>>,
}

impl<const PERIOD: usize> Timer<PERIOD> {
    fn start(self, cycles: usize) -> Action<()> {
        const { assert!(PERIOD >= 4 && PERIOD <= 1 << 16, "a bit takes 4 to 65,536 cycles") };
        fesi! { self.left ::= #(cycles - 1) }
    }

    /// Passes one cycle. When the time is up it returns true, and starts the next bit.
    fn tick(self) -> Action<bool> {
        fesi! {
            do left <- !self.left;
            if left == 0 { self.start(PERIOD) } else { self.left ::= left - 1 };
            ret left == 0
        }
    }
}

/// Sends bytes. Run [`tick`](Self::tick) in every cycle, and drive the pin with what it returns.
///
/// In a schedule, put the rule that ticks after those that use the other methods, and give the
/// pin `init = true`: in the cycle of a `send` that rule does not fire, and the line is idle.
#[derive(Clone, Copy, State)]
pub struct Transmitter<const PERIOD: usize> {
    timer: Timer<PERIOD>,
    /// The bits before the stop bit, from the one on the line up, with ones after them.
    #[fesi(init = 0x1ff)]
    frame: Reg<Int<9>>,
    bits_left: Reg<Int<4>>,
}

impl<const PERIOD: usize> Transmitter<PERIOD> {
    /// Whether [`send`](Self::send) would commit.
    pub fn is_ready(self) -> Action<bool> {
        fesi! { do bits_left <- !self.bits_left; ret bits_left == 0 }
    }

    /// Starts a frame in the next cycle. It aborts until the stop bit of the last one is over.
    pub fn send(self, byte: Expr<Int<8>>) -> Action<()> {
        fesi! {
            do ready <- self.is_ready();
            assert ready;
            self.frame ::= concat!(byte, false);
            self.bits_left ::= 10;
            self.timer.start(PERIOD)
        }
    }

    /// Passes one cycle, and returns the level of the line, straight from a register.
    pub fn tick(self) -> Action<bool> {
        fesi! {
            do frame <- !self.frame;
            do bits_left <- !self.bits_left;
            if bits_left != 0 {
                do due <- self.timer.tick();
                if due {
                    self.frame ::= concat!(true, frame[1..9]);
                    self.bits_left ::= bits_left - 1
                }
            };
            ret frame[0]
        }
    }
}

/// What a [`Receiver`] makes of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hardware)]
pub struct Character {
    /// The data bits.
    pub byte: Int<8>,
    /// Whether the stop bit was low, as after a break or at the wrong baud rate.
    pub framing_error: bool,
}

/// The bit whose middle a [`Receiver`] is waiting for.
#[derive(Clone, Copy, Hardware)]
enum Phase {
    Idle,
    Start,
    Data(Int<3>),
    Stop,
}

/// Receives bytes. Run [`tick`](Self::tick) in every cycle.
#[derive(Clone, Copy, State)]
pub struct Receiver<const PERIOD: usize> {
    timer: Timer<PERIOD>,
    /// The last three samples of the pin. The newest may be metastable, so only the next
    /// flip-flop reads it.
    #[fesi(init = [true; 3])]
    samples: Reg<[bool; 3]>,
    phase: Reg<Phase>,
    byte: Reg<Int<8>>,
}

impl<const PERIOD: usize> Receiver<PERIOD> {
    /// Passes one cycle with the pin at this level, which need not be synchronous. It returns a
    /// character for one cycle, soon after the middle of its stop bit.
    pub fn tick(self, pin: Expr<bool>) -> Action<Option<Character>> {
        fesi! {
            do [newest, level, before] <- !self.samples;
            self.samples ::= [pin, newest, level];
            do phase <- !self.phase;
            do byte <- !self.byte;
            do due <- if phase == Phase::Idle { ret false } else { self.timer.tick() };
            match phase {
                Phase::Idle if before && !level => {
                    self.timer.start(#(PERIOD / 2));
                    self.phase ::= Phase::Start
                }
                // A start bit that is over by its middle was a glitch.
                Phase::Start if due => self.phase ::= if level { Phase::Idle } else { Phase::Data(0) },
                Phase::Data(bit) if due => {
                    self.byte ::= concat!(level, byte[1..8]);
                    self.phase ::= if bit == 7 { Phase::Stop } else { Phase::Data(bit + 1) }
                }
                Phase::Stop if due => self.phase ::= Phase::Idle,
                _ => {}
            };
            let character = Character { byte, framing_error: !level };
            ret Expr::some_if(due && phase == Phase::Stop, character)
        }
    }
}

/// The ports and the state of a UART with both directions.
#[derive(Clone, Copy, State)]
pub struct Uart<const PERIOD: usize> {
    /// A byte on offer. It is taken in a cycle in which `ready` is high.
    pub send: Input<Option<Int<8>>>,
    /// Whether the transmitter is idle.
    pub ready: Output<bool>,
    /// The line out.
    pub tx: Output<bool>,
    /// The line in.
    pub rx: Input<bool>,
    /// Each character that comes in, for one cycle.
    pub received: Output<Option<Character>>,
    transmitter: Transmitter<PERIOD>,
    receiver: Receiver<PERIOD>,
}

/// The design `uart`, at 16 cycles a bit.
pub fn design() -> Result<Design<Uart<16>>> {
    with_period()
}

/// The design `uart` at another speed.
pub fn with_period<const PERIOD: usize>() -> Result<Design<Uart<PERIOD>>> {
    Design::new("uart", |s: Uart<PERIOD>| {
        fesi! {
            do offered <- !s.send;
            do ready <- s.transmitter.is_ready();
            s.ready ::= ready;
            match offered {
                Some(byte) if ready => s.transmitter.send(byte),
                _ => {}
            };
            do tx <- s.transmitter.tick();
            s.tx ::= tx;

            do rx <- !s.rx;
            do received <- s.receiver.tick(rx);
            s.received ::= received
        }
    })
}
