//! Chosen programs: each trap, the edges of the encoding and of arithmetic, and the timing.

use crate::encode::*;
use crate::lockstep::{on_core, on_system};
use crate::model::{BASE, End, SIZE};
use crate::{CORE, SYSTEM};
use fesi_runtime::Engine;
use test_support::designs::ENGINES;

fn trap(code: u32, pc: u32) -> End {
    End::Trap { code, pc }
}

#[test]
fn each_trap_is_precise_on_every_engine() {
    let at = BASE + 12;
    let cases = [
        (jal(3, 6), trap(0, at)),
        (branch(0, 0, 0, -2), trap(0, at)),
        (branch(1, 0, 0, -2), End::Exit(0)),
        (i_type(JALR, 0, 3, 1, 3), trap(0, at)),
        (i_type(JALR, 0, 3, 2, 0), trap(1, 0x1000_0000)),
        (jal(3, -16), trap(1, BASE - 4)),
        (jal(3, 0x1_0000), trap(1, at + 0x1_0000)),
        (0, trap(2, at)),
        (EBREAK, trap(3, at)),
        (i_type(LOAD, 1, 3, 1, 1), trap(4, at)),
        (i_type(LOAD, 2, 3, 0, 2), trap(4, at)),
        (i_type(LOAD, 2, 0, 1, -4), trap(5, at)),
        (i_type(LOAD, 0, 3, 2, 0), trap(5, at)),
        (store(2, 3, 1, 2), trap(6, at)),
        (store(0, 3, 2, 1), trap(7, at)),
        (store(0, 0, 2, 4), trap(7, at)),
        (ECALL, trap(11, at)),
        (store(2, 3, 2, 4), End::Exit(7)),
    ];
    for (instruction, end) in cases {
        let before = [u_type(LUI, 1, BASE), u_type(LUI, 2, 0x1000_0000), addi(3, 0, 7)];
        let after = [store(0, 3, 2, 0), store(2, 3, 1, 0), store(2, 0, 2, 4)];
        let words = [&before[..], &[instruction], &after].concat();
        for engine in ENGINES {
            assert_eq!(on_system(&SYSTEM, engine, &words), end, "{instruction:#010x}");
            assert_eq!(on_core(&CORE, engine, &words, instruction.into()), end);
        }
    }
}

#[test]
fn only_a_fetch_that_is_run_can_trap() {
    let last = SIZE as i32 - 4;
    for (instruction, end) in [
        (branch(1, 1, 0, -8), End::Exit(0)),
        (i_type(JALR, 0, 0, 1, 0), End::Exit(0)),
        (addi(1, 1, 1), trap(1, BASE + 0x1_0000)),
    ] {
        let mut words = vec![0; SIZE / 4];
        words[0] = jal(1, last);
        words[1..3].copy_from_slice(&exit(0));
        words[SIZE / 4 - 3..].copy_from_slice(&[exit(0)[0], exit(0)[1], instruction]);
        assert_eq!(on_system(&SYSTEM, Engine::Jit, &words), end);
    }
}

#[test]
fn the_decoder_refuses_what_the_model_refuses() {
    let mut legal = 0;
    let opcodes = (0..32).map(|high| high << 2 | 3).chain([0x30, 0x31, 0x32]);
    for (opcode, funct3) in opcodes.flat_map(|opcode| (0..8).map(move |funct3| (opcode, funct3))) {
        let takes_funct7 = matches!(opcode, 0x13 | 0x33 | 0x73);
        let funct7s = [0, 1, 2, 4, 8, 0x10, 0x20, 0x21, 0x40];
        for funct7 in &funct7s[..if takes_funct7 { funct7s.len() } else { 1 }] {
            // As a branch or a jump this goes forwards, to an EBREAK or to zeros.
            let word = funct7 << 25 | 8 << 20 | funct3 << 12 | 4 << 7 | opcode;
            let end = on_core(&CORE, Engine::Jit, &[word, EBREAK, EBREAK], 0);
            legal += usize::from(end != trap(2, BASE));
        }
    }
    let (upper_and_jal, immediate) = (3 * 8, 6 * 9 + 3);
    let (jalr, branches, loads, stores, fences, register) = (1, 6, 5, 3, 2, 18);
    assert_eq!(
        legal,
        upper_and_jal + immediate + jalr + branches + loads + stores + fences + register
    );
    for bit in (7..32).filter(|&bit| bit != 20) {
        assert_eq!(on_core(&CORE, Engine::Jit, &[ECALL | 1 << bit], 0), trap(2, BASE));
    }
}

#[test]
fn arithmetic_and_branches_on_every_pair_of_edge_values() {
    let edges = [0, 1, 7, 32, 0x1_0000, i32::MAX, i32::MIN, -0x1_0000, -7, -1];
    for a in edges {
        let mut words = constant(1, a as u32).to_vec();
        for b in edges {
            words.extend(constant(2, b as u32));
            words.extend((0..16).map(|op| r_type(op / 8, op % 8, 3, 1, 2)));
            words.extend([0, 5].map(|funct3| r_type(0x20, funct3, 3, 1, 2)));
            words
                .extend([0, 1, 4, 5, 6, 7].map(|op| [branch(op, 1, 2, 8), addi(4, 4, 1)]).concat());
        }
        words.extend(exit(0));
        assert_eq!(on_system(&SYSTEM, Engine::Jit, &words), End::Exit(0));
    }
}

#[test]
fn instructions_take_the_documented_cycles() {
    let cycles = |body: &[u32]| {
        let words = [&[u_type(AUIPC, 1, 0)], body, &exit(0)].concat();
        let mut sim = SYSTEM.simulator();
        sim.load(SYSTEM.state().ram, words).unwrap();
        sim.run(100).unwrap();
        sim.cycle()
    };
    let load = i_type(LOAD, 2, 2, 1, 0);
    let cases: [(&[u32], u64); 11] = [
        (&[addi(2, 1, 1), addi(2, 2, 1), addi(2, 2, 1)], 3),
        (&[store(2, 1, 1, 256), load, addi(3, 3, 1)], 3),
        (&[load, addi(2, 2, 1)], 2 + 1),
        (&[jal(2, 8), EBREAK], 1),
        (&[branch(1, 0, 0, 8)], 1),
        (&[jal(0, 8), jal(0, 8), branch(0, 0, 0, -4)], 3),
        (&[branch(0, 0, 0, 8), EBREAK], 3),
        (&[branch(1, 0, 0, -4)], 3),
        (&[i_type(JALR, 0, 0, 1, 8)], 3),
        (&[r_type(1, 0, 2, 1, 1)], 9),
        (&[r_type(1, 4, 2, 1, 1)], 33),
    ];
    for (body, expected) in cases {
        assert_eq!(cycles(body) - cycles(&[]), expected, "{body:08x?}");
    }
}

#[test]
fn reset_restarts_a_stopped_core_and_keeps_its_registers() {
    let (s, mut sim) = (SYSTEM.state(), SYSTEM.simulator());
    sim.load(s.ram, [addi(1, 1, 1), ECALL, addi(1, 1, 8)]).unwrap();
    for runs in 1..3 {
        assert!(sim.run(10).unwrap_err().message().ends_with("EnvironmentCall at pc 0x80000004"));
        assert_eq!(sim.read(s.core.registers, 1).unwrap(), runs);
        sim.reset();
    }
}
