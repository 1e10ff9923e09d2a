//! Emits one sorting network with Fe-Si and with Amaranth.

use crate::{RUNS, Result, cpu_milliseconds, numbers};
use fesi_examples::designs::sorter;
use fesi_runtime::build::Validation;
use std::path::{Path, PathBuf};
use std::process::Command;

const COUNT: usize = 256;
const WIDTH: usize = 16;
const AMARANTH: &str = "amaranth[builtin-yosys]==0.5.10";

pub fn compare() -> Result<()> {
    let mut ours = f64::INFINITY;
    for _ in 0..RUNS {
        let start = cpu_milliseconds();
        std::hint::black_box(sorter::design::<COUNT, WIDTH>()?.verilog_with(Validation::Skip)?);
        ours = ours.min((cpu_milliseconds() - start) / 1e3);
    }

    // The script is given the network that our generator lays out, so the two cannot differ.
    let (mut wires, mut pairs) = (Vec::from_iter(0..COUNT), Vec::new());
    sorter::bitonic(&mut wires, &mut |a, b| pairs.push([*a, *b]));
    let mut script = Command::new(python()?);
    script.args(["-c", include_str!("sorter.py"), &WIDTH.to_string()]);
    script.args([format!("{pairs:?}"), format!("{wires:?}")]);
    let [rtlil, verilog] = numbers(&mut script)?[..] else {
        return Err("expected two times".into());
    };

    println!(
        "\nA sorter of {COUNT} items of {WIDTH} bits, with {} comparators, in CPU time.",
        pairs.len()
    );
    println!("Target: at least 20 times as fast as Amaranth.\n");
    println!("| From source | ms | Times Fe-Si's |\n|---|--:|--:|");
    for (what, time) in [
        ("Fe-Si to Verilog", ours),
        ("Amaranth to Verilog", verilog),
        ("Amaranth only to RTLIL, without its Yosys step", rtlil),
    ] {
        println!("| {what} | {:.1} | {:.0} |", time * 1e3, time / ours);
    }
    Ok(())
}

/// The interpreter of an environment under `target/` that has Amaranth.
fn python() -> Result<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../target/amaranth");
    let python = folder.join("bin/python");
    if !python.exists() {
        numbers(Command::new("python3").args(["-m", "venv"]).arg(&folder))?;
    }
    numbers(Command::new(&python).args(["-m", "pip", "install", "--quiet", AMARANTH]))?;
    Ok(python)
}
