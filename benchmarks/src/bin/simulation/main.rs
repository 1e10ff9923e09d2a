//! Simulation speed beside Verilator, Icarus and plain Rust.
//!
//! `simulation [--reuse] [--jit-only] [NAME]..` measures the workloads whose names contain a
//! `NAME`, or all. `--reuse` keeps Verilator's builds from an earlier run, and `--jit-only` leaves
//! out the Verilog simulators. Every run's checksum is compared with the Rust model's, or where
//! there is none with the JIT's.

mod harness;
mod peers;
mod rv32;
mod stack;
mod streams;
mod workload;

use peers::{Sources, Verilator};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;
use workload::{Outcome, Result, Workload};

/// A speed is the best of `ROUNDS` runs that each take at least `SAMPLE`.
const SAMPLE: Duration = Duration::from_millis(40);
const ROUNDS: usize = 7;

/// One way to run a workload, and its best time so far.
struct Contender<'a> {
    run: Box<dyn Fn(u64) -> Result<Outcome> + 'a>,
    cycles: u64,
    time: Duration,
}

impl<'a> Contender<'a> {
    /// Finds how many cycles make a sample, and checks their checksum.
    fn new(
        workload: &dyn Workload,
        who: &str,
        run: impl Fn(u64) -> Result<Outcome> + 'a,
    ) -> Result<Self> {
        let (mut cycles, mut outcome) = (1001, run(1001)?);
        while outcome.time < SAMPLE {
            let short_by = SAMPLE.div_duration_f64(outcome.time);
            cycles = (cycles as f64 * (1.2 * short_by).min(30.0)) as u64;
            outcome = run(cycles)?;
        }
        let reference = workload.model(cycles).map_or_else(|| workload.simulate(cycles), Ok)?;
        if outcome.checksum != reference.checksum {
            let name = workload.name();
            return Err(format!("{who} has a wrong checksum for {name} at cycle {cycles}").into());
        }
        Ok(Self { run: Box::new(run), cycles, time: outcome.time })
    }

    fn jit(workload: &'a dyn Workload) -> Result<Self> {
        Self::new(workload, "the JIT", |cycles| workload.simulate(cycles))
    }

    /// Millions of cycles a second.
    fn speed(&self) -> f64 {
        self.cycles as f64 / self.time.as_secs_f64() / 1e6
    }
}

/// The contenders take turns, so that a slow spell of the machine hits them all.
fn race<'a, 'b: 'a>(contenders: impl IntoIterator<Item = &'a mut Contender<'b>>) -> Result<()> {
    let mut contenders: Vec<_> = contenders.into_iter().collect();
    for _ in 1..ROUNDS {
        for contender in &mut contenders {
            contender.time = contender.time.min((contender.run)(contender.cycles)?.time);
        }
    }
    Ok(())
}

fn first_cycle(workload: &dyn Workload) -> Result<Duration> {
    (0..3).try_fold(Duration::MAX, |best, _| Ok(best.min(workload.first_cycle()?)))
}

struct Bench {
    folder: PathBuf,
    verilators: [Verilator; 2],
    reuse: bool,
}

impl Bench {
    fn sources(&self, workload: &dyn Workload, suffix: &str, text: String) -> Result<Sources> {
        let name = workload.name().replace(|c: char| !c.is_alphanumeric(), "_");
        Sources::new(self.folder.join(name + suffix), text, &workload.interface())
    }

