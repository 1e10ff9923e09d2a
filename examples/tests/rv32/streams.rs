//! Random programs that always end, in which most instructions depend on those just before.

use crate::encode::*;
use crate::model::BASE;
use fastrand::Rng;

const EDGES: [u32; 8] = [0, 1, 2, 31, 0xffff, 0x7fff_ffff, 0x8000_0000, 0xffff_ffff];

struct Generator {
    rng: Rng,
    /// The few registers that instructions compute with, `x0` among them.
    pool: [u32; 5],
    data: u32,
    console: u32,
    pointer: u32,
    /// A loop counter for each depth of nesting.
    counters: [u32; 3],
}

/// A program of about `length` pieces, and then an exit or some kind of trap.
pub fn program(seed: u64, length: usize) -> Vec<u32> {
    let mut rng = Rng::with_seed(seed);
    let mut free: Vec<u32> = (1..32).collect();
    rng.shuffle(&mut free);
    let [a, b, c, d, data, console, pointer, outer, middle, inner, ..] = free[..] else {
        unreachable!("there are 31 registers")
    };
    let (pool, counters) = ([0, a, b, c, d], [outer, middle, inner]);
    let mut generator = Generator { rng, pool, data, console, pointer, counters };
    let mut words = vec![u_type(LUI, data, BASE + 0xf000), u_type(LUI, console, 0x1000_0000)];
    words.extend((0..length).flat_map(|_| generator.piece(0)));
    words.extend(generator.ending());
    // These must have no effect after a trap.
    words.extend([store(2, data, data, 0), store(0, a, console, 0), addi(a, a, 1)]);
    words.extend(exit(0));
    words
}

impl Generator {
    fn register(&mut self) -> u32 {
        self.pool[self.rng.usize(..self.pool.len())]
    }

    fn pick<const N: usize>(&mut self, choices: [u32; N]) -> u32 {
        choices[self.rng.usize(..N)]
    }

    fn value(&mut self) -> u32 {
        match self.rng.u8(..3) {
            0 => self.pick(EDGES),
            1 => (self.rng.i32(..) >> self.rng.u32(..32)) as u32,
            _ => self.rng.u32(..),
        }
    }

    fn computation(&mut self) -> u32 {
        let [rd, rs1, rs2] = [(); 3].map(|()| self.register());
        let funct3 = self.rng.u32(..8);
        let alternative = if self.rng.bool() { 0x20 } else { 0 };
        match (self.rng.u8(..10), funct3) {
            (0, _) => u_type(self.pick([LUI, AUIPC]), rd, self.value()),
            (1 | 2, _) => r_type(1, funct3, rd, rs1, rs2),
            (3..7, 0 | 5) => r_type(alternative, funct3, rd, rs1, rs2),
            (3..7, _) => r_type(0, funct3, rd, rs1, rs2),
            (_, 1) => i_type(IMMEDIATE, 1, rd, rs1, self.rng.i32(0..32)),
            (_, 5) => i_type(IMMEDIATE, 5, rd, rs1, self.rng.i32(0..32)) | alternative << 25,
            _ => i_type(IMMEDIATE, funct3, rd, rs1, self.value() as i32),
        }
    }

    /// A load or a store, `skew` bytes past an aligned one of the few around `base`.
    fn access(&mut self, base: u32, skew: i32) -> u32 {
        let (funct3, register) = (self.pick([0, 1, 2, 2, 4, 5]), self.register());
        let offset = (self.rng.i32(-4..8) & -1 << (funct3 & 3)) + skew;
        match self.rng.bool() {
            true => i_type(LOAD, funct3, register, base, offset),
            false => store(funct3 & 3, register, base, offset),
        }
    }

    fn branch(&mut self, offset: i32) -> u32 {
        branch(self.pick([0, 1, 4, 5, 6, 7]), self.register(), self.register(), offset)
    }

    /// Code that is entered at its start and left at its end.
    fn piece(&mut self, depth: usize) -> Vec<u32> {
        let Self { data, console, pointer, .. } = *self;
        let register = self.register();
        match self.rng.u8(..if depth < self.counters.len() { 24 } else { 18 }) {
            0..7 => vec![self.computation()],
            7..9 => constant(register, self.value()).into(),
            9..14 => vec![self.access(data, 0)],
            14 => {
                let load = i_type(LOAD, 2, pointer, data, 64);
                vec![store(2, data, data, 64), load, self.access(pointer, 0)]
            }
            15 => vec![store(self.rng.u32(..3), register, console, 0)],
            // The other fields of a fence are reserved, and must be ignored.
            16 => {
                vec![i_type(FENCE, self.rng.u32(..2), register, self.register(), self.rng.i32(..))]
            }
            17 => {
                // Replaces the instruction right after a FENCE.I.
                let [high, low] = constant(self.pool[1], self.computation());
                let patch = [u_type(AUIPC, pointer, 0), store(2, self.pool[1], pointer, 12)];
                [[high, low], patch, [i_type(FENCE, 1, 0, 0, 0), EBREAK]].concat()
            }
            _ => self.control(depth),
        }
    }

    fn control(&mut self, depth: usize) -> Vec<u32> {
        let body: Vec<u32> = (0..self.rng.u8(..4)).flat_map(|_| self.piece(depth + 1)).collect();
        let (size, link, pointer) = (4 * body.len() as i32, self.register(), self.pointer);
        let counter = self.counters[depth];
        let (before, after) = match self.rng.u8(..8) {
            0..3 => (vec![self.branch(size + 4)], vec![]),
            3 => (vec![jal(link, size + 4)], vec![]),
            4 => {
                // JALR drops bit 0 of its target, and may link into the register that it reads.
                let offset = size + 8 + self.rng.i32(0..2);
                let jump = i_type(JALR, 0, self.pick([link, pointer]), pointer, offset);
                (vec![u_type(AUIPC, pointer, 0), jump], vec![])
            }
            // The body runs if a backward branch of any kind is taken.
            5 => (vec![jal(0, size + 8)], vec![jal(link, 8), self.branch(-size - 4)]),
            6 => (vec![jal(0, size + 8)], vec![jal(0, 8), jal(link, -size - 4)]),
            _ => {
                let again = vec![addi(counter, counter, -1), branch(1, counter, 0, -size - 4)];
                (vec![addi(counter, 0, self.rng.i32(1..4))], again)
            }
        };
        [before, body, after].concat()
    }

    fn ending(&mut self) -> Vec<u32> {
        let (link, pointer) = (self.register(), self.pointer);
        let unmapped = self.pick([0, 0x1000_0004, BASE - 8, BASE + 0x1_0004, 0xc000_f000]);
        let far = constant(pointer, unmapped);
        let skewed = self.rng.i32(-3..3) * 4 + 2;
        match self.rng.u8(..12) {
            0 => vec![store(2, link, self.console, 4)],
            1 => vec![self.pick([ECALL, EBREAK])],
            2 => vec![self.pick([0, !0, 0x3020_0073, 0xc000_2573, 0x0000_0001])],
            3..6 => [1, 2, 3].map(|skew| self.access(self.data, skew)).into(),
            6 => vec![self.branch(skewed), jal(link, skewed)],
            7 => vec![u_type(AUIPC, pointer, 0), i_type(JALR, 0, link, pointer, skewed)],
            8 => [&far[..], &[i_type(JALR, 0, link, pointer, 0)]].concat(),
            _ => [&far[..], &[self.access(pointer, 0)]].concat(),
        }
    }
}
