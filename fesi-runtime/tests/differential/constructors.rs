//! Every constructor, operator and method of the language, at the types that random designs use.

use crate::catalogue::{Catalogue, Host, Small, operators};
use crate::tree::PORTS;
use crate::types::{Command, Mode, Modelled, Packet};
use fesi_runtime::__private::range;
use fesi_runtime::construct::*;
use fesi_runtime::prelude::*;

/// Among them are a Verilog keyword, an element's name and a port's.
const NAMES: [&str; 6] = ["x", "sum", "logic", "e0", "clk", "größe"];

/// It has what a format string of Verilog must escape.
pub const AWKWARD: &str = " 100% \"a\\b\"\t\n";

pub fn all() -> Catalogue {
    let mut catalogue = Catalogue::default();
    let c = &mut catalogue;
    macro_rules! each {
        ($function:ident: $(($($parameter:tt)*))*) => { $($function::<$($parameter)*>(c);)* };
    }
    each!(width: (0) (1) (2) (3) (8) (32) (63) (64) (65) (128) (129));
    each!(resizes: (0, 1) (0, 65) (1, 2) (1, 64) (2, 3) (3, 8) (8, 32) (8, 129) (32, 63) (63, 64));
    each!(resizes: (64, 65) (65, 128) (128, 129));
    each!(sums: (0, 8, 8) (1, 2, 3) (32, 32, 64) (1, 63, 64) (63, 65, 128) (65, 64, 129));
    each!(pair: (bool, Int<8>) (SInt<65>, ()) ((bool, Int<8>), Int<64>));
    each!(arrays: (Int<8>, 4) (SInt<65>, 3) (bool, 1) (Int<8>, 0) ([Int<8>; 4], 2) (Command, 3));
    each!(option: (Int<3>) (()) (Int<64>) (Option<Int<3>>));
    each!(bits: (bool, 1) ([Int<8>; 4], 32) (Mode, 3) (Option<Int<64>>, 65));
    each!(memory: (0, Int<8>, 2) (1, SInt<65>, 1) (2, Int<32>, 8) (3, Int<129>, 3) (2, Int<8>, 1));
    each!(memory: (1, Packet, 2) (2, Int<0>, 1) (3, bool, 1));
    each!(ram: (2, Int<63>, 3) (1, Command, 1) (0, Int<128>, 2));
    each!(matches: (()) (Int<8>));
    basics(c);
    records(c);
    catalogue
}

fn any_type<T: Modelled>(c: &mut Catalogue) {
    c.add_type::<T>();
    operators! { c;
        "constant" |value: Host<T>| IntoExpr::<T>::into_expr(value.0);
        "named" |a: Expr<T>, name: Small| a.named(NAMES[name.get() % NAMES.len()]);
        "mux" |test: Expr<bool>, a: Expr<T>, b: Expr<T>| mux(test, a, b);
        "eq" |a: Expr<T>, b: Expr<T>| eq(a, b);
        "ne" |a: Expr<T>, b: Expr<T>| ne(a, b);
        "ret" |a: Expr<T>| ret(a);
        "or_else" |a: Action<T>, b: Action<T>| or_else(a, b);
        "if" |test: Expr<bool>, a: Action<T>, b: Action<T>| if_else(test, a, b);
        "dry_run" |a: Action<T>| a.dry_run();
        "input" |port: Input<T>| read(port);
        "read" |register: Reg<T>| read(register);
        "forwarded" |register: Reg<T>| read(register.forwarded());
        "write" |register: Reg<T>, a: Expr<T>| write(register, a);
        "output" |port: Output<T>, a: Expr<T>| write(port, a);
        "print" |a: Expr<T>| print(Text::new().value(a).text("\n"));
    }
}

fn basics(c: &mut Catalogue) {
    any_type::<()>(c);
    any_type::<bool>(c);
    operators! { c;
        "not" |a: Expr<bool>| !a;
        "and" |a: Expr<bool>, b: Expr<bool>| a & b;
        "or" |a: Expr<bool>, b: Expr<bool>| a | b;
        "xor" |a: Expr<bool>, b: Expr<bool>| a ^ b;
        "cast" |a: Expr<bool>| cast::<SInt<8>, _>(a);
        "cast" |a: Expr<bool>| cast::<Int<65>, _>(a);
        "concat" |a: Expr<bool>, b: Expr<bool>, c: Expr<bool>| Expr::<Int<3>>::from_bools(&[c, b, a]);
        "index" |a: Expr<Int<8>>, at: Expr<Int<3>>| index(&a.bools(), at);
        "assert" |test: Expr<bool>| assert(test);
        "allow" |a: Action<()>| a.allow(fesi_runtime::Lint::DroppedWrite);
        "byte" |a: Expr<Int<8>>| print(Text::new().byte(a).text(AWKWARD));
        "check" |test: Expr<bool>, a: Expr<SInt<8>>| check(test, Text::new().value(a).text(AWKWARD));
        "check" |test: Expr<bool>, a: Expr<Command>| check(test, Text::new().value(a).text(AWKWARD));
        "finish" | | finish();
    }
}

