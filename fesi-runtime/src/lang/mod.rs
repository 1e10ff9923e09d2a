//! The language as Rust sees it: hardware types, handles and typed constructors.

pub(crate) mod action;
pub(crate) mod aggregate;
pub(crate) mod arena;
pub(crate) mod arms;
pub(crate) mod builder;
pub(crate) mod checked;
pub(crate) mod convert;
pub(crate) mod element;
pub(crate) mod expr;
pub(crate) mod external;
pub(crate) mod hardware;
pub(crate) mod index;
pub(crate) mod int;
pub(crate) mod literal;
pub(crate) mod number;
pub(crate) mod operator;
pub(crate) mod pattern;
pub(crate) mod position;
pub(crate) mod ram;
pub(crate) mod schedule;
pub(crate) mod scope;
pub(crate) mod text;
pub(crate) mod typing;
