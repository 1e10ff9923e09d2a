//! SHA-256 (FIPS 180-4), one round a cycle. A block takes 66 cycles.

use fesi_runtime::{Result, prelude::*};
use std::array;

/// The unit of all the arithmetic.
pub type Word = Int<32>;

/// 512 bits of a padded message. [`pad`] makes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hardware)]
pub struct Block {
    /// Whether it begins a message.
    pub first: bool,
    /// Its words, in the order of the message.
    pub words: [Word; 16],
}

/// What the core is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hardware)]
pub enum Phase {
    /// Waiting for a block.
    Idle,
    /// Running this round.
    Round(Int<6>),
    /// Adding the working variables to the hash.
    Sum,
}

/// The ports and the state of the core.
#[derive(Clone, Copy, State)]
pub struct Sha256 {
    /// A block on offer. It is taken in a cycle in which `ready` is high.
    pub block: Input<Option<Block>>,
    /// Whether the core is idle.
    pub ready: Output<bool>,
    /// In the last cycle of each block, the hash of the message so far.
    pub digest: Output<Option<[Word; 8]>>,
    /// What the core is doing.
    pub phase: Reg<Phase>,
    /// The hash of the blocks before this one.
    pub hash: Reg<[Word; 8]>,
    /// The working variables, `a` to `h`.
    pub working: Reg<[Word; 8]>,
    /// The next 16 words of the message schedule.
    pub window: Reg<[Word; 16]>,
}

impl Sha256 {
    fn step(self) -> Action<()> {
        fesi! {
            do phase <- !self.phase;
            do offered <- !self.block;
            match phase {
                Phase::Idle => {
                    self.ready ::= true;
                    if let Some(block) = offered {
                        self.begin(block);
                        self.phase ::= Phase::Round(0)
                    }
                }
                Phase::Round(t) => {
                    self.compress(t);
                    self.advance_schedule();
                    self.phase ::= if t == 63 { Phase::Sum } else { Phase::Round(t + 1) }
                }
                Phase::Sum => { self.end(); self.phase ::= Phase::Idle }
            }
        }
    }

    fn begin(self, block: Expr<Block>) -> Action<()> {
        let initial: [Word; 8] = roots_of_primes(2);
        fesi! {
            do so_far <- !self.hash;
            let start = if block.first { initial } else { so_far };
            self.hash ::= start;
            self.working ::= start;
            self.window ::= block.words
        }
    }

    fn compress(self, t: Expr<Int<6>>) -> Action<()> {
        let constants: [Word; 64] = roots_of_primes(3);
        fesi! {
            do [a, b, c, d, e, f, g, h] <- !self.working;
            do window <- !self.window;
            let k = constants[t];
            let sum0 = a.rotate_right(2) ^ a.rotate_right(13) ^ a.rotate_right(22);
            let sum1 = e.rotate_right(6) ^ e.rotate_right(11) ^ e.rotate_right(25);
            let choice = e & f ^ !e & g;
            let majority = a & b ^ a & c ^ b & c;
            let t1 = h + sum1 + choice + k + window[0];
            let t2 = sum0 + majority;
            self.working ::= [t1 + t2, a, b, c, d + t1, e, f, g]
        }
    }

    fn advance_schedule(self) -> Action<()> {
        fesi! {
            do w <- !self.window;
            let sigma0 = w[1].rotate_right(7) ^ w[1].rotate_right(18) ^ w[1] >> 3;
            let sigma1 = w[14].rotate_right(17) ^ w[14].rotate_right(19) ^ w[14] >> 10;
            self.window ::= shift_in(w, sigma1 + w[9] + sigma0 + w[0])
        }
    }

    fn end(self) -> Action<()> {
        fesi! {
            do before <- !self.hash;
            do working <- !self.working;
            let after = add_words(before, working);
            self.hash ::= after;
            self.digest ::= Some(after)
        }
    }
}

fn shift_in(window: Expr<[Word; 16]>, last: Expr<Word>) -> Expr<[Word; 16]> {
    Expr::from_items(&[&window.items()[1..], &[last]].concat())
}

fn add_words(a: Expr<[Word; 8]>, b: Expr<[Word; 8]>) -> Expr<[Word; 8]> {
    Expr::from_items(&Vec::from_iter(a.items().into_iter().zip(b.items()).map(|(a, b)| a + b)))
}

/// The standard's constants: the first 32 bits of the fractions of the square or cube roots of
/// the first primes.
fn roots_of_primes<const N: usize>(degree: u32) -> [Word; N] {
    let primes: Vec<u128> = (2..).filter(|&n| (2..n).all(|d| n % d != 0)).take(N).collect();
    array::from_fn(|i| {
        let scaled = primes[i] << (32 * degree);
        let refine = |root: u128, bit: u32| match root | 1 << bit {
            more if more.pow(degree) <= scaled => more,
            _ => root,
        };
        Word::wrapping((0..36).rev().fold(0, refine))
    })
}

/// The blocks of a message, for a test bench.
pub fn pad(message: &[u8]) -> Vec<Block> {
    let mut bytes = [message, &[0x80]].concat();
    bytes.resize((bytes.len() + 8).next_multiple_of(64) - 8, 0);
    bytes.extend((message.len() as u64 * 8).to_be_bytes());
    let words: Vec<Word> =
        bytes.as_chunks().0.iter().map(|&w| u32::from_be_bytes(w).into()).collect();
    let blocks = words.as_chunks().0.iter().enumerate();
    blocks.map(|(index, &words)| Block { first: index == 0, words }).collect()
}

/// The design `sha256`.
pub fn design() -> Result<Design<Sha256>> {
    Design::new("sha256", Sha256::step)
}
