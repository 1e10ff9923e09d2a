//! What follows from taking a branch, worked out for 64 branches at once: one in each bit.

use super::view::{Item, Shape, View};
use std::cmp::Reverse;

/// A set of the branches under study.
pub(super) type Lanes = u64;

/// The most one-bit conditions that are weighed in one view.
const MAX_CONDITIONS: usize = 256;

/// What a branch costs, in instructions, with its share of wrong predictions.
const BRANCH_COST: f32 = 3.5;
const JUMP_TABLE_COST: f32 = 10.0;
const ERRATIC_COST: f32 = 20.0;

/// Something to branch on. The last of its arms is taken when no other is.
pub(super) struct Selector {
    pub item: usize,
    /// The equality tests that have an arm each. With none, the first arm is that for zero.
    pub cases: Vec<usize>,
}

impl Selector {
    pub fn arms(&self) -> usize {
        self.cases.len().max(1) + 1
    }

    /// Its arms as the first lanes.
    pub fn lanes(&self) -> Lanes {
        Lanes::MAX >> (64 - self.arms())
    }

    /// A guess at how often one of these arms is taken.
    pub fn share(&self, view: &View, arms: Lanes) -> f32 {
        if !self.cases.is_empty() {
            return (arms & self.lanes()).count_ones() as f32 / self.arms() as f32;
        }
        let one = view.items[self.item].chance.clamp(0.2, 0.8);
        [0.0, 1.0 - one, one, 1.0][arms as usize & 3]
    }

    pub fn cost(&self, view: &View) -> f32 {
        let base = (BRANCH_COST * self.arms() as f32 / 2.0).min(JUMP_TABLE_COST);
        base + if view.items[self.item].erratic { ERRATIC_COST } else { 0.0 }
    }

    /// Every word that is compared with several constants, and the most used conditions.
    pub fn all(view: &View) -> Vec<Self> {
        let (mut uses, mut tests) = (vec![0_u32; view.len()], Vec::new());
        for (at, item) in view.items.iter().enumerate() {
            let weight = if matches!(item.shape, Shape::Mux | Shape::Effect) { 2 } else { 1 };
            view.controls(item).for_each(|control| uses[control] += weight);
            if let Shape::Case(key) = item.shape {
                tests.push((view.arg(item, 0), key, at));
            }
        }
        let mut conditions: Vec<_> = (0..view.len()).filter(|&at| uses[at] > 0).collect();
        conditions.retain(|&at| view.items[at].shape != Shape::Not);
        conditions.sort_by_key(|&at| Reverse((uses[at], at)));
        conditions.truncate(MAX_CONDITIONS);
        tests.sort_unstable();
        let switches = tests.chunk_by(|a, b| a.0 == b.0).filter(|tests| tests.len() > 1);
        let switches = switches.map(|tests| Self {
            item: tests[0].0,
            cases: tests.iter().take(Lanes::BITS as usize - 1).map(|test| test.2).collect(),
        });
        switches.chain(conditions.into_iter().map(|item| Self { item, cases: vec![] })).collect()
    }
}

/// The lanes in which an item is certainly 1, and certainly 0.
#[derive(Clone, Copy, Default)]
pub(super) struct Fact {
    pub one: Lanes,
    pub zero: Lanes,
}

impl Fact {
    pub fn known(self) -> Lanes {
        self.one | self.zero
    }
}

pub(super) struct Facts<'a> {
    view: &'a View,
    pub of: Vec<Fact>,
}

impl<'a> Facts<'a> {
    /// The arms of `selectors` take one lane each, in order.
    pub fn new(view: &'a View, selectors: &[Selector]) -> Self {
        let mut this = Self { view, of: vec![Fact::default(); view.len()] };
        let mut first = 0;
        for selector in selectors {
            let last = 1 << (first + selector.arms() - 1);
            if selector.cases.is_empty() {
                this.of[selector.item].zero |= 1 << first;
                this.of[selector.item].one |= last;
            }
            for (lane, &case) in (first..).zip(&selector.cases) {
                this.of[case].one |= 1 << lane;
                this.of[case].zero |= last;
            }
            first += selector.arms();
        }
        let matched = this.infer_operands();
        this.infer_results(&matched);
        this
    }

    /// Returns for each word the lanes in which one of its equality tests holds.
    fn infer_operands(&mut self) -> Vec<Lanes> {
        let mut matched = vec![0; self.view.len()];
        for (at, item) in self.view.items.iter().enumerate().rev() {
            let Fact { one, zero } = self.of[at];
            if one | zero == 0 {
                continue;
            }
            for arg in self.view.controls(item) {
                let operand = &mut self.of[arg];
                match item.shape {
                    Shape::And => operand.one |= one,
                    Shape::Or => operand.zero |= zero,
                    Shape::Not => {
                        *operand = Fact { one: operand.one | zero, zero: operand.zero | one }
                    }
                    _ => {}
                }
            }
            if let Shape::Case(_) = item.shape {
                matched[self.view.arg(item, 0)] |= one;
            }
        }
        matched
    }

