//! Netlists as Boolean formulas.
