//! Merges words that are equal for all inputs, as they are made.
//!
//! Simulation suggests an earlier word that a new one may equal, and a small SAT query proves it.
//! All that is built on the two is then the same gates. A refuted guess becomes a further pattern.

use super::aig::{Aig, FALSE, Lit, mix};
use super::cnf::Cnf;
use super::effort::Effort;
use rustc_hash::FxHashMap;

/// The columns of 64 random patterns. Each lane of the last two favours zeros or ones.
const RANDOM_COLUMNS: usize = 4;
/// The lanes that one counterexample takes. They differ in the inputs that it leaves free.
const LANES_EACH: usize = 2;
/// The most words of simulation that are kept.
const MAX_CELLS: usize = 1 << 24;
/// The numbers of gates that a query looks at, in turn. Most equalities are local.
const WINDOWS: [usize; 3] = [400, 4_000, 40_000];
const CONFLICTS_EACH: u64 = 1_000;
const GUESSES_EACH: usize = 4;
/// The work that may go into wrong guesses, in units of one gate handed to the solver.
const FIRST_CREDIT: i64 = 100_000;
const CREDIT_PER_GATE: i64 = 2;
const CREDIT_PER_MERGE: i64 = 2_000;

struct Word {
    /// A single bit is negated so as to be false in the first pattern.
    lits: Box<[Lit]>,
    /// A hash of its values in every column but the last.
    signature: u64,
}

enum Guess {
    Right,
    Wrong,
    Undecided,
}

pub(super) struct Sweeper {
    /// Each gate's value in 64 patterns. The last column is taking counterexamples.
    columns: Vec<Vec<u64>>,
    lanes_used: usize,
    words: Vec<Word>,
    /// Positions in `words` by signature, oldest first.
    classes: FxHashMap<u64, Vec<usize>>,
    credit: i64,
    cnf: Cnf,
}

impl Sweeper {
    pub fn new(aig: &Aig) -> Self {
        let (columns, (words, classes, cnf)) =
            (vec![vec![0]; RANDOM_COLUMNS + 1], Default::default());
        let mut sweeper =
            Self { columns, lanes_used: 0, words, classes, credit: FIRST_CREDIT, cnf };
        sweeper.note(aig, &[FALSE]);
        sweeper
    }

    /// The patterns in which `lit` is true, each as a test of any literal.
    pub fn witnesses(&mut self, aig: &Aig, lit: Lit) -> impl Iterator<Item = impl Fn(Lit) -> bool> {
        self.catch_up(aig);
        self.columns.iter().filter_map(move |column| {
            let lane = lit.lanes(column).checked_ilog2()?;
            Some(move |lit: Lit| lit.lanes(column) >> lane & 1 == 1)
        })
    }

    /// Offers `lits` as a word that later ones may equal.
    pub fn note(&mut self, aig: &Aig, lits: &[Lit]) {
        let (word, _) = self.word(aig, lits);
        self.insert(word);
    }

    /// Replaces `lits` with an earlier word that is proved equal, if one is found.
    pub fn sweep(&mut self, aig: &mut Aig, effort: &mut Effort, lits: &mut [Lit]) {
        let mut undecided = Vec::new();
        for _ in 0..GUESSES_EACH {
            let (word, negated) = self.word(aig, lits);
            let alike = self.alike(&word);
            if alike.iter().any(|&index| self.words[index].lits == word.lits) {
                return;
            }
            // The oldest may be the constant, and the newest the same word of the other circuit.
            let mut guesses = alike.last().into_iter().chain(alike.first());
            let Some(&index) = guesses.find(|index| self.credit > 0 && !undecided.contains(*index))
            else {
                break;
            };
            let earlier = self.words[index].lits.clone();
            match self.check(aig, effort, &word.lits, &earlier) {
                Guess::Right => {
                    for (lit, &earlier) in lits.iter_mut().zip(&earlier) {
                        aig.merge(*lit, earlier.negated_if(negated));
                        *lit = earlier.negated_if(negated);
                    }
                    self.credit += CREDIT_PER_MERGE;
                    return;
                }
                Guess::Wrong => {}
                Guess::Undecided => undecided.push(index),
            }
        }
        self.note(aig, lits);
    }

    /// Whether the gates nearest to `lit` are enough to prove it false.
    pub fn refutes(&mut self, aig: &Aig, effort: &mut Effort, lit: Lit) -> bool {
        self.query(aig, effort, lit).0 == Some(false)
    }

    fn check(&mut self, aig: &mut Aig, effort: &mut Effort, a: &[Lit], b: &[Lit]) -> Guess {
        let (differ, before) = (!aig.equal(a, b), effort.conflicts);
        let (answer, work) = self.query(aig, effort, differ);
        if answer == Some(false) {
            return Guess::Right;
        }
        self.credit -= (work as u64 + 10 * (effort.conflicts - before)) as i64;
        if answer.is_some() && self.learn(aig) { Guess::Wrong } else { Guess::Undecided }
    }

