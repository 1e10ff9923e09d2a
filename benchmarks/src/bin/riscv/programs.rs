//! Compiles the C programs, and counts their instructions on `rv32`.

use crate::{Result, run};
use fesi_examples::designs::rv32::system;
use fesi_runtime::image::Image;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The programs that the target is about.
pub const SORTING_AND_CRC: [&str; 6] =
    ["bubble_sort", "insertion_sort", "quicksort", "heapsort", "crc_bitwise", "crc_table"];
const OTHERS: [&str; 2] = ["calculator", "arithmetic"];

pub struct Program {
    pub name: &'static str,
    /// The contents of the RAM, for `$readmemh`.
    pub hex: PathBuf,
    pub instructions: u64,
    pub output: String,
}

pub fn all(folder: &Path) -> Result<Vec<Program>> {
    let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples/programs/rv32");
    let design = system::design()?;
    let prepare = |name: &'static str| -> Result<Program> {
        let [elf, hex] = ["elf", "hex"].map(|kind| folder.join(name).with_extension(kind));
        run(Command::new(sources.join("build")).arg(sources.join(format!("{name}.c"))).arg(&elf))?;
        let (ram, mut sim) = (design.state().ram, design.simulator());
        sim.load_image(ram, &Image::open(elf)?)?;
        fs::write(&hex, sim.dump(ram)?.map(|word| format!("{word:08x}\n")).collect::<String>())?;
        sim.capture_output();
        sim.run(100_000_000)?;
        let instructions = sim.firings("core.write_back")?;
        Ok(Program { name, hex, instructions, output: String::from_utf8(sim.take_output())? })
    };
    SORTING_AND_CRC.into_iter().chain(OTHERS).map(prepare).collect()
}
