//! Tuples, arrays, structs, enums and `Option`.

use crate::{all, pairs};
use fesi_runtime::prelude::*;
use test_support::designs::matches_model;

#[derive(Clone, Copy, Debug, PartialEq, Hardware)]
struct Packet<T, const N: usize> {
    last: bool,
    r#type: Int<N>,
    body: T,
}

#[derive(Clone, Copy, Debug, PartialEq, Hardware)]
struct Metres(Int<4>);

#[derive(Clone, Copy, Debug, PartialEq, Hardware)]
struct Nothing;

#[derive(Clone, Copy, Debug, PartialEq, Hardware)]
enum Shape<T> {
    Point,
    Line(T),
    Box { wide: T, tall: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Hardware)]
#[fesi(tag_width = 4)]
enum Sparse {
    Two = 2,
    Three,
    Eight = 1 << 3,
}

#[test]
fn the_first_field_takes_the_lowest_bits() {
    matches_model(
        &[Int::<2>::new(2)],
        |x| {
            fesi! {
                let packet = Packet { last: true, r#type: x, body: (Metres(5), Nothing) };
                let shape = Shape::Box { wide: x, tall: true };
                ret (packet.to_bits::<7>(), [x, 1].to_bits::<4>(), shape.to_bits::<5>(), Some(x).to_bits::<3>())
            }
        },
        |_| {
            (
                Int::new(5 << 3 | 2 << 1 | 1),
                Int::new(1 << 2 | 2),
                Int::new(1 << 4 | 2 << 2 | 2),
                Int::new(5),
            )
        },
    );
}

#[test]
fn fields_are_read_and_updated() {
    let packet = |n| Packet {
        last: n % 2 == 0,
        r#type: Int::<3>::new(n),
        body: (Metres(Int::new(n + 8)), true),
    };
    matches_model(
        &[packet(1), packet(6)],
        |p| {
            fesi! {
                let last = !p.last;
                ret (Packet { last, body: (Metres(p.body.0.0 + 1), false), ..p }, p.r#type)
            }
        },
        |p| {
            (
                Packet {
                    last: !p.last,
                    body: (Metres(Int::new(p.body.0.0.get() + 1)), false),
                    ..p
                },
                p.r#type,
            )
        },
    );
}

#[test]
fn variants_are_built_from_signals() {
    use Shape::Line as Segment;
    matches_model(
        &all::<2>().collect::<Vec<_>>(),
        |x| {
            fesi! {
                ret if x == 0 { Shape::Point } else if x == 1 { Segment(x) } else { Shape::Box { tall: x[0], wide: !x } }
            }
        },
        |x| match x.get() {
            0 => Shape::Point,
            1 => Shape::Line(x),
            n => Shape::Box { wide: Int::new(3 - n), tall: n == 3 },
        },
    );
}

/// What the documentation says that five bits stand for.
fn decode(bits: Int<5>) -> Shape<Int<2>> {
    let (tag, wide, tall) = (bits.get() & 3, Int::wrapping(bits.get() >> 2), bits.get() >= 16);
    [Shape::Point, Shape::Line(wide), Shape::Box { wide, tall }][tag.min(2) as usize]
}

#[test]
fn equality_ignores_padding_and_a_stray_tag_is_the_last_variant() {
    matches_model(
        &pairs(all::<5>(), all::<5>()),
        |x| {
            fesi! {
                let a: Shape<Int<2>> = x.0.reinterpret();
                let b = x.1.reinterpret();
                ret (a, a == b, (true, [a]) != (true, [b]), a == Shape::Point, a == Shape::Box { wide: 1, tall: true })
            }
        },
        |(a, b)| {
            let (a, b) = (decode(a), decode(b));
            (
                a,
                a == b,
                a != b,
                a == Shape::Point,
                a == Shape::Box { wide: Int::new(1), tall: true },
            )
        },
    );
}

#[test]
fn discriminants_and_tag_widths_are_kept() {
    assert_eq!(Sparse::WIDTH, 4);
    matches_model(
        &all::<4>().collect::<Vec<_>>(),
        |x| {
            fesi! {
                let tag = x.reinterpret::<Sparse>();
                let code: Int<4> = match tag { Sparse::Eight => 8, Sparse::Two => 2, Sparse::Three => 3 };
                ret (tag, code, [Sparse::Two, Sparse::Three, Sparse::Eight].to_bits::<12>())
            }
        },
        |x| {
            let tag = [Sparse::Two, Sparse::Three]
                .into_iter()
                .find(|&t| x == t as u8)
                .unwrap_or(Sparse::Eight);
            (tag, Int::new(tag as u128), Int::new(0x832))
        },
    );
}

#[test]
fn options() {
    matches_model(
        &[None, Some(Int::<4>::new(0)), Some(Int::new(9))],
        |x| {
            fesi! {
                let next = if let Some(n) = x { Some(n + 1) } else { None };
                ret (x.is_some(), x.is_none(), x.unwrap_or(3), next, Expr::some_if(x == None, x.unwrap_or(7)))
            }
        },
        |x| {
            let next = x.map(|n| Int::new(n.get() + 1));
            (
                x.is_some(),
                x.is_none(),
                x.unwrap_or(Int::new(3)),
                next,
                x.is_none().then_some(Int::new(7)),
            )
        },
    );
}

#[test]
fn an_option_is_mapped() {
    matches_model(
        &[None, Some(Int::<4>::new(3)), Some(Int::new(9))],
        |x| fesi! { ret x.map(|n| expr!(n > 5)) },
        |x| x.map(|n| n.get() > 5),
    );
}

#[test]
fn nested_arrays_are_indexed_and_updated_by_signals() {
    let grid = [[1, 2, 3], [4, 5, 6], [7, 8, 9]].map(|row| row.map(Int::<4>::new));
    matches_model(
        &pairs([grid], pairs(all::<2>(), all::<2>())),
        |x| {
            fesi! {
                let (grid, (row, column)) = x;
                ret (grid[row][column], grid.update(row, grid[row].update(column, 15)), grid[1].with(2, 0), [grid[2][0]; 2])
            }
        },
        |(grid, (row, column))| {
            let (mut updated, mut item) = (grid, Int::ZERO);
            if let Some(cell) =
                updated.get_mut(usize::from(row)).and_then(|r| r.get_mut(usize::from(column)))
            {
                item = std::mem::replace(cell, Int::new(15));
            }
            (item, updated, [4, 5, 0].map(Int::new), [Int::new(7); 2])
        },
    );
}

#[test]
fn a_narrow_index_updates_only_what_it_can_reach() {
    matches_model(
        &all::<1>().collect::<Vec<_>>(),
        |i| fesi! { ret [false; 4].update(i, true) },
        |i| [i == 0, i == 1, false, false],
    );
}

#[test]
fn a_constant_table_is_a_rom() {
    const PRIMES: [Int<5>; 6] =
        [Int::new(2), Int::new(3), Int::new(5), Int::new(7), Int::new(11), Int::new(13)];
    let squares: Vec<Int<8>> = (0..8).map(|n| Int::new(n * n)).collect();
    matches_model(
        &all::<3>().collect::<Vec<_>>(),
        |i| fesi! { ret (PRIMES[i], squares[i + 1], squares[1 + i], PRIMES[4]) },
        |i| {
            let (i, next) = (usize::from(i), squares[(usize::from(i) + 1) % 8]);
            (PRIMES.get(i).copied().unwrap_or_default(), next, next, Int::new(11))
        },
    );
}
