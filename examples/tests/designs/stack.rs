//! The stack machine, against its specification.

use fesi_examples::designs::stack::assembler::assemble;
use fesi_examples::designs::stack::specification::Specification;
use fesi_examples::designs::stack::{self, FIBONACCI, Instruction, Machine};
use fesi_runtime::prelude::*;
use test_support::cases;
use test_support::designs::run_free;

fn state<const N: usize>(s: Machine<N>, sim: &Simulator) -> Specification {
    Specification {
        code: sim.dump(s.code).unwrap().map(Instruction::word).collect(),
        pc: sim.get(s.pc).unwrap().into(),
        stack: sim.dump(s.stack).unwrap().map(u64::from).collect(),
        sp: sim.get(s.sp).unwrap().into(),
        store: sim.dump(s.store).unwrap().map(u64::from).collect(),
    }
}

/// Runs a program on the circuit and on the specification, and returns their final state.
fn agrees<const N: usize>(source: &str, cycles: usize) -> Specification {
    let program = assemble::<N>("test.asm", source).unwrap();
    let mut model = Specification::new(N, &Vec::from_iter(program.iter().map(|it| it.word())));
    let design = stack::with_program(&program).unwrap();
    let agreed = run_free(&design, cycles);
    assert_eq!(agreed.results, Vec::from_iter((0..cycles).map(|_| model.step().then_some(()))));
    assert!(state(design.state(), &agreed.simulator) == model, "on\n{source}");
    model
}

#[test]
fn fibonacci_of_ten_is_55() {
    let end = agrees::<8>(FIBONACCI, 160);
    assert_eq!((&end.store[..3], end.pc, end.sp), (&[55, 89, 0][..], 20, 0));
}

#[test]
fn sixteen_bits_hold_what_eight_wrap() {
    let source = "const 200 \n const 100 \n add \n const 301 \n sub \n setvar 0xffff \n halt";
    assert_eq!(agrees::<16>(source, 8).store[0xffff], 0xffff);
    assert_eq!(agrees::<8>("const 200 \n const 100 \n add \n halt", 5).stack[..2], [44, 100]);
}

#[test]
fn comparisons_are_unsigned_and_take_the_lower_operand_first() {
    let cases = [
        ("beq", [false, true, false]),
        ("bne", [true, false, true]),
        ("ble", [true, true, false]),
        ("bgt", [false, false, true]),
    ];
    for (branch, taken) in cases {
        let test = |(flag, a)| format!("const {a}\nconst 7\n{branch} 2\nconst 1\nsetvar {flag}\n");
        let source: String = [(0, 6), (1, 7), (2, 200)].map(test).concat() + "halt";
        assert_eq!(agrees::<8>(&source, 16).store[..3], taken.map(|taken| u64::from(!taken)));
    }
}

#[test]
fn the_pointers_wrap() {
    let end = agrees::<4>("setvar 0 \n bbwd 3", 2);
    assert_eq!((end.pc, end.sp), (15, 15));
}

#[test]
fn random_programs_follow_the_specification() {
    let with_operand =
        ["const", "const", "var", "setvar", "bfwd", "bbwd", "beq", "bne", "ble", "bgt"];
    for seed in 0..cases(8) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut line = |_| match rng.usize(..14) {
            10 | 11 => "add\n".to_owned(),
            12 | 13 => "sub\n".to_owned(),
            n => format!("{} {}\n", with_operand[n], rng.u8(..32)),
        };
        agrees::<5>(&String::from_iter((0..32).map(&mut line)), 60);
    }
}
