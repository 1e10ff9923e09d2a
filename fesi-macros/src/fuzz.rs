//! Seeded fuzzing of `fesi!`: whatever the tokens, it does not panic, and expands to valid Rust.

use crate::expand;
use fastrand::Rng;
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;

const PROGRAMS: [&str; 5] = [
    "do (a, b): (Int<8>, bool) <- !s.r[0]; let c = -a as SInt<9> * 3 >> (n - 1); s.r ::= c[2..=5]; ret (c, [a; 2], x.0.1)",
    "when a < b && !c do write m [: i <- v] orElse { assert x != 0; read m.forwarded() [: i + 1]; } orElse ret ()",
    r#"match f::<8>(x, &y[..n], |z| z) { A::B(n @ 1..5, .., _) | C { n, m: "1?0", .. } if g => {} [a, ..] => ret -1, (true, None, ..=K::X, #(k)) => finish!(), _ => {} }"#,
    r#"for (i, r) in v.iter() { println!("{} {i:#04x} {{", r); check!(matches!(r, Some(0..)), "{0:c}", b'a') } #(a + b).dry_run()"#,
    "ret if let Some(p) = q { P { a: 1, b, ..p } } else if c { concat!(a, 0x1_0000_0000_0000_0000_0000_0000_0000_0000) } else { let y = m![1]; <T as U>::V[i..] }",
];

fn expands(tokens: TokenStream) {
    let output = expand::block(&quote!(root), tokens.clone());
    if let Err(error) = syn::parse2::<syn::Expr>(output.clone()) {
        panic!("{error}\n input: {tokens}\noutput: {output}");
    }
}

fn all_tokens(stream: TokenStream, pool: &mut Vec<TokenTree>) {
    for token in stream {
        if let TokenTree::Group(group) = &token {
            all_tokens(group.stream(), pool);
        }
        pool.push(token);
    }
}

/// Drops, replaces or inserts about one token in `rarity`.
fn mutate(stream: TokenStream, rng: &mut Rng, pool: &[TokenTree], rarity: u32) -> TokenStream {
    let mut mutated = TokenStream::new();
    for mut token in stream {
        if let TokenTree::Group(group) = &token {
            token = Group::new(group.delimiter(), mutate(group.stream(), rng, pool, rarity)).into();
        }
        let other = pool[rng.usize(..pool.len())].clone();
        match rng.u32(..3 * rarity) {
            0 => {}
            1 => mutated.extend([other]),
            2 => mutated.extend([other, token]),
            _ => mutated.extend([token]),
        }
    }
    mutated
}

#[test]
fn mutated_programs() {
    let programs = PROGRAMS.map(|text| text.parse::<TokenStream>().unwrap());
    let mut pool = Vec::new();
    for program in &programs {
        all_tokens(program.clone(), &mut pool);
    }
    let extra =
        "_ self crate r#type 'a 1.5 1e3 7u8 \"{\" \"{_}\" \"{self}\" 'c' $ @ fn mut dyn = += ?";
    all_tokens(extra.parse().unwrap(), &mut pool);
    let scale = std::env::var("FESI_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    for seed in 0..4000 * scale {
        let mut rng = Rng::with_seed(seed);
        let (program, rarity) = (programs[rng.usize(..programs.len())].clone(), rng.u32(2..60));
        expands(mutate(program, &mut rng, &pool, rarity));
    }
}

#[test]
fn the_samples_parse_and_so_does_every_prefix_of_them() {
    for text in PROGRAMS {
        let tokens: Vec<TokenTree> = text.parse::<TokenStream>().unwrap().into_iter().collect();
        let whole = expand::block(&quote!(root), tokens.iter().cloned().collect()).to_string();
        assert!(!whole.contains("compile_error"), "{whole}");
        (0..=tokens.len()).for_each(|length| expands(tokens[..length].iter().cloned().collect()));
    }
}

