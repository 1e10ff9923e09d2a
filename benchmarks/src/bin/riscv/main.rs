//! `rv32_core` beside PicoRV32 and VexRiscv: size, cycles an instruction, and clock frequency.
//!
//! With `--reuse`, a result stands for as long as its core's Verilog is unchanged.

mod cores;
mod programs;

use fesi_benchmarks::run;
use std::error::Error;
use std::path::Path;
use std::process::Command;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

const SEEDS: usize = 3;
const MOST_LUTS: usize = 2411;
const MOST_CYCLES_PER_INSTRUCTION: f64 = 1.5;
const LEAST_SHARE_OF_FREQUENCY: f64 = 0.7;

fn row(title: &str, cells: impl Iterator<Item = String>) {
    println!("| {title} | {} |", Vec::from_iter(cells).join(" | "));
}

fn main() -> Result<()> {
    let reuse = match &Vec::from_iter(std::env::args().skip(1))[..] {
        [] => false,
        [option] if option == "--reuse" => true,
        _ => return Err("the only option is --reuse".into()),
    };
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../target/riscv");
    let cores = cores::all(&folder, reuse)?;
    let programs = programs::all(&folder)?;
    let measure = |core: &cores::Core| -> Result<_> {
        Ok((core.cells()?, core.cycles_per_instruction(&programs)?, core.frequencies(SEEDS)?))
    };
    // Nothing here is timed, so the cores can be measured side by side.
    let results = std::thread::scope(|scope| {
        let threads = cores.each_ref().map(|core| scope.spawn(|| measure(core)));
        threads.map(|thread| thread.join().expect("a measurement returns its errors"))
    });
    let (cells, cycles, clocks): (Vec<_>, Vec<_>, Vec<_>) =
        results.into_iter().collect::<Result<_>>()?;

    println!("{}", run(Command::new("yosys").arg("-V"))?.trim());
    println!(
        "Cells are those of the core alone. Clock and cycles are in one harness with block RAM."
    );
    println!("The clock is nextpnr's for an iCE40 HX8K, over {SEEDS} seeds. No board was used.\n");
    row("", cores.iter().map(|core| core.name.into()));
    println!("|---|{}", "--:|".repeat(cores.len()));
    for (kind, title) in ["LUT4", "Carries", "Flip-flops", "Block RAMs"].into_iter().enumerate() {
        row(title, cells.iter().map(|cells| cells[kind].to_string()));
    }
    let median = |core: usize| clocks[core][SEEDS / 2];
    let spread =
        |all: &Vec<f64>| format!("{:.1} ({:.1} to {:.1})", all[SEEDS / 2], all[0], all[SEEDS - 1]);
    row("MHz, median (range)", clocks.iter().map(spread));
    for (index, program) in programs.iter().enumerate() {
        let title = format!("Cycles an instruction, `{}`", program.name);
        row(&title, cycles.iter().map(|cycles| format!("{:.2}", cycles[index])));
    }

    let luts = cells[0][0];
    let worst = cycles[0][..programs::SORTING_AND_CRC.len()].iter().copied().fold(0.0, f64::max);
    let share = median(0) / median(1);
    let verdict = |met: bool| if met { "met" } else { "MISSED" };
    println!("\n| Target | Measured | |\n|---|--:|---|");
    println!("| At most {MOST_LUTS} LUT4 | {luts} | {} |", verdict(luts <= MOST_LUTS));
    println!(
        "| At most {MOST_CYCLES_PER_INSTRUCTION} cycles an instruction on each sort and CRC | {worst:.2} | {} |",
        verdict(worst <= MOST_CYCLES_PER_INSTRUCTION)
    );
    println!(
        "| At least {LEAST_SHARE_OF_FREQUENCY} of PicoRV32's clock | {share:.2} | {} |",
        verdict(share >= LEAST_SHARE_OF_FREQUENCY)
    );
    Ok(())
}
