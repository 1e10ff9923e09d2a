//! Designs whose inputs change in every cycle, so that the test bench steps them one by one.

use crate::workload::{Interface, Outcome, Port, ROWS, Result, Workload, first_cycle, mix, timed};
use fastrand::Rng;
use fesi_examples::designs::{crc32, fir, sha256, sorter};
use fesi_runtime::build::Validation;
use fesi_runtime::{Design, Hardware, Int, Simulator};
use std::array;
use std::time::Duration;

/// The inputs of one cycle, with all that the benchmark knows of their design.
trait Row: Sized + 'static {
    type State: Copy;
    type Value: Hardware;

    fn design() -> fesi_runtime::Result<Design<Self::State, Self::Value>>;

    /// The inputs and the outputs.
    fn ports() -> (Vec<Port>, Vec<Port>);

    fn random(rng: &mut Rng) -> Self;

    /// The bits of each input, in whole words.
    fn words(&self) -> Vec<u64>;

    /// Runs one cycle, and adds its outputs to `sum`.
    fn step(&self, sim: &mut Simulator<Self::Value>, s: &Self::State, sum: u64) -> Result<u64>;

    /// The same in plain Rust, from power-up.
    fn model() -> impl FnMut(&Self, u64) -> u64;
}

struct Stream<R: Row> {
    design: Design<R::State, R::Value>,
    rows: Vec<R>,
    clocked: bool,
}

fn stream<R: Row>(clocked: bool) -> Result<Box<dyn Workload>> {
    let mut rng = Rng::with_seed(1);
    let rows = (0..ROWS).map(|_| R::random(&mut rng)).collect();
    Ok(Box::new(Stream::<R> { design: R::design()?, rows, clocked }))
}

pub fn workloads() -> Result<Vec<Box<dyn Workload>>> {
    Ok(vec![
        stream::<Items<16, 4>>(false)?,
        stream::<Items<64, 16>>(false)?,
        stream::<Sample>(true)?,
        stream::<Byte>(true)?,
        stream::<Offer>(true)?,
    ])
}

impl<R: Row> Stream<R> {
    fn rows(&self, cycles: u64) -> impl Iterator<Item = &R> {
        let rows = &self.rows[..ROWS];
        (0..cycles as usize).map(move |cycle| &rows[cycle % ROWS])
    }
}

impl<R: Row> Workload for Stream<R> {
    fn name(&self) -> String {
        self.design.name().into()
    }

    fn interface(&self) -> Interface {
        let ((inputs, outputs), stimulus) = (R::ports(), self.rows.iter().map(R::words).collect());
        let (module, clocked) = (self.name(), self.clocked);
        Interface { module, clocked, inputs, stimulus, outputs, state: Vec::new() }
    }

    fn verilog(&self) -> Result<String> {
        Ok(self.design.verilog_with(Validation::Skip)?)
    }

    fn first_cycle(&self) -> Result<Duration> {
        first_cycle(R::design()?)
    }

    fn simulate(&self, cycles: u64) -> Result<Outcome> {
        let (s, mut sim) = (self.design.state(), self.design.simulator());
        sim.run(0)?;
        let (sum, time) =
            timed(|| self.rows(cycles).try_fold(0, |sum, r| r.step(&mut sim, &s, sum)));
        Ok(Outcome { checksum: sum?, time })
    }

    fn model(&self, cycles: u64) -> Option<Outcome> {
        let mut model = R::model();
        let (checksum, time) = timed(|| self.rows(cycles).fold(0, |sum, row| model(row, sum)));
        Some(Outcome { checksum, time })
    }
}

/// Fields of these values and widths, side by side.
fn pack(fields: impl IntoIterator<Item = (u64, usize)>) -> Vec<u64> {
    let bits =
        fields.into_iter().flat_map(|(value, width)| (0..width).map(move |i| value >> i & 1));
    let bits: Vec<u64> = bits.collect();
    bits.chunks(64).map(|word| word.iter().rev().fold(0, |all, bit| all << 1 | bit)).collect()
}

fn pack_option(value: Option<u64>, width: usize) -> Vec<u64> {
    pack([(value.is_some().into(), 1), (value.unwrap_or(0), width)])
}