    /// Whether `lit` can be true, and the work that it took to find out.
    fn query(&mut self, aig: &Aig, effort: &mut Effort, lit: Lit) -> (Option<bool>, usize) {
        self.cnf.clear();
        self.cnf.require(aig, &[lit]);
        let mut work = 0;
        for window in WINDOWS {
            let complete = self.cnf.expand(aig, window);
            work += self.cnf.gates().len() + 100;
            match self.cnf.solve(effort, CONFLICTS_EACH) {
                Some(true) if !complete => {}
                answer => return (answer, work),
            }
        }
        (None, work)
    }

    /// Adds the solver's solution to the patterns, if there is room.
    fn learn(&mut self, aig: &Aig) -> bool {
        if self.lanes_used == 64 {
            if self.columns.len() * aig.gates.len() > MAX_CELLS {
                return false;
            }
            let full = self.columns.last().expect("there are columns");
            self.classes.clear();
            for (index, word) in self.words.iter_mut().enumerate() {
                word.signature = sign(word.signature, &word.lits, full);
                self.classes.entry(word.signature).or_default().push(index);
            }
            self.columns.push(vec![0]);
            self.lanes_used = 0;
        }
        self.catch_up(aig);
        let column = self.columns.last_mut().expect("there are columns");
        let lanes = ((1 << LANES_EACH) - 1) << self.lanes_used;
        self.lanes_used += LANES_EACH;
        for &gate in self.cnf.gates() {
            let set = if self.cnf.value(Lit::of(gate)) { lanes } else { 0 };
            column[gate] = column[gate] & !lanes | set;
        }
        simulate(aig, column, 1);
        self.credit -= aig.gates.len() as i64 / 64;
        true
    }

    /// Simulates the gates that are new.
    fn catch_up(&mut self, aig: &Aig) {
        let known = self.columns[0].len();
        self.credit += CREDIT_PER_GATE * (aig.gates.len() - known) as i64;
        for (index, column) in self.columns.iter_mut().enumerate() {
            let from = column.len();
            if from < aig.gates.len() {
                column.resize(aig.gates.len(), 0);
                for gate in (from..column.len()).filter(|&gate| aig.gates[gate][0].is_constant()) {
                    column[gate] = random(index, gate);
                }
                simulate(aig, column, from);
            }
        }
    }

    /// The word for `lits`, and whether it is their complement.
    fn word(&mut self, aig: &Aig, lits: &[Lit]) -> (Word, bool) {
        self.catch_up(aig);
        let negated = matches!(lits, [bit] if bit.lanes(&self.columns[0]) & 1 == 1);
        let lits: Box<[Lit]> = if negated { [!lits[0]].into() } else { lits.into() };
        let closed = self.columns[..self.columns.len() - 1].iter();
        let signature = closed.fold(lits.len() as u64, |hash, column| sign(hash, &lits, column));
        (Word { lits, signature }, negated)
    }

    /// The oldest and the newest few of the earlier words that no pattern tells from `word`.
    fn alike(&self, word: &Word) -> Vec<usize> {
        let open = self.columns.last().expect("there are columns");
        let class = self.classes.get(&word.signature).map_or(&[][..], Vec::as_slice);
        let (oldest, rest) = class.split_at(class.len().min(1));
        let agrees = |&index: &usize| {
            let other = &self.words[index].lits;
            other.len() == word.lits.len()
                && other.iter().zip(&word.lits).all(|(a, b)| a.lanes(open) == b.lanes(open))
        };
        oldest
            .iter()
            .chain(&rest[rest.len().saturating_sub(64)..])
            .copied()
            .filter(agrees)
            .collect()
    }

    fn insert(&mut self, word: Word) {
        self.classes.entry(word.signature).or_default().push(self.words.len());
        self.words.push(word);
    }
}

fn sign(mut hash: u64, lits: &[Lit], column: &[u64]) -> u64 {
    for lit in lits {
        hash = mix(hash ^ lit.lanes(column));
    }
    hash
}

/// Recomputes every gate but the inputs, from gate `from` on.
fn simulate(aig: &Aig, column: &mut [u64], from: usize) {
    let (gates, mut gate) = (aig.gates.as_slice(), from);
    // An iterator would take most of the time in the unoptimised profile.
    while gate < column.len() {
        let [condition, yes, no] = gates[gate];
        if !condition.is_constant() {
            let condition = condition.lanes(column);
            column[gate] = condition & yes.lanes(column) | !condition & no.lanes(column);
        }
        gate += 1;
    }
}

/// The values of an input in one column.
fn random(column: usize, gate: usize) -> u64 {
    let draw = |round: u64| mix(mix((column as u64) << 40 | round << 32 | gate as u64));
    // Each round halves the chance of a one in eight lanes fewer than the round before.
    let sparse = || (1..8).fold(draw(0), |bits, round| bits & (draw(round) | !(!0 << (8 * round))));
    match RANDOM_COLUMNS.checked_sub(column) {
        Some(1) => sparse(),
        Some(2) => !sparse(),
        _ => draw(0),
    }
}