fn width<const N: usize>(c: &mut Catalogue) {
    number::<Int<N>>(c);
    number::<SInt<N>>(c);
    operators! { c;
        "cast" |a: Expr<Int<N>>| a.signed();
        "cast" |a: Expr<SInt<N>>| a.unsigned();
        "shl" |a: Expr<Int<N>>, by: Expr<Int<N>>| a << by;
        "shr" |a: Expr<SInt<N>>, by: Expr<Int<N>>| a >> by;
        "index" |a: Expr<Int<N>>, at: Expr<Int<3>>| index(&a, at);
        "index" |a: Expr<SInt<N>>, at: Expr<Int<8>>| index(&a, at);
        "decimal" |a: Expr<Int<N>>, digits: Small| print(Text::new().decimal(a, digits.get() % 40));
    }
}

fn number<T: Modelled + Number>(c: &mut Catalogue) {
    any_type::<T>(c);
    operators! { c;
        "not" |a: Expr<T>| !a;
        "neg" |a: Expr<T>| -a;
        "and" |a: Expr<T>, b: Expr<T>| a & b;
        "or" |a: Expr<T>, b: Expr<T>| a | b;
        "xor" |a: Expr<T>, b: Expr<T>| a ^ b;
        "add" |a: Expr<T>, b: Expr<T>| a + b;
        "sub" |a: Expr<T>, b: Expr<T>| a - b;
        "mul" |a: Expr<T>, b: Expr<T>| a * b;
        "div" |a: Expr<T>, b: Expr<T>| a / b;
        "rem" |a: Expr<T>, b: Expr<T>| a % b;
        "shl" |a: Expr<T>, by: Small| a << by.get();
        "shr" |a: Expr<T>, by: Small| a >> by.get();
        "shl" |a: Expr<T>, by: Expr<Int<8>>| a << by;
        "shr" |a: Expr<T>, by: Expr<Int<8>>| a >> by;
        "lt" |a: Expr<T>, b: Expr<T>| lt(a, b);
        "le" |a: Expr<T>, b: Expr<T>| le(a, b);
        "gt" |a: Expr<T>, b: Expr<T>| gt(a, b);
        "ge" |a: Expr<T>, b: Expr<T>| ge(a, b);
        "any" |a: Expr<T>| a.any();
        "all" |a: Expr<T>| a.all();
        "parity" |a: Expr<T>| a.parity();
        "count_ones" |a: Expr<T>| a.count_ones::<8>();
        "leading_zeros" |a: Expr<T>| a.leading_zeros::<8>();
        "trailing_zeros" |a: Expr<T>| a.trailing_zeros::<8>();
        "reverse_bits" |a: Expr<T>| a.reverse_bits();
        "rotate_left" |a: Expr<T>, by: Small| a.rotate_left(by.get());
        "rotate_right" |a: Expr<T>, by: Small| a.rotate_right(by.get());
        "rotate_left" |a: Expr<T>, by: Expr<Int<8>>| a.rotate_left_by(by);
        "rotate_right" |a: Expr<T>, by: Expr<Int<3>>| a.rotate_right_by(by);
        "hex" |a: Expr<T>, digits: Small| print(Text::new().hex(a, digits.get() % 40));
        "binary" |a: Expr<T>, digits: Small| print(Text::new().binary(a, digits.get() % 40));
    }
}

