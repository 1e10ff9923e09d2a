//! The size of the examples on an iCE40, by Yosys's `synth_ice40`.

use fesi_benchmarks::run;
use fesi_examples::designs::{
    adder, counter, crc32, fir, half_adder, peterson, sha256, sorter, stack, uart,
};
use fesi_runtime::Circuit;
use fesi_runtime::build::Validation;
use std::error::Error;
use std::process::Command;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The most LUT4 that a design may take.
const TARGETS: [(&str, usize); 2] = [("adder16", 84), ("sorter16x4", 800)];

/// Synthesises the designs that the arguments name, or all of them.
fn main() -> Result<()> {
    let circuits: [Circuit; 11] = [
        half_adder::design()?.into(),
        counter::design()?.into(),
        adder::design::<16>()?.into(),
        adder::design::<64>()?.into(),
        stack::design::<8>()?.into(),
        uart::design()?.into(),
        peterson::design()?.into(),
        crc32::design()?.into(),
        fir::design()?.into(),
        sha256::design()?.into(),
        sorter::design::<16, 4>()?.into(),
    ];
    let mut modules = Vec::new();
    for circuit in &circuits {
        modules.push((circuit.name(), circuit.verilog_with(Validation::Skip)?));
    }
    modules.push(("sorter_by_hand", include_str!("sorter_by_hand.v").into()));
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    if let Some(name) = wanted.iter().find(|name| modules.iter().all(|module| module.0 != *name)) {
        return Err(format!("there is no design `{name}`").into());
    }
    modules.retain(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name));

    println!("{}", run(Command::new("yosys").arg("-V"))?);
    println!("| Design | LUT4 | Carries | Flip-flops | Block RAMs | Target, LUT4 |");
    println!("|---|--:|--:|--:|--:|---|");
    for (name, verilog) in modules {
        let [luts, carries, flip_flops, rams] = cells(name, &verilog)?;
        let target =
            TARGETS.iter().find(|target| target.0 == name).map_or(String::new(), |&(_, most)| {
                format!("at most {most}: {}", if luts <= most { "met" } else { "MISSED" })
            });
        println!("| `{name}` | {luts} | {carries} | {flip_flops} | {rams} | {target} |");
    }
    Ok(())
}

fn cells(name: &str, verilog: &str) -> Result<[usize; 4]> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("design.v"), verilog)?;
    let script = format!("read_verilog design.v; synth_ice40 -top {name}; tee -o cells.txt stat");
    run(Command::new("yosys").args(["-q", "-p", &script]).current_dir(&folder))?;
    let report = std::fs::read_to_string(folder.path().join("cells.txt"))?;
    Ok(fesi_benchmarks::ice40_cells(&report)?)
}
