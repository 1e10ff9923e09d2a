//! The meaning of Yosys's combinational cells, after its `simlib.v`. An X is a new unknown.

use super::rtlil::Cell;
use fesi_backend::sat::{Term, Terms};
use fesi_backend::{Bits, Op};
use rustc_hash::FxHashMap;

/// The most entries of a `case` that is taken as a table.
const MAX_TABLE: usize = 1 << 12;

/// A cell with no state, from inputs `A`, `B` and `S` to the output `Y`.
#[derive(Clone)]
pub(super) enum Logic {
    Buffer,
    /// An operator on operands that are extended to the widest of them and the result.
    Word(Op),
    Xnor,
    /// An operator, whether its operands are swapped, and whether its result is negated.
    Compare(Op, bool, bool),
    All,
    /// Each with whether its result is negated.
    Any(bool),
    Parity(bool),
    /// An operator on whether each operand is not zero.
    Boolean(Op),
    Shift(Op),
    /// A shift down by an amount that may be negative, and whether it fills with X.
    Window(bool),
    Mux,
    Cases,
}

impl Logic {
    pub fn of(cell: &Cell) -> Option<Self> {
        let signed = is_signed(cell);
        Some(match cell.kind.strip_prefix('$')? {
            "pos" | "buf" => Self::Buffer,
            "not" => Self::Word(Op::Not),
            "neg" => Self::Word(Op::Neg),
            "and" => Self::Word(Op::And),
            "or" => Self::Word(Op::Or),
            "xor" => Self::Word(Op::Xor),
            "xnor" => Self::Xnor,
            "add" => Self::Word(Op::Add),
            "sub" => Self::Word(Op::Sub),
            "mul" => Self::Word(Op::Mul),
            "div" => Self::Word(Op::Div { signed }),
            "mod" => Self::Word(Op::Rem { signed }),
            "eq" | "eqx" => Self::Compare(Op::Eq, false, false),
            "ne" | "nex" => Self::Compare(Op::Eq, false, true),
            "lt" => Self::Compare(Op::Lt { signed }, false, false),
            "ge" => Self::Compare(Op::Lt { signed }, false, true),
            "gt" => Self::Compare(Op::Lt { signed }, true, false),
            "le" => Self::Compare(Op::Lt { signed }, true, true),
            "reduce_and" => Self::All,
            "reduce_or" | "reduce_bool" => Self::Any(false),
            "logic_not" => Self::Any(true),
            "reduce_xor" => Self::Parity(false),
            "reduce_xnor" => Self::Parity(true),
            "logic_and" => Self::Boolean(Op::And),
            "logic_or" => Self::Boolean(Op::Or),
            "shl" | "sshl" => Self::Shift(Op::Shl),
            "shr" => Self::Shift(Op::Shr { signed: false }),
            "sshr" => Self::Shift(Op::Shr { signed: cell.flag("A_SIGNED") }),
            "shift" => Self::Window(false),
            "shiftx" => Self::Window(true),
            "mux" => Self::Mux,
            "pmux" => Self::Cases,
            _ => return None,
        })
    }

