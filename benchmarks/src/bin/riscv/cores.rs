//! The cores, and the outside tools that measure them.

use crate::programs::Program;
use crate::{Result, run};
use fesi_examples::designs::rv32::ports;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const PACKAGES: [&str; 2] =
    ["pythondata-cpu-picorv32==1.0.post218", "pythondata-cpu-vexriscv==1.0.1.post407"];

/// A core in the harness, in a folder of its own.
pub struct Core {
    pub name: &'static str,
    /// The Yosys commands that make the bare core the top module.
    top: &'static str,
    folder: PathBuf,
    /// Whether results from an earlier run on the same sources stand.
    reuse: bool,
}

/// Ours, PicoRV32 and VexRiscv.
pub fn all(folder: &Path, reuse: bool) -> Result<[Core; 3]> {
    let environment = folder.join("venv");
    let python = || Command::new(environment.join("bin/python"));
    let peer = |package: &str, file: &str| -> Result<String> {
        let locate = format!("import pythondata_cpu_{package} as p; print(p.data_location)");
        let data = run(python().args(["-c", &locate]))?;
        Ok(fs::read_to_string(Path::new(data.trim()).join(file))?)
    };
    let peers = || -> Result<_> {
        Ok([peer("picorv32", "picorv32.v")?, peer("vexriscv", "VexRiscv_Lite.v")?])
    };
    let [pico, vex] = peers().or_else(|_| {
        eprintln!("installing {PACKAGES:?} in {}", environment.display());
        run(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
        run(python().args(["-m", "pip", "install", "--quiet"]).args(PACKAGES))?;
        peers()
    })?;

    let core = |name: &'static str, top, text: &str, adapter: &str| -> Result<Core> {
        let folder = folder.join(name.replace(|c: char| !c.is_alphanumeric(), "_"));
        let (harness, bench) = (include_str!("harness.v"), include_str!("bench.v"));
        let files =
            [("core.v", text), ("cpu.v", adapter), ("harness.v", harness), ("bench.v", bench)];
        let unchanged = |(file, text): &(&str, &str)| {
            fs::read_to_string(folder.join(file)).is_ok_and(|old| old == *text)
        };
        if folder.exists() && !files.iter().all(unchanged) {
            fs::remove_dir_all(&folder)?;
        }
        fs::create_dir_all(&folder)?;
        files.iter().try_for_each(|(file, text)| fs::write(folder.join(file), text))?;
        Ok(Core { name, top, folder, reuse })
    };
    let pico_top = "chparam -set ENABLE_MUL 1 -set ENABLE_DIV 1 -set ENABLE_COUNTERS 0 picorv32; \
        synth_ice40 -top picorv32";
    let ours = ports::design()?.verilog()?;
    Ok([
        core("rv32_core", "synth_ice40 -top rv32_core", &ours, include_str!("fesi.v"))?,
        core("PicoRV32", pico_top, &pico, include_str!("pico.v"))?,
        core("VexRiscv Lite", "synth_ice40 -top VexRiscv", &vex, include_str!("vex.v"))?,
    ])
}

impl Core {
    /// Runs a tool that writes `file`, and returns where that is.
    fn make(&self, file: &str, tool: &str, arguments: &[&str]) -> Result<PathBuf> {
        let done = self.folder.join(file).with_added_extension("done");
        if !(self.reuse && done.exists()) {
            eprintln!("{}: {tool} makes {file}", self.name);
            run(Command::new(tool).args(arguments).current_dir(&self.folder))?;
            fs::write(done, "")?;
        }
        Ok(self.folder.join(file))
    }

    /// The LUT4, carries, flip-flops and block RAMs of the core alone.
    pub fn cells(&self) -> Result<[usize; 4]> {
        let script = format!("read_verilog core.v; {}; tee -o cells.txt stat", self.top);
        let report =
            fs::read_to_string(self.make("cells.txt", "yosys", &["-q", "-p", &script])?)?;
        Ok(fesi_benchmarks::ice40_cells(&report)?)
    }

    /// The MHz of the harness on an iCE40 HX8K for each of `seeds` placements, slowest first.
    pub fn frequencies(&self, seeds: usize) -> Result<Vec<f64>> {
        let script =
            "read_verilog core.v cpu.v harness.v; synth_ice40 -top harness -json harness.json";
        self.make("harness.json", "yosys", &["-q", "-p", script])?;
        let place = |seed: usize| -> Result<f64> {
            let log = format!("seed{seed}.log");
            let options =
                format!("--hx8k --package ct256 --json harness.json --seed {seed} --log {log}");
            let log = self.make(&log, "nextpnr-ice40", &Vec::from_iter(options.split(' ')))?;
            let text = fs::read_to_string(&log)?;
            // The earlier of two such lines is an estimate, from before routing.
            let line = text.lines().rfind(|line| line.contains("Max frequency for clock"));
            let number = line.and_then(|line| line.split_once(" MHz")?.0.rsplit(' ').next());
            Ok(number.ok_or_else(|| format!("{} gives no frequency", log.display()))?.parse()?)
        };
        let mut all = (1..=seeds).map(place).collect::<Result<Vec<f64>>>()?;
        all.sort_by(f64::total_cmp);
        Ok(all)
    }

    /// The cycles for each instruction of each program in Verilator, whose output must be right.
    pub fn cycles_per_instruction(&self, programs: &[Program]) -> Result<Vec<f64>> {
        let options = "--binary -O3 -Wno-fatal -Wno-lint -Wno-style --timescale 1ns/1ps \
            --top-module bench bench.v harness.v cpu.v core.v";
        let bench =
            self.make("obj_dir/Vbench", "verilator", &Vec::from_iter(options.split(' ')))?;
        let simulate = |program: &Program| -> Result<f64> {
            let output =
                run(Command::new(&bench).arg(format!("+program={}", program.hex.display())))?;
            let rest = output.strip_prefix(&format!("{}status 0 after ", program.output));
            let Some((cycles, _)) = rest.and_then(|rest| rest.split_once(' ')) else {
                return Err(format!("{} ran {} wrongly:\n{output}", self.name, program.name).into());
            };
            Ok(cycles.parse::<f64>()? / program.instructions as f64)
        };
        programs.iter().map(simulate).collect()
    }
}
