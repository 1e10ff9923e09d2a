//! Pins the message and the span of each compile error. `TRYBUILD=overwrite` records new ones.

/// With no passing case, trybuild runs `cargo check`.
#[test]
fn errors_that_cargo_check_shows() {
    let cases = trybuild::TestCases::new();
    for group in ["types", "syntax", "patterns", "derives"] {
        cases.compile_fail(format!("fail/{group}/*.rs"));
    }
}

/// A passing case makes trybuild run `cargo build`.
#[test]
fn errors_that_need_cargo_build() {
    let cases = trybuild::TestCases::new();
    cases.pass("pass/*.rs");
    cases.compile_fail("fail/widths/*.rs");
}
