//! The paper's theorems hold of the examples, and fail on designs with a planted fault.

use fastrand::Rng;
use fesi_examples::designs::adder::{self, Adder};
use fesi_examples::designs::sorter::{self, Sorter, min_max, sort};
use fesi_examples::designs::stack::specification::Specification;
use fesi_examples::designs::stack::{self, Machine};
use fesi_examples::theorems::Outcome;
use fesi_examples::theorems::adder::equals_plus;
use fesi_examples::theorems::sorter::{
    Comparator, Network, Sorting, comparator_orders, is_network, sorts, sorts_bits,
};
use fesi_examples::theorems::stack::{fetch, follows_specification, transition};
use fesi_runtime::image::Image;
use fesi_runtime::prove::Failure;
use fesi_runtime::{ErrorKind, Result, prelude::*};
use test_support::cases;

#[track_caller]
fn refuted(outcome: Outcome) -> Failure {
    let failure = outcome.unwrap_err();
    assert_eq!(failure.kind(), ErrorKind::Failed, "{failure}");
    failure
}

#[test]
fn the_adder_equals_plus() -> Result<()> {
    let proved = equals_plus(&adder::design::<16>()?)?;
    assert_eq!(proved.to_string(), "proved for 16 bits, not for all sizes");
    equals_plus(&adder::design::<64>()?)?;
    Ok(())
}

#[test]
fn an_adder_that_is_wrong_in_any_field_on_one_operand_is_refuted() -> Result<()> {
    const RARE: u64 = 0x0123_4567_89ab_cdef;
    for field in 0..4 {
        let design = Design::new("faulty", |s: Adder<64>| {
            fesi! {
                do a <- !s.a;
                do b <- !s.b;
                do (carry1, carry, sum, sum1) <- adder::add(a, b);
                let flip = [false; 4].with(field, a == RARE);
                ret (carry1 ^ flip[0], carry ^ flip[1], sum ^ flip[2] as Int<64>, sum1 ^ (flip[3] as Int<64>) << 63)
            }
        })?;
        let failure = refuted(equals_plus(&design));
        assert_eq!(failure.trace().unwrap().get(0, design.state().a)?, RARE);
    }
    Ok(())
}

#[test]
fn small_sorters_return_a_sorted_permutation() -> Result<()> {
    sorts(&sorter::design::<1, 4>()?)?;
    sorts(&sorter::design::<3, 16>()?)?;
    sorts(&sorter::design::<4, 4>()?)?;
    sorts(&sorter::design::<5, 3>()?)?;
    Ok(())
}

#[test]
fn the_networks_sort_zeros_and_ones() {
    for count in 0..=20 {
        sorts_bits(&Network::bitonic(count)).unwrap();
    }
}

#[test]
#[ignore = "takes minutes; the test of `prove sorter64x16` covers 64 and 128 items"]
fn every_network_up_to_128_items_sorts_zeros_and_ones() {
    for count in 21..=128 {
        sorts_bits(&Network::bitonic(count)).unwrap();
    }
}

/// One orders by sign, one loses a value but keeps the order, and one aborts on a tie.
const FAULTY: [Comparator<4>; 3] = [
    |a, b| fesi! { ret if a.signed() < b.signed() { (a, b) } else { (b, a) } },
    |a, b| fesi! { if a == 9 && b == 8 { ret (b, b) } else { min_max(a, b) } },
    |a, b| fesi! { assert a != b; min_max(a, b) },
];

#[test]
fn a_faulty_comparator_is_refuted() -> Result<()> {
    comparator_orders::<4>(min_max)?;
    for compare in FAULTY {
        refuted(comparator_orders(compare));
        let design =
            Design::new("faulty", |s: Sorter<4, 4>| fesi! { do x <- !s.items; sort(x, compare) })?;
        refuted(sorts(&design));
        refuted(is_network(&design, &Network::bitonic(4), min_max));
    }
    Ok(())
}

fn built_from<const N: usize>(network: &Network) -> Result<Sorting<N, 4>> {
    let through = |items: Expr<[Int<4>; N]>| {
        network.apply(items.items(), min_max, |outputs| fesi! { ret Expr::from_items(outputs) })
    };
    Design::new("wired", |s: Sorter<N, 4>| fesi! { do items <- !s.items; through(items) })
}