    /// A contender for each Verilator, and the shortest time that one took to build.
    fn verilate<'a>(
        &self,
        workload: &dyn Workload,
        sources: &Sources,
    ) -> Result<(Vec<Contender<'a>>, Duration)> {
        let (mut contenders, mut build_time) = (Vec::new(), Duration::MAX);
        for verilator in &self.verilators {
            let built = verilator.build(sources, self.reuse)?;
            build_time = build_time.min(built.build_time);
            contenders.push(Contender::new(workload, "Verilator", move |n| built.run(n))?);
        }
        Ok((contenders, build_time))
    }

    /// The speed of the faster Verilator, and that speed as text with its version.
    fn faster(&self, contenders: &[Contender]) -> (f64, String) {
        let speeds = contenders.iter().map(Contender::speed).zip(&self.verilators);
        let best = speeds.max_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|(speed, by)| (speed, format!("{speed:.1} ({})", by.version))).unwrap_or_default()
    }

    /// Prints a row of speeds. Returns the JIT's over Verilator's, and Verilator's build time.
    fn row(&self, workload: &dyn Workload) -> Result<(f64, Duration)> {
        let sources = self.sources(workload, "", workload.verilog()?)?;
        let (mut peers, build_time) = self.verilate(workload, &sources)?;
        let mut by_hand = Vec::new();
        if let Some(text) = workload.by_hand() {
            by_hand = self.verilate(workload, &self.sources(workload, "_by_hand", text)?)?.0;
        }
        let run_model = |cycles| workload.model(cycles).ok_or("there is no model".into());
        let model = workload.model(0).map(|_| Contender::new(workload, "the model", run_model));
        let (mut model, mut jit) = (model.transpose()?, Contender::jit(workload)?);
        race(peers.iter_mut().chain(&mut by_hand).chain(&mut model).chain([&mut jit]))?;
        let icarus = Contender::new(workload, "Icarus", sources.icarus()?)?.speed();

        let (name, jit, (peer, verilator)) = (workload.name(), jit.speed(), self.faster(&peers));
        let model = model.map_or(String::new(), |model| format!("{:.1}", model.speed()));
        let (ratio, by_hand) = (jit / peer, self.faster(&by_hand).1);
        println!(
            "| {name} | {jit:.1} | {verilator} | {ratio:.2} | {by_hand} | {icarus:.4} | {model} |"
        );
        Ok((ratio, build_time))
    }

    /// Prints one table of speeds and one of start-up times.
    fn compare(&self, workloads: &[Box<dyn Workload>]) -> Result<()> {
        println!("Millions of cycles a second, with equal checksums:\n");
        println!("| Design | JIT | Verilator | Ratio | Verilator, by hand | Icarus | Rust model |");
        println!("|---|--:|--:|--:|--:|--:|--:|");
        let (mut ratios, mut starts) = (Vec::new(), Vec::new());
        for workload in workloads {
            let (ratio, build_time) = self.row(&**workload)?;
            ratios.push((workload.interface().module, ratio.ln()));
            starts.push((workload.name(), first_cycle(&**workload)?, build_time));
        }
        // A design that runs several programs counts once.
        let mean = |logs: Vec<f64>| logs.iter().sum::<f64>() / logs.len() as f64;
        let designs = ratios.chunk_by(|a, b| a.0 == b.0);
        let designs = designs.map(|runs| mean(runs.iter().map(|run| run.1).collect()));
        println!("\nGeometric mean over the designs: {:.2}\n", mean(designs.collect()).exp());

        println!("| Design | To the first cycle, ms | Verilator's build, s | Ratio |");
        println!("|---|--:|--:|--:|");
        for (name, ours, theirs) in starts {
            let (ours, theirs) = (ours.as_secs_f64(), theirs.as_secs_f64());
            println!("| {name} | {:.1} | {theirs:.1} | 1/{:.0} |", ours * 1e3, theirs / ours);
        }
        Ok(())
    }
}

fn jit_only(workloads: &[Box<dyn Workload>]) -> Result<()> {
    println!("| Design | Millions of cycles a second | To the first cycle, ms |\n|---|--:|--:|");
    for workload in workloads {
        let mut jit = Contender::jit(&**workload)?;
        race([&mut jit])?;
        let start = first_cycle(&**workload)?.as_secs_f64() * 1e3;
        println!("| {} | {:.1} | {start:.1} |", workload.name(), jit.speed());
    }
    Ok(())
}

fn measure() -> Result<()> {
    let (flags, names): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|a| a.starts_with('-'));
    if let Some(flag) = flags.iter().find(|flag| !["--reuse", "--jit-only"].contains(&&flag[..])) {
        return Err(format!("unknown option `{flag}`; there are --reuse and --jit-only").into());
    }
    let has = |flag: &str| flags.iter().any(|given| given == flag);
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("target").join("simulation");
    std::fs::create_dir_all(&folder)?;
    let mut workloads = stack::workloads()?;
    workloads.extend(streams::workloads()?);
    workloads.extend(rv32::workloads(&folder)?);
    workloads.retain(|w| names.is_empty() || names.iter().any(|name| w.name().contains(name)));
    if workloads.is_empty() {
        return Err(format!("no workload is named like {names:?}").into());
    }
    if has("--jit-only") {
        return jit_only(&workloads);
    }
    Bench { verilators: Verilator::both(&folder)?, folder, reuse: has("--reuse") }
        .compare(&workloads)?;
    stack::report_memory()
}

fn main() -> ExitCode {
    measure().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
