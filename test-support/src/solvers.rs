//! Debian's solvers, as second opinions on exported problems.

use crate::tools;
use std::process::Command;

/// Whether CaDiCaL satisfies a DIMACS formula.
#[track_caller]
pub fn cadical(dimacs: &str) -> bool {
    match answer(Command::new("cadical").args(["-q", "-n", "-t", "120"]), dimacs).as_str() {
        "s SATISFIABLE" => true,
        "s UNSATISFIABLE" => false,
        other => panic!("cadical says: {other}"),
    }
}

/// Whether z3 satisfies an SMT-LIB script.
#[track_caller]
pub fn z3(script: &str) -> bool {
    match answer(Command::new("z3").args(["-smt2", "-T:120"]), script).as_str() {
        "sat" => true,
        "unsat" => false,
        other => panic!("z3 says: {other}"),
    }
}

#[track_caller]
fn answer(command: &mut Command, problem: &str) -> String {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = folder.path().join("problem");
    std::fs::write(&path, problem).expect("the problem is written");
    let output = tools::output(command.arg(path));
    String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).trim().to_owned()
}
