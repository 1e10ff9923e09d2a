//! An and-inverter graph, with exclusive or and multiplexers as gates of their own.

use std::ops::Not;

/// A gate's output or its complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Lit(u32);

pub(super) const FALSE: Lit = Lit(0);
pub(super) const TRUE: Lit = Lit(1);

impl Lit {
    #[inline(always)]
    pub fn of(gate: usize) -> Self {
        Self(gate as u32 * 2)
    }

    #[inline(always)]
    pub fn gate(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline(always)]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline(always)]
    pub fn is_constant(self) -> bool {
        self.0 < 2
    }

    #[inline(always)]
    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ negate as u32)
    }

    /// Its value in 64 patterns, given that of each gate.
    #[inline(always)]
    pub fn lanes(self, gates: &[u64]) -> u64 {
        gates[(self.0 >> 1) as usize] ^ 0_u64.wrapping_sub(self.0 as u64 & 1)
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// `[condition, yes, no]`: an and is `[a, b, FALSE]`, and an exclusive or is `[a, !b, b]`. The
/// condition is constant only in an input, and in gate 0, which is [`FALSE`].
pub(super) type Gate = [Lit; 3];

/// The value of a gate that is not an input in 64 patterns, given those of its operands.
#[inline(always)]
pub(super) fn output([condition, yes, no]: Gate, values: &[u64]) -> u64 {
    let condition = condition.lanes(values);
    condition & yes.lanes(values) | !condition & no.lanes(values)
}

/// Gates in topological order, of which no two are alike.
pub(super) struct Aig {
    pub gates: Vec<Gate>,
    /// What stands in for each gate: itself, unless it was proved equal to an earlier one.
    alias: Vec<Lit>,
    /// Gates by hash, with 0 for a free slot. A library's table is several times slower in the
    /// unoptimised profile that build scripts get.
    table: Vec<u32>,
}

impl Aig {
    pub fn new() -> Self {
        Self { gates: vec![[FALSE; 3]], alias: vec![FALSE], table: vec![0; 1024] }
    }

    pub fn input(&mut self) -> Lit {
        self.push([FALSE; 3])
    }

    pub fn inputs(&mut self, width: usize) -> Vec<Lit> {
        (0..width).map(|_| self.input()).collect()
    }

    /// Records that two literals are equal, so that later logic uses the earlier.
    pub fn merge(&mut self, a: Lit, b: Lit) {
        let (early, late) = (a.min(b), a.max(b));
        self.alias[late.gate()] = early.negated_if(late.is_negated());
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        let (a, b) = if a.0 < b.0 { (a, b) } else { (b, a) };
        match a {
            FALSE => FALSE,
            TRUE => b,
            _ if a.gate() == b.gate() => {
                if a.0 == b.0 {
                    a
                } else {
                    FALSE
                }
            }
            _ => self.share([a, b, FALSE]),
        }
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let negate = a.is_negated() != b.is_negated();
        let (a, b) = (Lit::of(a.gate()), Lit::of(b.gate()));
        let (a, b) = if a.0 < b.0 { (a, b) } else { (b, a) };
        let plain = match a {
            FALSE => b,
            _ if a.0 == b.0 => FALSE,
            _ => self.share([a, !b, b]),
        };
        plain.negated_if(negate)
    }

    pub fn mux(&mut self, condition: Lit, yes: Lit, no: Lit) -> Lit {
        if condition.is_negated() {
            return self.mux(!condition, no, yes);
        }
        let yes =
            if yes.gate() == condition.gate() { TRUE.negated_if(yes.is_negated()) } else { yes };
        let no = if no.gate() == condition.gate() { FALSE.negated_if(no.is_negated()) } else { no };
        match (condition, yes, no) {
            (FALSE, ..) => no,
            _ if yes.0 == no.0 => no,
            (_, FALSE, _) => self.and(!condition, no),
            (_, TRUE, _) => self.or(condition, no),
            (_, _, FALSE) => self.and(condition, yes),
            (_, _, TRUE) => self.or(!condition, yes),
            _ if yes.gate() == no.gate() => self.xor(condition, no),
            _ => self.mux_of_own_test(condition, yes, no).unwrap_or_else(|| {
                let negate = no.is_negated();
                self.share([condition, yes.negated_if(negate), no.negated_if(negate)])
                    .negated_if(negate)
            }),
        }
    }

    /// A choice between two bits by the and of those same bits is one gate at most. So the
    /// smaller of two bits is their and, which makes sorting networks much easier to solve.
    fn mux_of_own_test(&mut self, condition: Lit, yes: Lit, no: Lit) -> Option<Lit> {
        let [a, b, FALSE] = self.gates[condition.gate()] else { return None };
        let (of_yes, of_no) = if a.gate() == yes.gate() { (a, b) } else { (b, a) };
        if of_yes.gate() != yes.gate() || of_no.gate() != no.gate() {
            return None;
        }
        let (chosen, replaced) = (of_yes == yes, of_no == no);
        Some(match (chosen, replaced) {
            (true, false) => self.or(no, of_yes),
            (false, true) => self.and(no, !of_yes),
            _ => no,
        })
    }

    fn push(&mut self, gate: Gate) -> Lit {
        let lit = Lit::of(self.gates.len());
        self.gates.push(gate);
        self.alias.push(lit);
        lit
    }

    fn share(&mut self, gate: Gate) -> Lit {
        if self.gates.len() * 2 > self.table.len() {
            self.table = vec![0; self.gates.len().next_power_of_two() * 4];
            for index in 1..self.gates.len() {
                if !self.gates[index][0].is_constant() {
                    let slot = self.slot(self.gates[index]);
                    self.table[slot] = index as u32;
                }
            }
        }
        let slot = self.slot(gate);
        match self.table[slot] {
            0 => {
                self.table[slot] = self.gates.len() as u32;
                self.push(gate)
            }
            found => self.alias[found as usize],
        }
    }

    /// Where `gate` is in the table, or would go.
    fn slot(&self, [a, b, c]: Gate) -> usize {
        let (table, gates) = (self.table.as_slice(), self.gates.as_slice());
        let hash = mix(mix((a.0 as u64) << 32 | b.0 as u64) ^ c.0 as u64);
        let mut slot = hash as usize & (table.len() - 1);
        while table[slot] != 0 {
            let [x, y, z] = gates[table[slot] as usize];
            if x.0 == a.0 && y.0 == b.0 && z.0 == c.0 {
                break;
            }
            slot = (slot + 1) & (table.len() - 1);
        }
        slot
    }
}

/// A hash of one word, the same on every run.
#[inline(always)]
pub(super) fn mix(word: u64) -> u64 {
    let product = (word ^ 0x2545_f491_4f6c_dd1d) as u128 * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}
