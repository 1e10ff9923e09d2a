//! The `fesi!` macro and the derives. Use them through `fesi-runtime`.
