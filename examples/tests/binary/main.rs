//! The `fesi-examples` program, run as a user runs it.

mod commands;
mod proofs;
mod stack;
mod tools;

use std::path::PathBuf;
use std::process::Command;
use tempfile::TempDir;

/// Designs whose Verilog takes minutes to check in the dev profile.
const BIG: [&str; 1] = ["sorter1024x32"];

/// An empty folder to run programs in.
struct Folder(TempDir);

#[derive(Debug)]
struct Ran {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    /// Runs `program` with arguments that are separated by spaces.
    fn run(&self, program: &str, arguments: &str) -> Ran {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        let output = test_support::tools::output(&mut command);
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Ran { status: output.status.code().unwrap(), stdout, stderr }
    }

    /// Runs `fesi-examples`, which must end with `status`.
    #[track_caller]
    fn examples(&self, arguments: &str, status: i32) -> Ran {
        let ran = self.run(env!("CARGO_BIN_EXE_fesi-examples"), arguments);
        assert_eq!(ran.status, status, "`{arguments}` said:\n{}{}", ran.stdout, ran.stderr);
        ran
    }

    /// The name of every registered design.
    fn designs(&self) -> Vec<String> {
        let list = self.examples("list", 0).stdout;
        list.lines().map(|line| line.split(' ').next().unwrap().to_owned()).collect()
    }
}
