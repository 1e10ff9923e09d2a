//! The Verilog of the examples, as Yosys reads it, is proved equal to their source. The largest
//! sorter is left to the `validation` benchmark.

use fesi_examples::designs::{
    adder, counter, crc32, fir, half_adder, rv32, sha256, sorter, stack, uart,
};
use fesi_runtime::build::{Build, Validation};
use fesi_runtime::{Circuit, Result};

#[track_caller]
fn proved(design: Result<impl Into<Circuit>>) {
    let (circuit, folder): (Circuit, _) = (design.unwrap().into(), tempfile::tempdir().unwrap());
    let build = Build::new().folder(folder.path()).validation(Validation::Require);
    build.design(Ok(circuit.clone())).write().unwrap();
    circuit.validate_verilog(folder.path().join(format!("{}.v", circuit.name()))).unwrap();
}

#[test]
fn of_the_paper() {
    proved(half_adder::design());
    proved(counter::design());
    proved(adder::design::<64>());
    proved(sorter::design::<64, 16>());
    proved(stack::design::<8>());
    proved(stack::design::<16>());
}

#[test]
fn of_the_peripherals() {
    proved(uart::design());
    proved(crc32::design());
    proved(fir::design());
    proved(sha256::design());
}

#[test]
fn of_the_processor() {
    proved(rv32::system::design());
    proved(rv32::ports::design());
}
