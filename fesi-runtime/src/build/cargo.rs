//! What a build script says to Cargo.

use super::Build;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

pub fn run(build: &Build) {
    // Without a line of this kind, Cargo reruns the script after any change to the package. A
    // change to a design needs no line: it recompiles the script, and that reruns it.
    let script = Some(PathBuf::from("build.rs")).filter(|path| path.exists());
    script.or_else(|| std::env::current_exe().ok()).iter().for_each(|path| watch(path));
    let images: BTreeSet<&PathBuf> =
        build.designs.iter().flatten().flat_map(|c| &c.program.files).collect();
    images.into_iter().for_each(|image| watch(image));

    // A file in a chosen folder is watched, so that it comes back if it is deleted or edited.
    // It must then be no newer than this run, or Cargo would run the script again for nothing.
    let date = build.folder.as_ref().and_then(|_| start_of_run());
    match build.write_dated(date, &mut |text| tell("warning", text)) {
        Ok(files) => files.iter().filter(|_| date.is_some()).for_each(|file| watch(file)),
        Err(error) => {
            tell("error", &error.to_string());
            // Cargo shows those lines only if the script succeeds, and then fails the build.
            std::process::exit(i32::from(std::env::var_os("OUT_DIR").is_none()));
        }
    }
}

fn watch(path: &Path) {
    println!("cargo::rerun-if-changed={}", path.display());
}

/// Passes on a message. Cargo puts the level before each line.
fn tell(level: &str, text: &str) {
    let text = text.strip_prefix(&format!("{level}: ")).unwrap_or(text);
    text.lines().for_each(|line| println!("cargo::{level}={line}"));
}

/// The time that Cargo compares watched files with. Its place is not documented, so nothing but
/// the watching of outputs depends on finding it.
fn start_of_run() -> Option<SystemTime> {
    let stamp = Path::new(&std::env::var_os("OUT_DIR")?).with_file_name("invoked.timestamp");
    stamp.metadata().and_then(|file| file.modified()).ok()
}
