//! Runs a program on a core and on the model, and compares them after every instruction.

use crate::model::{End, Memory, Model, SIZE};
use fastrand::Rng;
use fesi_examples::designs::rv32::isa::Word;
use fesi_examples::designs::rv32::pipeline::Core;
use fesi_examples::designs::rv32::ports::{Bus, Ports};
use fesi_examples::designs::rv32::system::System;
use fesi_runtime::prelude::*;
use fesi_runtime::{Error, ErrorKind};

/// More cycles than any instruction takes, with its waits for memory.
const PATIENCE: u32 = 100;

/// Follows the core's write-back rule with the model.
struct Follower {
    model: Model,
    core: Core,
    rule: &'static str,
    completed: u64,
    idle: u32,
    pc: Word,
}

impl Follower {
    fn new(words: &[u32], core: Core, rule: &'static str) -> Self {
        Self { model: Model::new(words), core, rule, completed: 0, idle: 0, pc: Word::ZERO }
    }

    /// Runs a cycle, and an instruction of the model if the core completes one.
    fn step(&mut self, sim: &mut Simulator) -> Result<Option<End>, Error> {
        self.pc = self.core.completing(sim).unwrap();
        let (result, mut end) = (sim.step(), None);
        self.idle += 1;
        assert!(self.idle < PATIENCE, "the core is stuck at {:#x}", self.model.pc);
        if sim.firings(self.rule).unwrap() > self.completed {
            (self.completed, self.idle) = (self.completed + 1, 0);
            assert_eq!(self.pc, self.model.pc, "the pc in cycle {}", sim.cycle());
            end = self.model.step();
            assert!(!matches!(end, Some(End::Trap { .. })), "the core ran past {end:x?}");
            self.compare_registers(sim);
        }
        result.map(|_| end)
    }

    fn compare_registers(&self, sim: &Simulator) {
        let registers: Vec<u32> = sim.dump(self.core.registers).unwrap().map(u32::from).collect();
        assert_eq!(registers, self.model.x, "the registers after {:#x}", self.pc);
    }
}

/// The names of the exception codes.
const CAUSES: [(u32, &str); 9] = [
    (0, "MisalignedJump"),
    (1, "UnmappedFetch"),
    (2, "IllegalInstruction"),
    (3, "Breakpoint"),
    (4, "MisalignedLoad"),
    (5, "UnmappedLoad"),
    (6, "MisalignedStore"),
    (7, "UnmappedStore"),
    (11, "EnvironmentCall"),
];

/// Runs `rv32` to its end, which must be the model's.
pub fn on_system(design: &Design<System>, engine: Engine, words: &[u32]) -> End {
    let (s, mut sim) = (design.state(), design.simulator_on(engine));
    sim.load(s.ram, words.iter().copied()).unwrap();
    sim.capture_output();
    let mut follower = Follower::new(words, s.core, "core.write_back");
    let mut failure = None;
    while failure.is_none() && !sim.is_finished() {
        failure = follower.step(&mut sim).err();
    }
    // The last instruction is a trap or the store that exits, and neither completes.
    let end = follower.model.step().expect("the core stopped early");
    let expected = match end {
        End::Exit(0) => None,
        End::Exit(status) => Some(format!("the program exited with status {status}")),
        End::Trap { code, pc } => {
            let (_, name) = CAUSES.iter().find(|cause| cause.0 == code).unwrap();
            Some(format!("{name} at pc {pc:#010x}"))
        }
    };
    let cycle = sim.cycle() - 1;
    assert_eq!(
        failure.map(|error| (error.kind(), error.message().to_string())),
        expected.map(|text| (ErrorKind::Failed, format!("check failed in cycle {cycle}: {text}")))
    );
    follower.compare_registers(&sim);
    assert_eq!(sim.take_output(), follower.model.memory.printed);
    // Programs keep their code at the start of the RAM, and their data near its end.
    for address in (0..words.len()).chain(0x3bf0..0x3c20).chain([SIZE / 4 - 1]) {
        let expected = &follower.model.memory.ram[4 * address..][..4];
        let word = u32::from(sim.read(s.ram, address as u64).unwrap());
        assert_eq!(word.to_le_bytes(), expected, "word {address:#x} of the RAM");
    }
    end
}

/// One bus of a memory that answers after a random wait, and shows noise until then.
struct SlowBus {
    ports: Bus,
    /// The cycles still to wait, the address, the lanes and the data.
    request: Option<(u32, u32, u32, u32)>,
    longest_wait: u32,
}

impl SlowBus {
    fn drive(&mut self, sim: &mut Simulator, memory: &mut Memory, rng: &mut Rng) {
        let Some((wait, address, lanes, data)) = self.request.take() else { return };
        let answer = if wait > 0 {
            self.request = Some((wait - 1, address, lanes, data));
            rng.bool().then(|| rng.u32(..))
        } else if lanes == 0 {
            memory.load(address & !3, 4)
        } else {
            assert_eq!(lanes.trailing_zeros(), address % 4, "the lanes at {address:#x}");
            let (size, value) = (lanes.count_ones() as usize, data >> (8 * (address % 4)));
            memory.store(address, size, value).map(|()| rng.u32(..))
        };
        sim.set(self.ports.busy, wait > 0).unwrap();
        sim.set(self.ports.fault, answer.is_none()).unwrap();
        sim.set(self.ports.read_data, answer.unwrap_or_else(|| rng.u32(..))).unwrap();
    }

    fn sample(&mut self, sim: &Simulator, lanes: u32, data: u32, rng: &mut Rng) {
        if sim.get(self.ports.request).unwrap() {
            assert!(self.request.is_none(), "a request on a busy bus in cycle {}", sim.cycle());
            let address = sim.get(self.ports.address).unwrap().into();
            self.request = Some((rng.u32(..=self.longest_wait), address, lanes, data));
        }
    }
}

/// Runs `rv32_core` to its end, which must be the model's, with waits that `seed` chooses.
pub fn on_core(design: &Design<Ports>, engine: Engine, words: &[u32], seed: u64) -> End {
    let (s, mut sim) = (design.state(), design.simulator_on(engine));
    let (mut memory, mut rng) = (Memory::new(words), Rng::with_seed(seed));
    let [mut ibus, mut dbus] = [s.ibus, s.dbus].map(|ports| SlowBus {
        ports,
        request: None,
        longest_wait: [0, 1, 2, 6][rng.usize(..4)],
    });
    let mut follower = Follower::new(words, s.core, "write_back");
    let (mut end, mut cycles_trapped) = (None, 0);
    // After a trap the core runs on for a while, in which nothing may change.
    while !matches!(end, Some(End::Exit(_))) && cycles_trapped < 10 {
        ibus.drive(&mut sim, &mut memory, &mut rng);
        dbus.drive(&mut sim, &mut memory, &mut rng);
        end = follower.step(&mut sim).unwrap().or(end);
        let (lanes, data) = (sim.get(s.dbus_lanes).unwrap(), sim.get(s.dbus_write_data).unwrap());
        ibus.sample(&sim, 0, 0, &mut rng);
        dbus.sample(&sim, lanes.get() as u32, data.into(), &mut rng);
        if sim.get(s.trapped).unwrap() {
            let (cause, pc) = (sim.get(s.trap_cause).unwrap(), sim.get(s.trap_pc).unwrap());
            end = Some(End::Trap { code: cause as u32, pc: pc.into() });
            assert_eq!(end, follower.model.step());
            cycles_trapped += 1;
        }
    }
    follower.compare_registers(&sim);
    assert!(memory == follower.model.memory, "the memories differ");
    end.unwrap()
}
