//! Generators and tool drivers shared by the workspace's tests.

#[cfg(feature = "designs")]
pub mod designs;
pub mod icarus;
pub mod netlists;
pub mod solvers;
pub mod tools;
pub mod values;
pub mod verilog;

/// How many random cases a test runs: `quick`, times the `FESI_TEST_SCALE` environment variable.
pub fn cases(quick: u64) -> u64 {
    let scale = std::env::var("FESI_TEST_SCALE").map(|text| text.parse::<u64>());
    quick * scale.map_or(1, |scale| scale.expect("FESI_TEST_SCALE is a whole number"))
}
