//! Writing files, and what happens when that goes wrong.

use crate::{child, memories};
use fesi_runtime::build::{Build, Validation};
use fesi_runtime::image::Image;
use fesi_runtime::{Circuit, Error, ErrorKind, Result};
use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Output;
use std::time::SystemTime;
use test_support::tools;

/// A design with an image of 8 KiB beside its module.
fn design(image: &Image) -> Result<Circuit> {
    let mut circuit = Circuit::from(memories());
    circuit.load_image("halves", image).map(|()| circuit)
}

fn build(folder: &Path, contents: &str) -> Build {
    Build::new()
        .folder(folder)
        .validation(Validation::Skip)
        .design(design(&Image::new("i", contents)))
}

fn snapshot(folder: &Path) -> BTreeMap<String, (String, SystemTime)> {
    let describe = |entry: std::io::Result<fs::DirEntry>| {
        let entry = entry.unwrap();
        let (text, time) = (fs::read_to_string(entry.path()), entry.metadata().unwrap().modified());
        (entry.file_name().into_string().unwrap(), (text.unwrap_or_default(), time.unwrap()))
    };
    fs::read_dir(folder).unwrap().map(describe).collect()
}

/// Asserts that the folder holds the module and the image that it names, which starts so.
fn assert_consistent(folder: &Path, start: &str) {
    let files: Vec<_> = snapshot(folder).into_iter().collect();
    let [(image, (contents, _)), (module, (text, _))] = &files[..] else { panic!("{files:?}") };
    assert!(module == "memories.v" && text.contains(image) && contents.starts_with(start));
}

#[test]
fn only_a_changed_file_is_replaced() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("new/rtl");
    assert_eq!(build(&folder, "a").write(), Ok(vec![folder.join("memories.v")]));
    for name in snapshot(&folder).keys() {
        fs::File::open(folder.join(name)).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    }
    let before = snapshot(&folder);
    build(&folder, "a").write().unwrap();
    assert_eq!(snapshot(&folder), before);

    let own_file = folder.join("memories.halves.hex");
    fs::write(&own_file, "").unwrap();
    build(&folder, "b").write().unwrap();
    let permissions = |path: &Path| fs::metadata(path).unwrap().permissions();
    assert_eq!(permissions(&folder.join("memories.v")), permissions(&own_file));
    fs::remove_file(own_file).unwrap();
    assert_consistent(&folder, "b\n0\n");
}

#[test]
fn one_bad_design_stops_them_all() {
    let folder = tempfile::tempdir().unwrap();
    let error = Error::new(ErrorKind::Input, "bad");
    assert_eq!(
        build(folder.path(), "a").design(Err::<Circuit, _>(error.clone())).write(),
        Err(error)
    );
    let twice = build(folder.path(), "a").design(Ok(memories())).write().unwrap_err();
    assert_eq!(twice.message(), "two designs would be written to `memories.v`");
    assert!(snapshot(folder.path()).is_empty());
}

#[test]
fn writers_take_turns() {
    let folder = tempfile::tempdir().unwrap();
    std::thread::scope(|scope| {
        for contents in ["1 1", "1 2", "1 3", "1 4"] {
            scope.spawn(|| build(folder.path(), contents).write().unwrap());
        }
    });
    assert_consistent(folder.path(), "1\n");
}

#[test]
fn a_place_that_cannot_be_written_is_an_error() {
    let root = tempfile::tempdir().unwrap();
    fs::write(root.path().join("file"), "").unwrap();
    let error = build(&root.path().join("file/rtl"), "a").write().unwrap_err();
    assert!(error.message().starts_with("cannot create the folder `"), "{error}");
    fs::create_dir(root.path().join("memories.v")).unwrap();
    let error = build(root.path(), "a").write().unwrap_err();
    assert!(
        error.message().starts_with("cannot replace `") && error.kind() == ErrorKind::Io,
        "{error}"
    );
    assert!(snapshot(root.path()).keys().all(|name| !name.ends_with(".tmp")));
}

