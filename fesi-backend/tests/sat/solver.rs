//! What the solver knows of memories and wide arithmetic, and when it gives up.

use crate::possible;
use fesi_backend::sat::{Answer, Solver, Term, Terms, Value, Variable, dimacs, smtlib};
use fesi_backend::{Bits, Op};
use test_support::solvers;

/// `count` reads of a memory of 2^32 entries: whether the first and last differ, and whether they
/// do although each address equals the next.
fn reads(terms: &mut Terms, count: usize) -> [Term; 2] {
    let memory = Value::unknown(terms, Variable { name: "m".into(), address_width: 32, width: 8 });
    let addresses: Vec<Term> = (0..count).map(|_| terms.unknown("a", 32)).collect();
    let entries: Vec<Term> = addresses.iter().map(|&address| memory.read(terms, address)).collect();
    let steps: Vec<Term> = entries.windows(2).map(|pair| terms.differ(pair[0], pair[1])).collect();
    let moves: Vec<Term> =
        addresses.windows(2).map(|pair| terms.differ(pair[0], pair[1])).collect();
    let (differ, moved) = (terms.any(steps), terms.any(moves));
    [differ, terms.and_not(differ, moved)]
}

#[test]
fn reads_at_one_address_agree() {
    for count in [2, 30] {
        let mut terms = Terms::new();
        let goals = reads(&mut terms, count);
        assert_eq!(goals.map(|goal| possible(&terms, goal)), [true, false]);
    }
    let mut terms = Terms::new();
    let goals = reads(&mut terms, 3);
    assert_eq!(goals.map(|goal| solvers::cadical(&dimacs(&terms, goal).unwrap())), [true, false]);
    assert_eq!(goals.map(|goal| solvers::z3(&smtlib(&terms, goal))), [true, false]);
}

#[test]
fn wide_arithmetic_on_equal_operands_is_easy() {
    for (op, narrow) in [
        (Op::Mul, 129),
        (Op::Mul, 65),
        (Op::Div { signed: true }, 129),
        (Op::Rem { signed: false }, 129),
    ] {
        let mut terms = Terms::new();
        let [a, b, c] = ["a", "b", "c"].map(|name| terms.unknown(name, 129));
        let whole = terms.op(op.clone(), &[a, b], 129);
        let mut parts = [c, b].map(|word| terms.slice(word, 0, narrow));
        parts.rotate_left(usize::from(op == Op::Mul));
        let (x, y) = (terms.slice(whole, 0, narrow), terms.op(op.clone(), &parts, narrow));
        let (same, differ) = (terms.equal(a, c), terms.differ(x, y));
        let goal = terms.and(same, differ);
        assert!(!possible(&terms, goal), "{op:?}");
        assert!(possible(&terms, differ), "{op:?}");
    }
}

/// That `product` is that of two numbers of `width` bits, neither of them 1.
fn factors(terms: &mut Terms, width: usize, product: u64) -> (Term, [Term; 2]) {
    let unknowns = ["a", "b"].map(|name| terms.unknown(name, width));
    let wide = unknowns.map(|word| terms.resize(word, 2 * width, false));
    let (found, wanted) =
        (terms.op(Op::Mul, &wide, 2 * width), terms.constant(Bits::from_u64(2 * width, product)));
    (terms.equal(found, wanted), unknowns)
}

#[test]
fn a_product_gets_its_meaning_when_that_matters() {
    let mut terms = Terms::new();
    let (goal, unknowns) = factors(&mut terms, 10, 991 * 997);
    let Answer::Possible(model) = Solver::new(100_000, "test").solve(&terms, goal) else {
        panic!()
    };
    let mut found = unknowns.map(|word| model.value(&terms, word).to_index());
    found.sort_unstable();
    assert_eq!(found, [991, 997]);
    let prime = factors(&mut terms, 10, 65_537).0;
    assert!(!possible(&terms, prime));
}

#[test]
fn the_budget_ends_a_hard_problem_at_the_same_point_each_time() {
    let mut terms = Terms::new();
    let goal = factors(&mut terms, 31, 1_500_450_271 * 1_190_494_759).0;
    let spent = [(); 2].map(|()| {
        let mut solver = Solver::new(2_000, "test");
        assert!(matches!(solver.solve(&terms, goal), Answer::Unknown));
        solver.conflicts()
    });
    assert_eq!(spent[0], spent[1]);
    assert!((1_500..2_500).contains(&spent[0]), "{spent:?}");
}
