//! Pins what some blocks expand to: `expansions/NAME.fesi` gives `expansions/NAME.expanded`.
//! `TRYBUILD=overwrite` records new ones.

// A procedural macro crate exports only macros, so its modules are compiled in here.
#[allow(dead_code)]
#[path = "../../fesi-macros/src/expand/mod.rs"]
mod expand;
#[path = "../../fesi-macros/src/syntax/mod.rs"]
mod syntax;

use quote::quote;
use std::fs;

fn pinned(name: &str) {
    let path = format!("{}/expansions/{name}", env!("CARGO_MANIFEST_DIR"));
    let source = fs::read_to_string(format!("{path}.fesi")).unwrap();
    let block = expand::block(&quote!(fesi_runtime), source.parse().unwrap());
    let text = prettyplease::unparse(&syn::parse2(quote!(fn expansion() #block)).unwrap());
    if std::env::var("TRYBUILD").is_ok_and(|mode| mode == "overwrite") {
        fs::write(format!("{path}.expanded"), &text).unwrap();
    }
    assert_eq!(text, fs::read_to_string(format!("{path}.expanded")).unwrap());
}

#[test]
fn counter() {
    pinned("counter");
}

#[test]
fn alternatives_and_memories() {
    pinned("alternatives");
}

#[test]
fn match_on_an_enum() {
    pinned("match");
}

#[test]
fn the_rest_of_a_block_after_a_syntax_error() {
    pinned("broken");
}
