//! The expansions need no imports, and mind no names that are in scope.

#![deny(warnings, unused, unreachable_pub)]

#[allow(dead_code)]
mod noise {
    pub(crate) struct Option;
    pub(crate) struct Some;
    pub(crate) struct None;
    pub(crate) struct Clone;
    pub(crate) struct Copy;
    pub(crate) struct Vec;
    pub(crate) mod core {}
    pub(crate) mod std {}
    pub(crate) struct Block;
    pub(crate) struct Expr;
    pub(crate) fn add() {}
    pub(crate) fn ret() {}
}
#[allow(unused_imports)]
use noise::*;

#[derive(::hdl::Hardware)]
struct Pair<T> {
    left: T,
    right: Choice,
}

#[derive(::hdl::Hardware)]
enum Choice {
    No,
    Yes(::hdl::Int<4>),
}

#[derive(::core::clone::Clone, ::hdl::State)]
struct Top {
    #[fesi(init = Pair { left: true, right: Choice::Yes(3) })]
    pair: ::hdl::Reg<Pair<bool>>,
}

fn main() {
    let design = ::hdl::Design::new("top", |s: Top| {
        ::hdl::fesi! {
            do pair <- !s.pair;
            for i in 0..2 { check!(pair.left, "{}", #(i) as ::hdl::Int<1>) };
            match pair.right {
                Choice::Yes(n @ 1..) if pair.left => ret n[0..2] + 1,
                Choice::Yes(_) | Choice::No => ret 1,
            }
        }
    });
    ::core::assert_eq!(design.unwrap().simulator().step().unwrap().unwrap(), 0);
}