    fn infer_results(&mut self, matched: &[Lanes]) {
        for (at, item) in self.view.items.iter().enumerate() {
            let arg = |index| self.of[self.view.arg(item, index)];
            let (one, zero) = match item.shape {
                Shape::Const(0) => (0, Lanes::MAX),
                Shape::Const(1) => (Lanes::MAX, 0),
                Shape::Not => (arg(0).zero, arg(0).one),
                Shape::And => (arg(0).one & arg(1).one, arg(0).zero | arg(1).zero),
                Shape::Or => (arg(0).one | arg(1).one, arg(0).zero & arg(1).zero),
                Shape::Case(_) => (0, matched[self.view.arg(item, 0)] & !self.of[at].one),
                Shape::Mux => {
                    let (test, yes, no) = (arg(0), arg(1), arg(2));
                    let choose = |yes, no| test.one & yes | test.zero & no | yes & no;
                    (choose(yes.one, no.one), choose(yes.zero, no.zero))
                }
                Shape::Const(_) | Shape::Ready | Shape::Fetch | Shape::Plain | Shape::Effect => {
                    continue;
                }
            };
            self.of[at].one |= one;
            self.of[at].zero |= zero;
        }
    }

    /// The lanes in which a control of `item` is known.
    pub fn decided(&self, item: &Item) -> Lanes {
        self.view.controls(item).fold(0, |lanes, control| lanes | self.of[control].known())
    }

    /// Given where the item at `at` is `wanted`, tells `need` where each operand is, and returns
    /// the lanes in which the item itself still takes an instruction.
    pub fn demand(&self, at: usize, wanted: Lanes, mut need: impl FnMut(usize, Lanes)) -> Lanes {
        let (view, item) = (self.view, &self.view.items[at]);
        let mut open = wanted & !self.of[at].known();
        if item.shape == Shape::Mux {
            let test = self.of[view.arg(item, 0)];
            need(view.arg(item, 0), open);
            need(view.arg(item, 1), open & !test.zero);
            need(view.arg(item, 2), open & !test.one);
            return open & !test.known();
        }
        if item.shape == Shape::Effect {
            open &= !self.of[view.arg(item, 0)].zero;
        }
        view.args(item).for_each(|arg| need(arg, open));
        if item.shape == Shape::Effect { open } else { open & !self.decided(item) }
    }
}

/// For each selector, the most that a branch on it could save on average, less its own cost.
pub(super) fn gains(view: &View, mut selectors: &[Selector]) -> Vec<f32> {
    let mut gains = Vec::with_capacity(selectors.len());
    while !selectors.is_empty() {
        let mut lanes = 0;
        let fitting = selectors.iter().take_while(|selector| {
            lanes += selector.arms();
            lanes <= Lanes::BITS as usize
        });
        let batch;
        (batch, selectors) = selectors.split_at(fitting.count());
        let mut savings = savings(view, batch).into_iter();
        gains.extend(batch.iter().map(|selector| {
            let arms = (0..selector.arms()).zip(savings.by_ref());
            let saved = arms.map(|(arm, saving)| saving as f32 * selector.share(view, 1 << arm));
            saved.sum::<f32>() - selector.cost(view)
        }));
    }
    gains
}

/// The cost of what each lane need not do.
fn savings(view: &View, selectors: &[Selector]) -> [u64; 64] {
    let facts = Facts::new(view, selectors);
    // Where an item is wanted, and where it is computed whatever is known, to make the choice.
    let (mut wanted, mut chooses) = (vec![0; view.len()], vec![0; view.len()]);
    let mut first = 0;
    for selector in selectors {
        chooses[selector.item] |= selector.lanes() << first;
        first += selector.arms();
    }
    let mut savings = [0; 64];
    let mut save = |mut lanes: Lanes, cost: u32| {
        while lanes != 0 && cost > 0 {
            savings[lanes.trailing_zeros() as usize] += u64::from(cost);
            lanes &= lanes - 1;
        }
    };
    for (at, item) in view.items.iter().enumerate().rev() {
        let (own, choosing) = (if item.is_root { Lanes::MAX } else { wanted[at] }, chooses[at]);
        let runs = facts.demand(at, own, |arg, lanes| {
            wanted[arg] |= lanes;
            chooses[arg] |= choosing;
        });
        save(!(runs | choosing), item.cost);
        if item.test_cost > 0 {
            save(facts.decided(item), item.test_cost);
        }
    }
    savings
}
