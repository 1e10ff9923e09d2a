//! The tests of this package are in `tests/`, and their cases in `fail/` and `pass/`.