/// Whether a source has something to give: in 15 cycles of 16, at random.
fn valid(rng: &mut Rng) -> bool {
    rng.u8(..16) > 0
}

struct Items<const N: usize, const W: usize>([u16; N]);

impl<const N: usize, const W: usize> Row for Items<N, W> {
    type State = sorter::Sorter<N, W>;
    type Value = [Int<W>; N];

    fn design() -> fesi_runtime::Result<Design<Self::State, Self::Value>> {
        sorter::design()
    }

    fn ports() -> (Vec<Port>, Vec<Port>) {
        (vec![Port::new("items", W, N)], vec![Port::new("value", W, N)])
    }

    fn random(rng: &mut Rng) -> Self {
        Self(array::from_fn(|_| rng.u16(..) >> (16 - W)))
    }

    fn words(&self) -> Vec<u64> {
        pack(self.0.map(|item| (item.into(), W)))
    }

    fn step(&self, sim: &mut Simulator<Self::Value>, s: &Self::State, sum: u64) -> Result<u64> {
        sim.set(s.items, self.0.map(|item| Int::<W>::wrapping(item.into())))?;
        Ok(sim.step()?.as_ref().map_or(sum, |items| mix(sum, items.iter().map(|&i| i.into()))))
    }

    fn model() -> impl FnMut(&Self, u64) -> u64 {
        |&Self(mut items), sum| {
            items.sort_unstable();
            mix(sum, items.map(u64::from))
        }
    }
}

struct Sample(Option<i16>);

impl Row for Sample {
    type State = fir::Fir<16>;
    type Value = ();

    fn design() -> fesi_runtime::Result<Design<Self::State>> {
        fir::design()
    }

    fn ports() -> (Vec<Port>, Vec<Port>) {
        let port = |name| vec![Port::new(name, 16, 1).optional()];
        (port("sample"), port("filtered"))
    }

    fn random(rng: &mut Rng) -> Self {
        Self(valid(rng).then(|| rng.i16(..)))
    }

    fn words(&self) -> Vec<u64> {
        pack_option(self.0.map(|sample| sample as u64), 16)
    }

    fn step(&self, sim: &mut Simulator, s: &Self::State, sum: u64) -> Result<u64> {
        sim.set(s.sample, self.0.map(fir::Sample::from))?;
        sim.step()?;
        Ok(sim.get(s.filtered)?.map_or(sum, |y| mix(sum, [u64::from(i16::from(y) as u16)])))
    }

    fn model() -> impl FnMut(&Self, u64) -> u64 {
        let (mut sums, mut fresh) = ([0_i64; 17], false);
        move |row, sum| {
            let rounded = ((sums[0] + (1 << 14)) >> 15).clamp(-32768, 32767);
            let sum = if fresh { mix(sum, [u64::from(rounded as u16)]) } else { sum };
            if let Some(x) = row.0 {
                for (tap, weight) in fir::LOW_PASS.into_iter().enumerate() {
                    sums[tap] = sums[tap + 1] + i64::from(x) * i64::from(weight);
                }
            }
            fresh = row.0.is_some();
            sum
        }
    }
}

struct Byte {
    start: bool,
    data: Option<u8>,
}

impl Row for Byte {
    type State = crc32::Crc32;
    type Value = Int<32>;

    fn design() -> fesi_runtime::Result<Design<Self::State, Self::Value>> {
        crc32::design()
    }

    fn ports() -> (Vec<Port>, Vec<Port>) {
        let inputs = vec![Port::new("start", 1, 1), Port::new("data", 8, 1).optional()];
        (inputs, vec![Port::new("value", 32, 1)])
    }

    fn random(rng: &mut Rng) -> Self {
        Self { start: rng.u8(..) == 0, data: valid(rng).then(|| rng.u8(..)) }
    }

    fn words(&self) -> Vec<u64> {
        [vec![self.start.into()], pack_option(self.data.map(u64::from), 8)].concat()
    }

    fn step(&self, sim: &mut Simulator<Self::Value>, s: &Self::State, sum: u64) -> Result<u64> {
        sim.set(s.start, self.start)?;
        sim.set(s.data, self.data.map(Int::<8>::from))?;
        Ok(sim.step()?.map_or(sum, |crc| mix(sum, [crc.into()])))
    }

