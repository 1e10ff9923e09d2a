//! How long rustc takes over one large `fesi!` block, and a user's build from cold.

use std::error::Error;
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// A program with one block of `statements` statements, in which `edit` is one literal.
fn program(statements: usize, edit: usize) -> Result<String> {
    let mut body = format!("let y0 = seed + {edit};\n");
    for n in 1..=statements / 5 {
        let (before, register, literal) = (n - 1, n % 16, n % 200);
        writeln!(body, "do x{n} <- !s.registers[{register}];")?;
        writeln!(body, "let y{n} = (x{n} + y{before}) ^ {literal};")?;
        writeln!(body, "do z{n} <- read s.file [: y{n}.low()];")?;
        writeln!(body, "if z{n} < y{n} {{ s.registers[{register}] ::= z{n} - 1 }};")?;
        writeln!(body, "assert y{n} != 7 || z{n}[3];")?;
    }
    Ok(format!(
        "use fesi_runtime::prelude::*;
        #[derive(Clone, Copy, State)]
        struct Top {{ seed: Input<Int<16>>, registers: [Reg<Int<16>>; 16], file: RegFile<4, Int<16>> }}
        fn main() {{
            let design = Design::new(\"top\", |s: Top| fesi! {{ do seed <- !s.seed;\n{body} }});
            design.unwrap().simulator().step().unwrap();
        }}"
    ))
}

/// The seconds that a Cargo command takes.
fn cargo(folder: &Path, command: &str, target: &Path) -> Result<f64> {
    let start = Instant::now();
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args([command, "--quiet"]).current_dir(folder).env("CARGO_TARGET_DIR", target);
    match cargo.status()?.success() {
        true => Ok(start.elapsed().as_secs_f64()),
        false => Err(format!("`cargo {command}` failed in {}", folder.display()).into()),
    }
}

fn after_an_edit(workspace: &Path) -> Result<()> {
    let folder = workspace.join("target/editing");
    fs::create_dir_all(folder.join("src"))?;
    let manifest = "[package]\nname = \"editing\"\nedition = \"2024\"\n[workspace]\n[dependencies]
        fesi-runtime = { path = \"../../fesi-runtime\", default-features = false }";
    fs::write(folder.join("Cargo.toml"), manifest)?;
    fs::copy(workspace.join("Cargo.lock"), folder.join("Cargo.lock"))?;

    println!("| Statements | `cargo check` | `cargo build` |\n|---:|---:|---:|");
    for statements in [250, 500, 1000, 2000, 4000] {
        print!("| {statements} |");
        for command in ["check", "build"] {
            let mut times = Vec::new();
            for edit in 0..4 {
                fs::write(folder.join("src/main.rs"), program(statements, edit)?)?;
                times.push(cargo(&folder, command, &folder.join("target"))?);
            }
            // The first run is no edit, and may have had dependencies to build.
            times[1..].sort_by(f64::total_cmp);
            print!(" {:.2} s |", times[2]);
        }
        println!();
    }
    Ok(())
}

fn from_cold(workspace: &Path) -> Result<()> {
    let (starter, target) = (workspace.join("starter"), workspace.join("target/editing/cold"));
    if target.exists() {
        fs::remove_dir_all(&target)?;
    }
    fs::copy(workspace.join("Cargo.lock"), starter.join("Cargo.lock"))?;
    let times = [cargo(&starter, "build", &target), cargo(&starter, "build", &target)];
    fs::remove_file(starter.join("Cargo.lock"))?;
    let [cold, again] = times;
    println!(
        "\nThe starter crate builds from cold in {:.0} s, and again in {:.2} s.",
        cold?, again?
    );
    Ok(())
}

fn main() -> Result<()> {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    after_an_edit(&workspace)?;
    from_cold(&workspace)
}