/// Between `N` bits and the greater `W`.
fn resizes<const N: usize, const W: usize>(c: &mut Catalogue) {
    operators! { c;
        "zext" |a: Expr<Int<N>>| a.zext::<W>();
        "zext" |a: Expr<SInt<N>>| a.zext::<W>();
        "sext" |a: Expr<Int<N>>| a.sext::<W>();
        "sext" |a: Expr<SInt<N>>| a.sext::<W>();
        "cast" |a: Expr<Int<N>>| cast::<SInt<W>, _>(a);
        "cast" |a: Expr<SInt<N>>| cast::<Int<W>, _>(a);
        "cast" |a: Expr<SInt<W>>| cast::<SInt<N>, _>(a);
        "cast" |a: Expr<Int<W>>| a.low::<N>();
        "high" |a: Expr<SInt<W>>| a.high::<N>();
        "from_bit_1" |a: Expr<Int<W>>| a.slice::<1, N>();
        "range" |a: Expr<Int<W>>, low: Small| {
            let low = low.get() % (W - N + 1);
            range::<_, N>(a, low, Some(low + N))
        };
        "bit" |a: Expr<Int<W>>, at: Small| index(&a, at.get() % W);
    }
}

/// `A + B` is `W`.
fn sums<const A: usize, const B: usize, const W: usize>(c: &mut Catalogue) {
    operators! { c;
        "concat" |high: Expr<Int<A>>, low: Expr<SInt<B>>| concat::<_, W>((high, low));
        "mul" |a: Expr<Int<A>>, b: Expr<Int<B>>| a.widening_mul::<B, W>(b);
        "mul" |a: Expr<SInt<A>>, b: Expr<SInt<B>>| a.widening_mul::<B, W>(b);
    }
}

fn bits<T: Modelled, const W: usize>(c: &mut Catalogue) {
    operators! { c;
        "cast" |a: Expr<T>| a.to_bits::<W>();
        "cast" |a: Expr<Int<W>>| a.reinterpret::<T>();
    }
}

fn pair<A: Modelled, B: Modelled>(c: &mut Catalogue) {
    any_type::<(A, B)>(c);
    operators! { c;
        "pack" |a: Expr<A>, b: Expr<B>| tuple((a, b));
        "field_0" |pair: Expr<(A, B)>| pair.0;
        "field_1" |pair: Expr<(A, B)>| pair.1;
    }
}

fn arrays<T: Modelled, const N: usize>(c: &mut Catalogue) {
    any_type::<[T; N]>(c);
    operators! { c;
        "alternate" |a: Expr<T>, b: Expr<T>| array::<T, N>(std::array::from_fn(|at| [a, b][at % 2]));
        "index" |items: Expr<[T; N]>, at: Expr<Int<2>>| index(&items, at);
        "index" |items: Expr<[T; N]>, at: Expr<Int<65>>| index(&items, at);
        "index" |items: Expr<[T; N]>, at: Expr<Int<0>>| index(&items, at);
        "index" |rom: Host<[T; N]>, at: Expr<Int<3>>| index(&rom.0, at);
        "update" |items: Expr<[T; N]>, at: Expr<Int<1>>, item: Expr<T>| items.update(at, item);
        "update" |items: Expr<[T; N]>, at: Expr<Int<3>>, item: Expr<T>| items.update(at, item);
    }
    if N > 0 {
        operators! { c;
            "item" |items: Expr<[T; N]>, at: Small| index(&items, at.get() % N);
            "with" |items: Expr<[T; N]>, at: Small, item: Expr<T>| items.with(at.get() % N, item);
        }
    }
}

fn option<T: Modelled>(c: &mut Catalogue) {
    any_type::<Option<T>>(c);
    operators! { c;
        "pack" |valid: Expr<bool>, a: Expr<T>| Expr::some_if(valid, a);
        "is_some" |a: Expr<Option<T>>| a.is_some();
        "is_none" |a: Expr<Option<T>>| a.is_none();
        "unwrap_or" |a: Expr<Option<T>>, default: Expr<T>| a.unwrap_or(default);
        "variant_1" |a: Expr<T>| fesi! { ret Some(a) };
        "unwrap_or" |a: Expr<Option<T>>, default: Expr<T>| fesi! {
            match a { Some(inside) => ret inside, None => ret default }
        };
    }
}

