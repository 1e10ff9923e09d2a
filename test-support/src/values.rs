//! Random values that favour the cases where implementations differ.

use fastrand::Rng;
use fesi_backend::{Bits, Element, ElementId, ElementKind, Store};

/// Small widths, and those on either side of a machine word.
pub const WIDTHS: [usize; 14] = [1, 2, 3, 4, 8, 16, 31, 32, 36, 63, 64, 65, 128, 129];

/// A value that is often zero, all ones, an extreme, a power of two or near the width.
pub fn edge_value(rng: &mut Rng, width: usize) -> Bits {
    let one = Bits::from_u64(width, 1);
    match rng.u8(..14) {
        0 => Bits::zero(width),
        1 => Bits::ones(width),
        2 => one.shl(width.saturating_sub(1)),
        3 => Bits::ones(width).shr(1, false),
        4 => one.shl(rng.usize(..=width)),
        5 => Bits::from_u64(width, rng.u64(..4)),
        6 => Bits::from_u64(width, rng.u64(..6)).neg(),
        7 => Bits::from_u64(width, rng.u64(..=width as u64 + 1)),
        8 => Bits::from_fn(width, |_| rng.u64(..)).shr(rng.usize(..=width), false),
        _ => Bits::from_fn(width, |_| rng.u64(..)),
    }
}

/// Gives every input a new [`edge_value`].
pub fn randomise_inputs(rng: &mut Rng, elements: &[Element], store: &mut Store) {
    for (index, element) in elements.iter().enumerate() {
        if matches!(element.kind, ElementKind::Input) {
            store.set(ElementId(index as u32), 0, &edge_value(rng, element.width));
        }
    }
}

/// Everything that can be seen of a store after a cycle, for comparing two engines. Of a large
/// memory it shows the first 256 entries.
pub fn observe(elements: &[Element], store: &Store) -> (Option<Bits>, Vec<(String, Vec<Bits>)>) {
    let show = |(index, element): (usize, &Element)| {
        let addresses = 0..1 << element.address_width().min(8);
        (element.name(), addresses.map(|at| store.get(ElementId(index as u32), at)).collect())
    };
    (store.result(), elements.iter().enumerate().map(show).collect())
}