    /// The output, of `width` bits. `x` makes an X of a given width.
    pub fn apply(
        self,
        terms: &mut Terms,
        cell: &Cell,
        [a, b, s]: [Term; 3],
        width: usize,
        x: &mut dyn FnMut(&mut Terms, usize) -> Term,
    ) -> Term {
        let (signed, operands) = (is_signed(cell), terms.width(a).max(terms.width(b)));
        let extended =
            |terms: &mut Terms, width| [a, b].map(|word| terms.resize(word, width, signed));
        let negated = |terms: &mut Terms, bit, negate| if negate { terms.not(bit) } else { bit };
        let result = match self {
            Self::Buffer => terms.resize(a, width, signed),
            Self::Word(op) => {
                let wide = operands.max(width);
                let args = extended(terms, wide);
                let count = if matches!(op, Op::Not | Op::Neg) { 1 } else { 2 };
                let result = terms.op(op.clone(), &args[..count], wide);
                if matches!(op, Op::Div { .. } | Op::Rem { .. }) {
                    let (defined, undefined) = (nonzero(terms, args[1]), x(terms, wide));
                    terms.mux(defined, result, undefined)
                } else {
                    result
                }
            }
            Self::Xnor => {
                let args = extended(terms, width);
                let differ = terms.op(Op::Xor, &args, width);
                terms.not(differ)
            }
            Self::Compare(op, swap, negate) => {
                let [a, b] = extended(terms, operands);
                let holds = terms.op(op, &if swap { [b, a] } else { [a, b] }, 1);
                negated(terms, holds, negate)
            }
            Self::All => {
                let ones = terms.constant(Bits::ones(terms.width(a)));
                terms.equal(a, ones)
            }
            Self::Any(negate) => {
                let any = nonzero(terms, a);
                negated(terms, any, negate)
            }
            Self::Parity(negate) => {
                let odd = terms.op(Op::Parity, &[a], 1);
                negated(terms, odd, negate)
            }
            Self::Boolean(op) => {
                let args = [a, b].map(|word| nonzero(terms, word));
                terms.op(op, &args, 1)
            }
            Self::Shift(op) => {
                let wide = terms.width(a).max(width);
                let value = terms.resize(a, wide, cell.flag("A_SIGNED"));
                terms.op(op, &[value, b], wide)
            }
            Self::Window(false) => {
                let value = terms.resize(a, terms.width(a).max(width), cell.flag("A_SIGNED"));
                window(terms, cell, value, b, width)
            }
            Self::Window(true) => {
                let ones = terms.constant(Bits::ones(terms.width(a)));
                let [value, inside] = [a, ones].map(|word| window(terms, cell, word, b, width));
                let undefined = x(terms, width);
                let outside = terms.and_not(undefined, inside);
                terms.or(value, outside)
            }
            Self::Mux => terms.mux(s, b, a),
            Self::Cases => cases(terms, [a, b, s], x),
        };
        terms.resize(result, width, false)
    }
}

fn is_signed(cell: &Cell) -> bool {
    cell.flag("A_SIGNED") && (cell.flag("B_SIGNED") || cell.parameter("B_SIGNED").is_none())
}

pub(super) fn nonzero(terms: &mut Terms, word: Term) -> Term {
    let zero = terms.zero(terms.width(word));
    let is_zero = terms.equal(word, zero);
    terms.not(is_zero)
}

/// `width` bits of `value` from bit `from`, with zeros on either side of it.
fn window(terms: &mut Terms, cell: &Cell, value: Term, from: Term, width: usize) -> Term {
    let (wide, from_width) = (terms.width(value).max(width), terms.width(from));
    let value = terms.resize(value, wide, false);
    let negative =
        if cell.flag("B_SIGNED") { terms.slice(from, from_width - 1, 1) } else { Terms::FALSE };
    let size = terms.op(Op::Neg, &[from], from_width);
    let (up, down) = (
        terms.op(Op::Shl, &[value, size], wide),
        terms.op(Op::Shr { signed: false }, &[value, from], wide),
    );
    let moved = terms.mux(negative, up, down);
    terms.slice(moved, 0, width)
}

/// The choice whose test holds, `default` if none does, and X if several do.
fn cases(
    terms: &mut Terms,
    [default, choices, tests]: [Term; 3],
    x: &mut dyn FnMut(&mut Terms, usize) -> Term,
) -> Term {
    let (width, count) = (terms.width(default), terms.width(tests));
    let arm = |at| (terms.slice(tests, at, 1), terms.slice(choices, at * width, width));
    let arms: Vec<(Term, Term)> = (0..count).map(arm).collect();
    if let Some(table) = table(terms, &arms, default) {
        return table;
    }
    let (mut chosen, mut some, mut several) = (default, Terms::FALSE, Terms::FALSE);
    for (test, choice) in arms {
        let again = terms.and(some, test);
        (chosen, some, several) =
            (terms.mux(test, choice, chosen), terms.or(some, test), terms.or(several, again));
    }
    let undefined = x(terms, width);
    terms.mux(several, undefined, chosen)
}

/// A `Select`, if the tests compare one narrow word with different constants. The source's own
/// table is then the same gates.
fn table(terms: &mut Terms, arms: &[(Term, Term)], default: Term) -> Option<Term> {
    let (index, mut entries) = (*terms[arms.first()?.0].args.first()?, FxHashMap::default());
    for &(test, choice) in arms {
        let (Op::Eq, &[word, value]) = (&terms[test].op, &terms[test].args[..]) else {
            return None;
        };
        if word != index || entries.insert(terms.as_constant(value)?.to_index(), choice).is_some() {
            return None;
        }
    }
    let size = 1_usize.checked_shl(terms.width(index) as u32).filter(|&size| size <= MAX_TABLE)?;
    let choices = (0..size).map(|at| entries.get(&at).copied().unwrap_or(default));
    let args: Vec<Term> = [index].into_iter().chain(choices).collect();
    Some(terms.op(Op::Select, &args, terms.width(default)))
}