fn records(c: &mut Catalogue) {
    any_type::<Command>(c);
    any_type::<Mode>(c);
    any_type::<Packet>(c);
    operators! { c;
        "variant_1" |a: Expr<Int<8>>| fesi! { ret Command::Load(a) };
        "variant_2" |slot: Expr<Int<3>>, by: Expr<SInt<8>>| fesi! { ret Command::Move { by, slot } };
        "cast" |a: Expr<Int<32>>| a.low::<13>().reinterpret::<Command>();
        "cast" |a: Expr<Int<128>>| a.low::<68>().reinterpret::<Packet>();
        "pack" |valid: Expr<bool>, offset: Expr<SInt<63>>, tail: Expr<Option<Int<3>>>| fesi! {
            ret Packet { tail, offset, valid, nothing: 0 }
        };
        "with_field_2" |base: Expr<Packet>, offset: Expr<SInt<63>>| fesi! {
            ret Packet { offset, ..base }
        };
        "field_0" |packet: Expr<Packet>| packet.valid;
        "field_1" |packet: Expr<Packet>| packet.nothing;
        "field_2" |packet: Expr<Packet>| packet.offset;
        "field_3" |packet: Expr<Packet>| packet.tail;
        "payload" |command: Expr<Command>| fesi! {
            ret match command {
                Command::Load(byte) => byte,
                Command::Move { slot: 0 | 7, by } => by.unsigned(),
                Command::Move { slot, .. } => slot.zext(),
                Command::Idle => 42,
            }
        };
    }
}

/// Each `match` runs one of three actions.
fn matches<T: Modelled>(c: &mut Catalogue) {
    type Pair = (bool, Int<8>);
    operators! { c;
        "match_command" |x: Expr<Command>, a: Action<T>, b: Action<T>, c: Action<T>| fesi! {
            match x {
                Command::Move { by, .. } if by < 0 => a,
                Command::Idle | Command::Load(0..=127) => b,
                _ => c,
            }
        };
        "match_mode" |x: Expr<Mode>, a: Action<T>, b: Action<T>, c: Action<T>| fesi! {
            match x { Mode::Fast => a, Mode::Slow => b, Mode::Off => c }
        };
        "match_number" |x: Expr<Int<2>>, a: Action<T>, b: Action<T>, c: Action<T>| fesi! {
            match x { 0 => a, 1 | 3 => b, 2 => c }
        };
        "match_range" |x: Expr<SInt<8>>, a: Action<T>, b: Action<T>, c: Action<T>| fesi! {
            match x { -128..-1 => a, -4..=3 => b, _ => c }
        };
        "match_bits" |x: Expr<Int<8>>, a: Action<T>, b: Action<T>, c: Action<T>| fesi! {
            match x { "1??????1" => a, "0?0????0" => b, _ => c }
        };
        "match_pair" |x: Expr<Pair>, a: Action<T>, b: Action<T>, c: Action<T>| fesi! {
            match x { (true, 0..=63) => a, (false, _) => b, (true, _) => c }
        };
        "match_packet" |x: Expr<Packet>, a: Action<T>, b: Action<T>, c: Action<T>| fesi! {
            match x {
                Packet { valid: true, tail: Some(n), .. } if n > 2 => a,
                Packet { tail: None, .. } => b,
                _ => c,
            }
        };
    }
}

fn memory<const A: usize, T: Modelled, const LANES: usize>(c: &mut Catalogue) {
    c.add_memory::<A, T, RegFile<A, T>>();
    operators! { c;
        "read" |file: RegFile<A, T>, at: Expr<Int<A>>| read_at(file, at);
        "forwarded" |file: RegFile<A, T>, at: Expr<Int<A>>| read_at(file.forwarded(), at);
        "write_at" |file: RegFile<A, T>, at: Expr<Int<A>>, a: Expr<T>| write_at(file, at, a);
        "write_lanes" |file: RegFile<A, T>, at: Expr<Int<A>>, a: Expr<T>, lanes: Expr<Int<LANES>>| {
            file.write_lanes(at, a, lanes)
        };
    }
}

fn ram<const A: usize, T: Modelled, const LANES: usize>(c: &mut Catalogue) {
    c.add_memory::<A, T, Ram<A, T, PORTS>>();
    operators! { c;
        "request" |ram: Ram<A, T, PORTS>, port: Small, at: Expr<Int<A>>| {
            ram.port(port.get() % PORTS).request(at)
        };
        "response" |ram: Ram<A, T, PORTS>, port: Small| ram.port(port.get() % PORTS).response();
        "write_at" |ram: Ram<A, T, PORTS>, at: Expr<Int<A>>, a: Expr<T>| ram.write(at, a);
        "write_lanes" |ram: Ram<A, T, PORTS>, at: Expr<Int<A>>, a: Expr<T>, lanes: Expr<Int<LANES>>| {
            ram.write_lanes(at, a, lanes)
        };
    }
}
