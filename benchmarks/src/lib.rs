//! What the benchmarks share.

use std::process::Command;

/// Runs `command`, which must succeed, and returns its standard output.
pub fn run(command: &mut Command) -> Result<String, String> {
    let program = command.get_program().to_owned();
    let output = command
        .output()
        .map_err(|error| format!("cannot run {program:?} ({error}); scripts/test installs it"))?;
    if !output.status.success() {
        return Err(format!("{command:?} failed:\n{}", String::from_utf8_lossy(&output.stderr)));
    }
    String::from_utf8(output.stdout).map_err(|error| format!("{program:?}: {error}"))
}

/// The LUT4, carries, flip-flops and block RAMs in a report of Yosys's `stat`.
pub fn ice40_cells(report: &str) -> Result<[usize; 4], String> {
    let count = |prefix: &str| -> usize {
        let lines = report.lines().filter(|line| line.trim_start().starts_with(prefix));
        lines.filter_map(|line| line.split_whitespace().nth(1)?.parse::<usize>().ok()).sum()
    };
    match ["SB_LUT4", "SB_CARRY", "SB_DFF", "SB_RAM"].map(count) {
        [0, ..] => Err(format!("found no count of LUT4 in this report:\n{report}")),
        counts => Ok(counts),
    }
}
