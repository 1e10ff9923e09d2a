//! The 8-bit stack machine, on programs that never halt.

use crate::workload::{Interface, Outcome, Result, Workload, digest, first_cycle, timed};
use fesi_examples::designs::stack::{self, Instruction, Machine, assembler::assemble};
use fesi_runtime::Design;
use fesi_runtime::build::Validation;
use std::time::Duration;

const PROGRAMS: [(&str, &str); 3] = [
    ("fibonacci", include_str!("programs/fibonacci.asm")),
    ("gcd", include_str!("programs/gcd.asm")),
    ("primes", include_str!("programs/primes.asm")),
];

struct Program {
    name: &'static str,
    code: Vec<Instruction<8>>,
    design: Design<Machine<8>>,
}

impl Program {
    fn new((name, text): (&'static str, &str)) -> Result<Self> {
        let code = assemble(name, text)?;
        Ok(Self { name, design: stack::with_program(&code)?, code })
    }
}

pub fn workloads() -> Result<Vec<Box<dyn Workload>>> {
    PROGRAMS.into_iter().map(|program| Ok(Box::new(Program::new(program)?) as _)).collect()
}

impl Workload for Program {
    fn name(&self) -> String {
        format!("stack8 {}", self.name)
    }

    fn interface(&self) -> Interface {
        let state = vec![("pc", None), ("sp", None), ("stack", Some(256)), ("store", Some(256))];
        Interface { module: "stack8".into(), clocked: true, state, ..Interface::default() }
    }

    fn verilog(&self) -> Result<String> {
        Ok(self.design.verilog_with(Validation::Skip)?)
    }

    fn by_hand(&self) -> Option<String> {
        let load =
            |(at, word): (usize, &Instruction<8>)| format!("code[{at}] = {};\n", word.word());
        let program: String = self.code.iter().enumerate().map(load).collect();
        Some(include_str!("stack8.v").replace("// PROGRAM", &program))
    }

    fn first_cycle(&self) -> Result<Duration> {
        first_cycle(stack::with_program(&self.code)?)
    }

    fn simulate(&self, cycles: u64) -> Result<Outcome> {
        let (s, mut sim) = (self.design.state(), self.design.simulator());
        sim.run(0)?;
        let (result, time) = timed(|| sim.run(cycles));
        result?;
        let state = [sim.get(s.pc)?, sim.get(s.sp)?].into_iter();
        let state = state.chain(sim.dump(s.stack)?).chain(sim.dump(s.store)?);
        Ok(Outcome { checksum: digest(state.map(u64::from)), time })
    }

    fn model(&self, cycles: u64) -> Option<Outcome> {
        let mut code = [0; 256];
        code.iter_mut().zip(&self.code).for_each(|(word, given)| *word = given.word() as u16);
        let (checksum, time) = timed(|| interpret(&code, cycles));
        Some(Outcome { checksum, time })
    }
}

fn interpret(code: &[u16; 256], cycles: u64) -> u64 {
    let (mut pc, mut sp, mut stack, mut store) = (0_u8, 0_u8, [0_u8; 256], [0_u8; 256]);
    for _ in 0..cycles {
        let word = code[usize::from(pc)];
        let (operand, next) = ((word >> 4) as u8, pc.wrapping_add(1));
        let slot = |depth: u8| usize::from(sp.wrapping_sub(depth));
        let branch = |taken| (if taken { next.wrapping_add(operand) } else { next }, -2);
        let growth;
        (pc, growth) = match word & 15 {
            0 => {
                stack[slot(0)] = operand;
                (next, 1)
            }
            1 => {
                stack[slot(0)] = store[usize::from(operand)];
                (next, 1)
            }
            2 => {
                store[usize::from(operand)] = stack[slot(1)];
                (next, -1)
            }
            3 => {
                stack[slot(2)] = stack[slot(2)].wrapping_add(stack[slot(1)]);
                (next, -1)
            }
            4 => {
                stack[slot(2)] = stack[slot(2)].wrapping_sub(stack[slot(1)]);
                (next, -1)
            }
            5 => (next.wrapping_add(operand), 0),
            6 => (next.wrapping_sub(operand), 0),
            7 => branch(stack[slot(2)] == stack[slot(1)]),
            8 => branch(stack[slot(2)] != stack[slot(1)]),
            9 => branch(stack[slot(2)] <= stack[slot(1)]),
            10 => branch(stack[slot(2)] > stack[slot(1)]),
            _ => (pc, 0),
        };
        sp = sp.wrapping_add_signed(growth);
    }
    digest([pc, sp].into_iter().chain(stack).chain(store).map(u64::from))
}

/// Prints the resident memory early and late in a run of 10^9 cycles.
pub fn report_memory() -> Result<()> {
    let resident = || -> Result<String> {
        let status = std::fs::read_to_string("/proc/self/status")?;
        let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"));
        Ok(line.ok_or("/proc/self/status has no VmRSS")?.trim().into())
    };
    let mut sim = Program::new(PROGRAMS[0])?.design.simulator();
    sim.run(1_000_000)?;
    let early = resident()?;
    sim.run(1_000_000_000 - sim.cycle())?;
    println!("\nResident memory on stack8: {early} at cycle 10^6, {} at 10^9.", resident()?);
    Ok(())
}
