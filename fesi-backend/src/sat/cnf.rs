//! Gates as clauses, for CaDiCaL or for a DIMACS file.

use super::aig::{Aig, FALSE, Lit, mix, output};
use super::effort::Effort;
use crate::Bits;
use std::collections::VecDeque;

/// A formula over some of the gates of a graph. One serves many queries in turn, since clearing
/// it costs only as much as it held.
#[derive(Default)]
pub(super) struct Cnf {
    /// The variable of each gate, or 0.
    numbers: Vec<i32>,
    /// The gate of each variable, from variable 1.
    gates: Vec<usize>,
    /// Gates that have a variable but no clauses yet, and so are free.
    open: VecDeque<usize>,
    /// Clauses that the solver has not seen yet, each ended by 0.
    fresh: Vec<i32>,
    solver: Option<cadical::Solver<Effort>>,
}

impl Cnf {
    pub fn clear(&mut self) {
        self.gates.drain(..).for_each(|gate| self.numbers[gate] = 0);
        self.open.clear();
        self.fresh.clear();
        self.solver = None;
    }

    pub fn has(&self, lit: Lit) -> bool {
        self.numbers.get(lit.gate()).is_some_and(|&number| number != 0)
    }

    /// The gates that have a variable.
    pub fn gates(&self) -> &[usize] {
        &self.gates
    }

    /// The literal's number, which it is given if it has none.
    pub fn number(&mut self, aig: &Aig, lit: Lit) -> i32 {
        let gate = lit.gate();
        if gate >= self.numbers.len() {
            self.numbers.resize(aig.gates.len(), 0);
        }
        let mut number = self.numbers[gate];
        if number == 0 {
            self.gates.push(gate);
            number = self.gates.len() as i32;
            self.numbers[gate] = number;
            if gate == 0 {
                self.fresh.extend([-number, 0]);
            } else if !aig.gates[gate][0].is_constant() {
                self.open.push_back(gate);
            }
        }
        if lit.is_negated() { -number } else { number }
    }

    /// Demands that one of the literals is true.
    pub fn require(&mut self, aig: &Aig, lits: &[Lit]) {
        let clause: Vec<i32> = lits.iter().map(|&lit| self.number(aig, lit)).collect();
        self.fresh.extend(clause.into_iter().chain([0]));
    }

    /// Adds the clauses of gates, nearest first, until the formula has `limit` variables.
    /// Returns whether only inputs are left free.
    pub fn expand(&mut self, aig: &Aig, limit: usize) -> bool {
        while self.gates.len() < limit {
            let Some(gate) = self.open.pop_front() else { break };
            let [condition, yes, no] = aig.gates[gate];
            let (out, c, y) =
                (self.numbers[gate], self.number(aig, condition), self.number(aig, yes));
            if no == FALSE {
                self.fresh.extend_from_slice(&[-out, c, 0, -out, y, 0, out, -c, -y, 0]);
                continue;
            }
            let n = self.number(aig, no);
            self.fresh.extend_from_slice(&[-c, -y, out, 0, -c, y, -out, 0]);
            self.fresh.extend_from_slice(&[c, -n, out, 0, c, n, -out, 0]);
            if y != -n {
                // Redundant, but they give the output as soon as both arms agree.
                self.fresh.extend_from_slice(&[-y, -n, out, 0, y, n, -out, 0]);
            }
        }
        self.open.is_empty()
    }

    /// Simulates the formula's gates into `values`, with the free ones random, and returns a lane
    /// in which `lit` is true. That costs a small part of what starting the solver does.
    pub fn try_at_random(&self, aig: &Aig, lit: Lit, values: &mut Vec<u64>) -> Option<u32> {
        values.resize(aig.gates.len(), 0);
        // Gates get their clauses in the order of their variables.
        let first_open = self.open.front().map_or(i32::MAX, |&gate| self.numbers[gate]);
        let mut order = self.gates.clone();
        order.sort_unstable();
        for gate in order.into_iter().filter(|&gate| gate != 0) {
            values[gate] =
                match aig.gates[gate][0].is_constant() || self.numbers[gate] >= first_open {
                    true => mix(mix(gate as u64)),
                    false => output(aig.gates[gate], values),
                };
        }
        lit.lanes(values).checked_ilog2()
    }

    /// Whether the formula can be satisfied, or `None` after `limit` conflicts or the budget.
    pub fn solve(&mut self, effort: &mut Effort, limit: u64) -> Option<bool> {
        let solver = self.solver.get_or_insert_with(cadical::Solver::new);
        solver.reserve(self.gates.len() as i32);
        for clause in self.fresh.split_inclusive(|&lit| lit == 0) {
            solver.add_clause(clause[..clause.len() - 1].iter().copied());
        }
        self.fresh.clear();
        let limit = i32::try_from(limit.min(effort.left())).unwrap_or(-1);
        solver.set_limit("conflicts", limit).expect("CaDiCaL has a limit on conflicts");
        solver.set_callbacks(Some(effort.clone()));
        let answer = solver.solve();
        effort.clone_from(solver.get_callbacks().expect("they were set above"));
        answer
    }

    /// The literal in the last solution. A gate outside the formula is false.
    pub fn value(&self, lit: Lit) -> bool {
        let solver = self.solver.as_ref().filter(|_| self.has(lit));
        let set = solver.and_then(|solver| solver.value(self.numbers[lit.gate()]));
        set.unwrap_or(false) != lit.is_negated()
    }

    /// The formula, which must not have been solved, as the body of a DIMACS file.
    pub fn dimacs(&self) -> String {
        let clauses = self.fresh.iter().filter(|&&lit| lit == 0).count();
        let mut text = format!("p cnf {} {clauses}\n", self.gates.len());
        for &lit in &self.fresh {
            text += &lit.to_string();
            text.push(if lit == 0 { '\n' } else { ' ' });
        }
        text
    }
}

/// The value of a word, given that of each literal.
pub(super) fn word_value(word: &[Lit], value: impl Fn(Lit) -> bool) -> Bits {
    let bits = |index: usize| word[index * 64..].iter().take(64).rev();
    Bits::from_fn(word.len(), |index| {
        bits(index).fold(0, |sum, &lit| sum << 1 | u64::from(value(lit)))
    })
}
