//! The RISC-V system, on C programs that repeat for ever.

use crate::workload::{Interface, Outcome, Result, Workload, digest, first_cycle, timed};
use fesi_benchmarks::run;
use fesi_examples::designs::rv32::system::{self, System};
use fesi_runtime::build::Validation;
use fesi_runtime::{Design, image::Image};
use std::path::Path;
use std::process::Command;
use std::time::Duration;

const PROGRAMS: [&str; 2] = ["quicksort", "crc_table"];

struct Program {
    name: &'static str,
    image: Image,
    design: Design<System>,
}

fn design(image: &Image) -> Result<Design<System>> {
    let design = system::design()?;
    let ram = design.state().ram;
    Ok(design.with_image(ram, image)?)
}

/// Compiles the programs into `folder`.
pub fn workloads(folder: &Path) -> Result<Vec<Box<dyn Workload>>> {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    let script = package.with_file_name("examples/programs/rv32/build");
    let source = package.join("src/bin/simulation/programs/forever.c");
    let compile = |name| {
        let (elf, program) =
            (folder.join(format!("{name}.elf")), format!("-DPROGRAM=\"{name}.c\""));
        run(Command::new(&script).arg(&source).arg(&elf).args([&program, "-DCOUNT=8000"]))?;
        let image = Image::open(elf)?;
        Ok(Box::new(Program { name, design: design(&image)?, image }) as _)
    };
    PROGRAMS.into_iter().map(compile).collect()
}

impl Workload for Program {
    fn name(&self) -> String {
        format!("rv32 {}", self.name)
    }

    fn interface(&self) -> Interface {
        let state = vec![("core_registers", Some(32)), ("ram", Some(1 << 14))];
        Interface { module: "rv32".into(), clocked: true, state, ..Interface::default() }
    }

    fn verilog(&self) -> Result<String> {
        Ok(self.design.verilog_with(Validation::Skip)?)
    }

    fn first_cycle(&self) -> Result<Duration> {
        first_cycle(design(&self.image)?)
    }

    fn simulate(&self, cycles: u64) -> Result<Outcome> {
        let (s, mut sim) = (self.design.state(), self.design.simulator());
        sim.run(0)?;
        let (result, time) = timed(|| sim.run(cycles));
        result?;
        let state = sim.dump(s.core.registers)?.chain(sim.dump(s.ram)?);
        Ok(Outcome { checksum: digest(state.map(u64::from)), time })
    }

    fn model(&self, _: u64) -> Option<Outcome> {
        None
    }
}
