//! The bitonic sorter: a recursive generator, for any count, element type and comparator.

use fesi_runtime::{Result, construct::Block, prelude::*};

/// Lays out the network that sorts `wires`. It calls `exchange` for each comparator, which must
/// leave the lesser value on its first wire and the greater on its second.
///
/// A wire can be anything: a signal, to build the circuit, or a number, to sort it here and now.
///
/// ```
/// let mut numbers = [3, 1, 4, 1, 5, 9, 2];
/// fesi_examples::designs::sorter::bitonic(&mut numbers, &mut |a, b| {
///     (*a, *b) = (i32::min(*a, *b), i32::max(*a, *b));
/// });
/// assert_eq!(numbers, [1, 1, 2, 3, 4, 5, 9]);
/// ```
pub fn bitonic<W>(wires: &mut [W], exchange: &mut impl FnMut(&mut W, &mut W)) {
    if wires.len() > 1 {
        let (left, right) = wires.split_at_mut(wires.len() / 2);
        bitonic(left, exchange);
        bitonic(right, exchange);
        left.reverse();
        merge(wires, exchange);
    }
}

/// Sorts wires that fall and then rise. A count that is not a power of two acts as if it were
/// padded with greatest values, whose comparators would exchange nothing.
fn merge<W>(wires: &mut [W], exchange: &mut impl FnMut(&mut W, &mut W)) {
    if wires.len() > 1 {
        let (low, high) = wires.split_at_mut(wires.len().next_power_of_two() / 2);
        low.iter_mut().zip(high.iter_mut()).for_each(|(a, b)| exchange(a, b));
        merge(low, exchange);
        merge(high, exchange);
    }
}

/// Sorts `items` from element 0 up. `compare` returns its two arguments in order.
pub fn sort<T: Hardware, const N: usize>(
    items: Expr<[T; N]>,
    compare: impl Fn(Expr<T>, Expr<T>) -> Action<(T, T)>,
) -> Action<[T; N]> {
    let (mut wires, mut comparators) = (items.items(), Block::new());
    bitonic(&mut wires, &mut |a, b| {
        let ordered = comparators.bind(compare(*a, *b));
        (*a, *b) = (ordered.0, ordered.1);
    });
    comparators.end(fesi! { ret Expr::from_items(&wires) })
}

/// The comparator that puts the smaller of two integers first.
pub fn min_max<T: Number>(a: Expr<T>, b: Expr<T>) -> Action<(T, T)> {
    fesi! {
        let swap = b < a;
        let min = if swap { b } else { a };
        let max = if swap { a } else { b };
        ret (min, max)
    }
}

/// The port of a sorter of `N` integers of `W` bits.
#[derive(Clone, Copy, State)]
pub struct Sorter<const N: usize, const W: usize> {
    /// The integers, in any order.
    pub items: Input<[Int<W>; N]>,
}

/// The design `sorterNxW`. Its value is the items, ascending from element 0.
pub fn design<const N: usize, const W: usize>() -> Result<Design<Sorter<N, W>, [Int<W>; N]>> {
    Design::new(format!("sorter{N}x{W}"), |s: Sorter<N, W>| {
        fesi! { do items <- !s.items; sort(items, min_max) }
    })
}