    fn model() -> impl FnMut(&Self, u64) -> u64 {
        let divide = |rest: u32, _| rest >> 1 ^ ((rest & 1) * 0xedb8_8320);
        let table: [u32; 256] = array::from_fn(|byte| (0..8).fold(byte as u32, divide));
        let mut remainder = u32::MAX;
        move |row, sum| {
            let sum = mix(sum, [(!remainder).into()]);
            let r = if row.start { u32::MAX } else { remainder };
            remainder = row.data.map_or(r, |byte| table[usize::from(r as u8 ^ byte)] ^ r >> 8);
            sum
        }
    }
}

/// A block that is on offer for one cycle.
struct Offer {
    first: bool,
    words: [u32; 16],
}

impl Row for Offer {
    type State = sha256::Sha256;
    type Value = ();

    fn design() -> fesi_runtime::Result<Design<Self::State>> {
        sha256::design()
    }

    fn ports() -> (Vec<Port>, Vec<Port>) {
        (vec![Port::new("block", 513, 1).optional()], vec![Port::new("digest", 32, 8).optional()])
    }

    fn random(rng: &mut Rng) -> Self {
        Self { first: rng.u8(..4) == 0, words: array::from_fn(|_| rng.u32(..)) }
    }

    fn words(&self) -> Vec<u64> {
        let words = self.words.map(|word| (word.into(), 32));
        pack([(1, 1), (self.first.into(), 1)].into_iter().chain(words))
    }

    fn step(&self, sim: &mut Simulator, s: &Self::State, sum: u64) -> Result<u64> {
        let block = sha256::Block { first: self.first, words: self.words.map(Int::from) };
        sim.set(s.block, Some(block))?;
        sim.step()?;
        Ok(sim.get(s.digest)?.map_or(sum, |digest| mix(sum, digest.map(u64::from))))
    }

    /// It hashes a block as soon as it takes it, and then waits for the design to catch up.
    fn model() -> impl FnMut(&Self, u64) -> u64 {
        let primes: Vec<f64> =
            (2..312).filter(|&n| (2..n).all(|d| n % d != 0)).map(f64::from).collect();
        let fraction = |root: f64| (root.fract() * 2_f64.powi(32)) as u32;
        let initial: [u32; 8] = array::from_fn(|i| fraction(primes[i].sqrt()));
        let constants: [u32; 64] = array::from_fn(|i| fraction(primes[i].cbrt()));
        let (mut hash, mut busy) = ([0; 8], 0);
        move |row, sum| {
            if busy == 0 {
                hash = compress(if row.first { initial } else { hash }, &row.words, &constants);
                busy = 66;
            }
            busy -= 1;
            if busy == 0 { mix(sum, hash.map(u64::from)) } else { sum }
        }
    }
}

fn compress(hash: [u32; 8], block: &[u32; 16], constants: &[u32; 64]) -> [u32; 8] {
    let sum = |terms: &[u32]| terms.iter().fold(0_u32, |sum, &term| sum.wrapping_add(term));
    let stir = |x: u32, p, q| x.rotate_right(p) ^ x.rotate_right(q);
    let mut w = [0; 64];
    w[..16].copy_from_slice(block);
    for t in 16..64 {
        let (x, y) = (w[t - 15], w[t - 2]);
        w[t] = sum(&[w[t - 16], stir(x, 7, 18) ^ x >> 3, w[t - 7], stir(y, 17, 19) ^ y >> 10]);
    }
    let last = w.iter().zip(constants).fold(hash, |[a, b, c, d, e, f, g, h], (&w, &k)| {
        let t1 = sum(&[h, stir(e, 6, 11) ^ e.rotate_right(25), e & f ^ !e & g, k, w]);
        let next = sum(&[t1, stir(a, 2, 13) ^ a.rotate_right(22), a & b ^ a & c ^ b & c]);
        [next, a, b, c, d.wrapping_add(t1), e, f, g]
    });
    array::from_fn(|i| hash[i].wrapping_add(last[i]))
}
