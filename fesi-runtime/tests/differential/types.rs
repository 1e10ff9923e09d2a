//! The Rust types of random designs, each beside the shape that the oracle takes it to have.

use crate::shape::{Record, Shape, UNIT};
use fesi_runtime::prelude::*;

pub trait Modelled: Hardware + Copy {
    const SHAPE: Shape;
}

impl Modelled for () {
    const SHAPE: Shape = UNIT;
}

impl Modelled for bool {
    const SHAPE: Shape = Shape::Bool;
}

impl<const N: usize> Modelled for Int<N> {
    const SHAPE: Shape = Shape::Int(N);
}

impl<const N: usize> Modelled for SInt<N> {
    const SHAPE: Shape = Shape::SInt(N);
}

impl<T: Modelled, const N: usize> Modelled for [T; N] {
    const SHAPE: Shape = Shape::Array(&T::SHAPE, N);
}

impl<A: Modelled, B: Modelled> Modelled for (A, B) {
    const SHAPE: Shape = Shape::Struct(Record("", &[("", A::SHAPE), ("", B::SHAPE)]));
}

impl<T: Modelled> Modelled for Option<T> {
    const SHAPE: Shape =
        Shape::Enum(1, &[(0, Record("None", &[])), (1, Record("Some", &[("", T::SHAPE)]))]);
}

/// It has padding, and a tag that no variant has.
#[derive(Clone, Copy, Hardware)]
pub enum Command {
    Idle,
    Load(Int<8>),
    Move { slot: Int<3>, by: SInt<8> },
}

impl Modelled for Command {
    const SHAPE: Shape = Shape::Enum(
        2,
        &[
            (0, Record("Idle", &[])),
            (1, Record("Load", &[("", Shape::Int(8))])),
            (2, Record("Move", &[("slot", Shape::Int(3)), ("by", Shape::SInt(8))])),
        ],
    );
}

#[derive(Clone, Copy, Hardware)]
pub enum Mode {
    Slow = 5,
    Off = 0,
    Fast = 2,
}

impl Modelled for Mode {
    const SHAPE: Shape = Shape::Enum(
        3,
        &[(5, Record("Slow", &[])), (0, Record("Off", &[])), (2, Record("Fast", &[]))],
    );
}

#[derive(Clone, Copy, Hardware)]
pub struct Packet {
    pub valid: bool,
    pub nothing: Int<0>,
    pub offset: SInt<63>,
    pub tail: Option<Int<3>>,
}

impl Modelled for Packet {
    const SHAPE: Shape = Shape::Struct(Record(
        "Packet",
        &[
            ("valid", Shape::Bool),
            ("nothing", Shape::Int(0)),
            ("offset", Shape::SInt(63)),
            ("tail", <Option<Int<3>>>::SHAPE),
        ],
    ));
}