#[test]
#[ignore = "the build script that other tests run"]
fn script() {
    Build::new().folder("rtl").design(Image::open("in.hex").and_then(|image| design(&image))).run();
}

/// A package whose `rtl` folder holds an earlier build, and whose image has changed since.
fn package() -> tempfile::TempDir {
    let root = tempfile::tempdir().unwrap();
    build(&root.path().join("rtl"), "a").write().unwrap();
    for (name, text) in [("in.hex", "b"), ("build.rs", ""), ("invoked.timestamp", "")] {
        fs::write(root.path().join(name), text).unwrap();
    }
    root
}

fn run_script(root: &Path, setup: &str) -> (Output, Vec<String>) {
    let output = tools::output(
        child("build::script", setup).current_dir(root).env("OUT_DIR", root.join("out")),
    );
    let text = String::from_utf8_lossy(&output.stdout).into_owned();
    (output, text.lines().filter_map(|line| Some(line.strip_prefix("cargo::")?.into())).collect())
}

#[test]
fn cargo_is_told_of_every_input_and_output() {
    let root = package();
    let (output, lines) = run_script(root.path(), "");
    assert!(output.status.success());
    let files = snapshot(&root.path().join("rtl"));
    let outputs = files.keys().map(|name| format!("rtl/{name}"));
    let watched = ["build.rs".into(), "in.hex".into()].into_iter().chain(outputs);
    assert_eq!(lines, watched.map(|name| format!("rerun-if-changed={name}")).collect::<Vec<_>>());
    let start = snapshot(root.path())["invoked.timestamp"].1;
    assert!(files.values().all(|&(_, time)| time <= start), "or Cargo would run the script again");

    fs::write(root.path().join("in.hex"), "1\n12345").unwrap();
    let expected = [
        "rerun-if-changed=build.rs",
        "error=`12345` is too wide for `halves`",
        "error=  --> in.hex:2",
        "error=   = it needs 17 bits, and an entry has 16",
    ];
    assert_eq!(run_script(root.path(), "").1, expected);
}

/// A limit on file size makes a write fail half way, as a full disk does.
#[test]
fn a_full_disk_leaves_the_earlier_files() {
    let root = package();
    let before = snapshot(&root.path().join("rtl"));
    let (_, lines) = run_script(root.path(), "trap '' XFSZ; ulimit -f 8");
    assert!(lines[2].starts_with("error=cannot write `rtl/memories.halves."), "{lines:?}");
    assert_eq!(snapshot(&root.path().join("rtl")), before);
}

/// The same limit kills a writer that does not ignore its signal.
#[test]
fn a_killed_writer_leaves_the_earlier_files() {
    let root = package();
    let (folder, before) = (root.path().join("rtl"), snapshot(&root.path().join("rtl")));
    assert_eq!(run_script(root.path(), "ulimit -c 0; ulimit -f 8").0.status.code(), None);
    let mut after = snapshot(&folder);
    assert!(after.pop_first().unwrap().0.ends_with(".tmp"));
    assert_eq!(after, before);
    run_script(root.path(), "");
    assert_consistent(&folder, "b\n0\n");
}

#[test]
fn a_read_only_folder_leaves_the_earlier_files() {
    let root = package();
    let before = snapshot(&root.path().join("rtl"));
    // Root obeys a folder's permissions only without its capabilities.
    let setup = "chmod a-w rtl; [ \"$(id -u)\" != 0 ] || exec setpriv --bounding-set=-all --inh-caps=-all \"$0\" \"$@\"";
    let (output, lines) = run_script(root.path(), setup);
    tools::run(std::process::Command::new("chmod").arg("u+w").arg(root.path().join("rtl")));
    assert!(lines.last().is_some_and(|line| line.contains("Permission denied")), "{output:?}");
    assert_eq!(snapshot(&root.path().join("rtl")), before);
}
