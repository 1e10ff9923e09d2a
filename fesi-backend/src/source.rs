//! A place in the user's Rust source.

use std::fmt;
use std::panic::Location;

/// The file, line and column where a part of a design was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Source(&'static Location<'static>);

impl Source {
    /// The place of the nearest caller that is not itself `#[track_caller]`.
    #[track_caller]
    #[inline]
    pub fn caller() -> Self {
        Self(Location::caller())
    }

    /// The file, as rustc names it in its own messages.
    pub fn file(self) -> &'static str {
        self.0.file()
    }

    /// The line, counted from 1.
    pub fn line(self) -> u32 {
        self.0.line()
    }

    /// `file:line`, with the file relative to its crate, so that generated files do not depend
    /// on where the crate was checked out.
    pub fn in_crate(self) -> String {
        format!("{}:{}", crate_relative(self.file()), self.line())
    }
}

/// rustc names a file relative to the workspace, or absolutely for a dependency. The crate's root
/// is taken to be the parent of the last of Cargo's standard source folders.
fn crate_relative(file: &str) -> String {
    let parts: Vec<&str> = file.split(['/', '\\']).collect();
    let last = parts.len() - 1;
    let is_root = |part: &&str| matches!(*part, "src" | "tests" | "benches" | "examples");
    let start = match parts[last] {
        "build.rs" if last == 0 || parts[last - 1] != "src" => last,
        _ => parts[..last].iter().rposition(is_root).unwrap_or(last),
    };
    parts[start..].join("/")
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::crate_relative;

    #[test]
    fn paths_lose_everything_above_the_crate() {
        for (file, relative) in [
            ("src/a.rs", "src/a.rs"),
            ("examples/src/cpu/a.rs", "src/cpu/a.rs"),
            ("/home/me/src/board/src/a.rs", "src/a.rs"),
            ("C:\\board\\tests\\a.rs", "tests/a.rs"),
            ("examples/build.rs", "build.rs"),
            ("/somewhere/designs.rs", "designs.rs"),
        ] {
            assert_eq!(crate_relative(file), relative);
        }
    }
}