#[test]
fn a_network_with_any_comparator_missing_or_turned_round_is_refuted() -> Result<()> {
    let right = Network::bitonic(8);
    is_network(&sorter::design::<8, 4>()?, &right, min_max)?;
    for (index, &(a, b)) in right.comparators.iter().enumerate() {
        let mut missing = right.clone();
        missing.comparators.remove(index);
        refuted(sorts_bits(&missing));
        refuted(sorts(&built_from::<8>(&missing)?));
        refuted(is_network(&built_from::<8>(&missing)?, &right, min_max));

        let mut turned = right.clone();
        turned.comparators[index] = (b, a);
        refuted(sorts_bits(&turned));
    }
    Ok(())
}

#[test]
fn a_network_that_repeats_an_output_is_refuted_although_it_ascends() -> Result<()> {
    let network = Network { comparators: vec![(0, 1)], outputs: vec![0, 0] };
    let failure = refuted(sorts_bits(&network));
    assert_eq!(failure.to_string(), "error: wire 1 of the network reaches no output");
    refuted(sorts(&built_from::<2>(&network)?));
    Ok(())
}

#[test]
fn the_stack_machine_follows_its_specification() -> Result<()> {
    let (narrow, wide) = (stack::design::<8>()?, stack::design::<16>()?);
    for opcode in 0..16 {
        follows_specification(&narrow, opcode)?;
        follows_specification(&wide, opcode)?;
    }
    Ok(())
}

#[test]
fn a_fault_in_one_instruction_refutes_its_theorem_and_not_the_next() -> Result<()> {
    for victim in 0..16 {
        let design = Design::new("faulty", |s: Machine<8>| {
            let faults = [
                fesi! { s.pc ::= 7 },
                fesi! { s.sp ::= 7 },
                fesi! { write s.stack [: 7 <- 7] },
                fesi! { write s.store [: 7 <- 7] },
                fesi! { assert false },
            ];
            // The fault's write comes first, so it wins. An opcode that should abort commits.
            let faulty = if victim < 11 {
                fesi! { faults[victim % 5]; s.step() }
            } else {
                fesi! {}
            };
            fesi! {
                do (opcode, operand) <- fetch(s);
                if opcode == victim && operand == 0xa5 { faulty } else { s.step() }
            }
        })?;
        let failure = refuted(follows_specification(&design, victim));
        let (s, trace) = (design.state(), failure.trace().unwrap());
        assert_eq!(trace.read(0, s.code, trace.get(0, s.pc)?.into())?.operand, 0xa5);
        follows_specification(&design, (victim + 1) % 16)?;
    }
    Ok(())
}

/// From random states, with every opcode, the rules that the proof uses do what plain Rust does.
fn specifications_agree<const N: usize>(states: u64) -> Result<()> {
    let design = Design::new("rules", transition::<N>)?;
    let s = design.state();
    for seed in 0..states {
        let mut rng = Rng::with_seed(seed);
        // Values near zero, on both sides, make ties and wrapping common.
        let mut value = || if rng.bool() { rng.u64(..) } else { rng.i64(-2..2) as u64 } % (1 << N);
        let mut memory = || Vec::from_iter((0..1 << N).map(|_| value()));
        let (operands, stack, store) = (memory(), memory(), memory());
        let code = Vec::from_iter(operands.into_iter().map(|n| n << 4 | rng.u64(..16)));
        let text = String::from_iter(code.iter().map(|word| format!("{word:x}\n")));
        let mut sim = design.simulator_on(Engine::Interpreter);
        sim.load_image(s.code, &Image::new("code.hex", text))?;
        sim.load(s.stack, stack.clone())?;
        sim.load(s.store, store.clone())?;
        let mut model = Specification { code, pc: 0, stack, sp: 0, store };
        for _ in 0..400 {
            (model.pc, model.sp) = (rng.u64(..1 << N), rng.u64(..1 << N));
            sim.set(s.pc, model.pc)?;
            sim.set(s.sp, model.sp)?;
            assert_eq!(sim.step()?.is_some(), model.step(), "seed {seed}");
            assert_eq!((sim.get(s.pc)?.into(), sim.get(s.sp)?.into()), (model.pc, model.sp));
        }
        assert!(sim.dump(s.stack)?.eq(model.stack), "seed {seed}");
        assert!(sim.dump(s.store)?.eq(model.store), "seed {seed}");
    }
    Ok(())
}

#[test]
fn the_specification_of_the_proof_is_the_one_in_plain_rust() -> Result<()> {
    specifications_agree::<3>(cases(10))?;
    specifications_agree::<8>(cases(5))?;
    specifications_agree::<16>(cases(1))
}