#[test]
fn deep_nesting_is_an_error_not_an_overflow() {
    let deep =
        |open: &str, close: &str| format!("ret {}x{}", open.repeat(3000), close.repeat(3000));
    let texts = [
        deep("(", ")"),
        deep("{", "}"),
        deep("!", ""),
        deep("", " + 1"),
        deep("", ".f()"),
        deep("ret ", ""),
    ];
    // The size of rustc's own stack.
    let thread = std::thread::Builder::new().stack_size(8 << 20).spawn(move || {
        for text in texts {
            let output = expand::block(&quote!(root), text.parse().unwrap()).to_string();
            assert!(output.contains("nested too deeply"));
        }
    });
    thread.unwrap().join().unwrap();
}

/// A random pattern for the integers `low..=high`, and a test for the values that it matches.
fn integer_pattern(rng: &mut Rng, low: i32, high: i32) -> (String, Box<dyn Fn(i32) -> bool>) {
    let (a, b) = (rng.i32(low..=high), rng.i32(low..=high));
    let (a, b) = (a.min(b), a.max(b));
    match rng.u8(..7) {
        0 => (format!("{a} | {b}"), Box::new(move |x| x == a || x == b)),
        1 => (format!("{a}..={b}"), Box::new(move |x| a <= x && x <= b)),
        2 => (format!("{a}.."), Box::new(move |x| a <= x)),
        3 => (format!("..{}", b + 1), Box::new(move |x| x <= b)),
        4 if low == 0 => {
            let digit = |bit: i32| {
                if a >> bit & 1 == 0 { '?' } else { ['0', '1'][(b >> bit & 1) as usize] }
            };
            (
                format!("\"{}{}{}\"", digit(2), digit(1), digit(0)),
                Box::new(move |x| (x ^ b) & a == 0),
            )
        }
        _ => ("_".into(), Box::new(|_| true)),
    }
}

/// The last arm of a `match` is taken without a test, so a missing case would be a wrong circuit.
#[test]
fn a_match_on_integers_compiles_only_if_it_is_complete() {
    let (mut accepted, mut complete) = (0, 0);
    for seed in 0..1500 {
        let mut rng = Rng::with_seed(seed);
        // The value is an `(Int<3>, SInt<2>, bool)`.
        let arm =
            |_| (integer_pattern(&mut rng, 0, 7), integer_pattern(&mut rng, -2, 1), rng.usize(..4));
        let arms: Vec<_> = (0..2 + seed % 7).map(arm).collect();
        let flags = ["false", "true", "_", "_"];
        let text: String = arms
            .iter()
            .map(|(a, b, c)| format!("({}, {}, {}) => ret 0,", a.0, b.0, flags[*c]))
            .collect();
        let output = expand::block(&quote!(root), format!("match v {{ {text} }}").parse().unwrap());
        let output = output.to_string().replace(' ', "");

        let matched =
            |x, y, z| arms.iter().any(|(a, b, c)| a.1(x) && b.1(y) && (*c > 1 || *c == z));
        let is_complete = (0..8).all(|x| (-2..2).all(|y| (0..2).all(|z| matched(x, y, z))));
        let rustc_agrees = (0..2).all(|z| arms.iter().any(|arm| arm.2 > 1 || arm.2 == z));
        // Each `covered` call names the temporary of the first or the second field.
        let fields =
            output.split("let(").skip(1).map(|rest| rest.split(',').take(2).collect::<Vec<_>>());
        let first_fields: Vec<&str> = fields.map(|names| names[0]).collect();
        let widths_hold = output.split("covered::<_,").skip(1).all(|call| {
            let (width, rest) = call.split_once("usize,").unwrap();
            let (signed, value) = rest.split_once(')').unwrap().0.split_once(">(").unwrap();
            let (actual, is_signed) =
                if first_fields.contains(&value) { (3, "false") } else { (2, "true") };
            signed == is_signed && width.parse::<usize>().unwrap() >= actual
        });
        let compiles = !output.contains("compile_error") && rustc_agrees && widths_hold;
        assert!(is_complete || !compiles, "{text}");
        accepted += usize::from(compiles);
        complete += usize::from(is_complete);
    }
    assert!(complete > 300 && accepted * 10 > complete * 9, "{accepted} of {complete}");
}
