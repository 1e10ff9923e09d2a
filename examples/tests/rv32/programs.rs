//! C programs, whose output on the core must be that of their host build.

use crate::SYSTEM;
use fesi_examples::designs::rv32::fpga;
use fesi_runtime::image::Image;
use fesi_runtime::prelude::*;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;
use test_support::tools;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/programs/rv32");

/// A C program that has been compiled for the core.
struct Program {
    folder: TempDir,
    source: PathBuf,
    options: Vec<String>,
}

impl Program {
    fn named(name: &str, options: &str) -> Self {
        let source = Path::new(FOLDER).join(name).with_extension("c");
        Self::compile(TempDir::new().unwrap(), source, options, 65536)
    }

    fn with_text(text: &str, ram_size: usize) -> Self {
        let folder = TempDir::new().unwrap();
        let source = folder.path().join("main.c");
        fs::write(&source, text).unwrap();
        Self::compile(folder, source, "", ram_size)
    }

    fn compile(folder: TempDir, source: PathBuf, options: &str, ram_size: usize) -> Self {
        let this = Self {
            folder,
            source,
            options: options.split_whitespace().map(String::from).collect(),
        };
        let mut build = Command::new(Path::new(FOLDER).join("build"));
        build.env("RAM_SIZE", ram_size.to_string()).arg(&this.source).arg(this.elf());
        tools::run(build.arg("-Werror").args(&this.options));
        this
    }

    fn elf(&self) -> PathBuf {
        self.folder.path().join("program.elf")
    }

    fn on_host(&self) -> String {
        let binary = self.folder.path().join("host");
        tools::run(Command::new("cc").arg(&self.source).args(&self.options).arg("-o").arg(&binary));
        let output = tools::run(&mut Command::new(binary));
        assert!(!output.is_empty());
        output
    }

    fn on(&self, engine: Engine) -> String {
        let mut sim = SYSTEM.simulator_on(engine);
        sim.load_image(SYSTEM.state().ram, &Image::open(self.elf()).unwrap()).unwrap();
        sim.capture_output();
        sim.run(20_000_000).unwrap();
        assert!(sim.is_finished());
        String::from_utf8(sim.take_output()).unwrap()
    }

    /// `fesi-examples COMMAND rv32` with the program loaded.
    fn command(&self, command: &str) -> Command {
        let mut cli = Command::new(env!("CARGO_BIN_EXE_fesi-examples"));
        cli.current_dir(&self.folder).args([command, "rv32", "--load", "ram=program.elf"]);
        cli
    }
}

#[test]
fn each_program_prints_what_its_host_build_does() {
    let sorts = ["bubble_sort", "insertion_sort", "quicksort", "heapsort"];
    for name in sorts.into_iter().chain(["crc_bitwise", "crc_table", "arithmetic", "calculator"]) {
        for options in ["-O0", "-O2"] {
            let program = Program::named(name, options);
            assert_eq!(program.on(Engine::Jit), program.on_host(), "{name} with {options}");
        }
    }
}

#[test]
fn the_slow_engines_run_a_short_program() {
    let program = Program::named("quicksort", "-DCOUNT=8");
    for engine in [Engine::Interpreter, Engine::Rtl] {
        assert_eq!(program.on(engine), program.on_host(), "{engine:?}");
    }
}

#[test]
fn the_verilog_runs_a_program_in_verilator() {
    let program = Program::named("arithmetic", "");
    tools::run(program.command("verilog").args(["-o", "."]));
    let bench = "#include <Vrv32.h>
        int main() {
            Vrv32 dut;
            for (int edge = 0; edge < 1000000 && !Verilated::gotFinish(); edge++) {
                dut.clk = edge & 1;
                dut.eval();
            }
        }";
    fs::write(program.folder.path().join("bench.cpp"), bench).unwrap();
    let mut build = Command::new("verilator");
    build.args(["--cc", "--exe", "--build", "rv32.v", "bench.cpp"]);
    build.args(["-MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O0"]);
    tools::run(build.current_dir(&program.folder));
    let mut run = Command::new(program.folder.path().join("obj_dir/Vrv32"));
    let output = tools::run(run.current_dir(&program.folder));
    let (printed, _) = output.split_once("- rv32.v:").expect("Verilator reports the $finish");
    assert_eq!(printed, program.on_host());
}

#[test]
fn the_command_line_ends_as_the_program_does() {
    let cases = [
        ("return 0;", 0, ""),
        ("return 3;", 1, "the program exited with status 3"),
        ("__builtin_trap();", 1, "Breakpoint at pc 0x8000"),
        ("return *(volatile int *)0x40000000;", 1, "UnmappedLoad at pc 0x8000"),
        ("return ((int (*)(void))0x20000)();", 1, "UnmappedFetch at pc 0x00020000"),
    ];
    for (ending, status, message) in cases {
        let text =
            format!("#include \"console.h\"\nint main(void) {{ put_text(\"hi\"); {ending} }}");
        let output = tools::output(&mut Program::with_text(&text, 65536).command("run"));
        let errors = String::from_utf8(output.stderr).unwrap();
        assert_eq!(
            (output.status.code(), &output.stdout[..]),
            (Some(status), &b"hi"[..]),
            "{errors}"
        );
        assert!(errors.contains(message), "{errors}");
    }
}

const PERIOD: usize = 4;

/// Runs `rv32_fpga`, with `typed` on its serial line once it has had time to start. Returns
/// what it sends, and its lamps `passed` and `failed`.
fn on_fpga(text: &str, typed: &[u8]) -> (String, [bool; 2]) {
    let design = fpga::with_period::<PERIOD>().unwrap();
    let (s, mut sim) = (design.state().devices, design.simulator());
    let program = Program::with_text(text, 4096);
    sim.load_image(design.state().ram, &Image::open(program.elf()).unwrap()).unwrap();
    let frame = |&byte: &u8| (0..12).map(move |bit| (0xe00 | u16::from(byte) << 1) >> bit & 1 == 1);
    let line = [true; 100].into_iter().chain(typed.iter().flat_map(frame)).chain([true; 50]);
    let mut levels = Vec::new();
    for level in line.flat_map(|level| [level; PERIOD]) {
        sim.set(s.rx, level).unwrap();
        sim.step().unwrap();
        levels.push(sim.get(s.tx).unwrap());
    }
    let (mut sent, mut rest) = (String::new(), &levels[..]);
    while let Some(start) = rest.iter().position(|level| !level) {
        let bit = |index: usize| rest[start + index * PERIOD + PERIOD / 2];
        assert!(bit(9), "a frame ends with a stop bit");
        sent.push((0..8).map(|index| u8::from(bit(index + 1)) << index).sum::<u8>().into());
        rest = &rest[start + 10 * PERIOD..];
    }
    (sent, [s.passed, s.failed].map(|lamp| sim.get(lamp).unwrap()))
}

#[test]
fn the_fpga_system_talks_over_its_uart() {
    let shout = include_str!("../../programs/rv32/shout.c");
    assert_eq!(on_fpga(shout, b"rv32im!\n"), ("Fe-Si\nRV32IM!\n".into(), [true, false]));
    assert_eq!(on_fpga(shout, b"a"), ("Fe-Si\nA".into(), [false, false]));
    for failure in ["return 1;", "return *(volatile int *)0x80001000;"] {
        assert_eq!(
            on_fpga(&format!("int main(void) {{ {failure} }}"), b""),
            ("".into(), [false, true])
        );
    }
}
