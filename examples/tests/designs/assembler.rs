//! The stack machine's assembler, on good, bad and random sources.

use fastrand::Rng;
use fesi_examples::designs::stack::FIBONACCI;
use fesi_examples::designs::stack::assembler::{assemble, assemble_file};
use fesi_runtime::{ErrorKind, Result};
use test_support::cases;

const MNEMONICS: [&str; 12] =
    ["const", "var", "setvar", "add", "sub", "bfwd", "bbwd", "beq", "bne", "ble", "bgt", "halt"];

fn words(source: impl AsRef<[u8]>) -> Result<Vec<u64>> {
    Ok(assemble::<8>("a.asm", source)?.into_iter().map(|it| it.word()).collect())
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
}

#[test]
fn fibonacci_has_the_published_encoding() {
    let expected = [
        0x00, 0x02, 0x10, 0x12, 0xa0, 0x22, 0x21, 0x00, 0xb7, 0x11, 0x01, 0x11, 0x03, 0x12, 0x02,
        0x21, 0x10, 0x04, 0x22, 0xe6, 0x0b,
    ];
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/src/designs/stack/fibonacci.asm");
    let program = assemble_file::<16>(path).unwrap();
    assert_eq!(Vec::from_iter(program.into_iter().map(|it| it.word())), expected);
}

#[test]
fn numbers_names_and_comments() {
    let source =
        "CONST 0XfF # a: b\n const -128 // c = d\n a: b:Const 0b1_1;\n var é\n é=0o17\nbeq 3";
    assert_eq!(words(source).unwrap(), [0xff0, 0x800, 0x030, 0x0f1, 0x037]);
    assert_eq!(words("").unwrap(), []);
}

#[test]
fn a_branch_can_cross_the_whole_memory() {
    let program = words(format!("top: bfwd end\n{}bbwd top\nend:", "add\n".repeat(254))).unwrap();
    assert_eq!((program[0], program[255]), (0xff5, 0x006));
}

#[test]
fn files_load_as_editors_save_them() {
    let saved = |text: &str| {
        [
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            text.replace("  ", "\t").replace(' ', "\u{a0}").into_bytes(),
            text.trim_end().to_uppercase().into_bytes(),
            format!("\u{feff}{text}\x1a").into_bytes(),
            [b"; caf\xe9 \x85 ", text.as_bytes()].concat(),
            utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
        ]
    };
    for source in saved(FIBONACCI) {
        assert_eq!(words(source).unwrap(), words(FIBONACCI).unwrap());
    }
    for source in saved("; one\n\nadd\npop\n") {
        assert_eq!(words(source).unwrap_err().place(), Some("a.asm:4"));
    }
}

#[test]
fn a_mistake_is_named_with_its_line() {
    let (full, long) = ("add\n".repeat(256), format!("const {}", "9".repeat(100_000)));
    let cut = format!("{}... does not fit in 8 bits", "9".repeat(40));
    let cases = [
        ("\npush 1", 2, "`push` is not an instruction"),
        ("add\u{200b}", 1, "`add\\u{200b}` is not an instruction"),
        ("const", 1, "`const` needs an operand"),
        ("add 1", 1, "`add` takes no operand, but `1` follows"),
        ("const 1 halt", 1, "`const` takes one operand, but `halt` follows"),
        ("const 256", 1, "256 does not fit in 8 bits"),
        ("x = -129", 1, "-129 does not fit in 8 bits"),
        (&long, 1, &cut),
        ("const 12h", 1, "expected a number, but found `12h`"),
        ("const 0x+1", 1, "expected a number, but found `0x+1`"),
        ("x = y", 1, "expected a number, but found `y`"),
        ("1st: add", 1, "`1st` is not a name"),
        ("add\nbfwd Done\ndone:", 2, "`Done` is not defined"),
        ("x:\n\nx = 1", 3, "`x` is defined twice"),
        ("x: var x", 1, "`var` takes a number, but `x` is a label"),
        ("x: add\nbeq x", 2, "`beq` branches forwards, but `x` is the other way"),
        ("bbwd x\nadd\nx:", 1, "`bbwd` branches backwards, but `x` is the other way"),
        (&(full + "halt"), 257, "a machine of 8 bits holds only 256 instructions"),
    ];
    for (source, line, message) in cases {
        let error = words(source).unwrap_err();
        assert_eq!((error.message(), error.place()), (message, Some(&*format!("a.asm:{line}"))));
    }
    assert_eq!(
        words("x:\nx:").unwrap_err().to_string(),
        "error: `x` is defined twice\n  --> a.asm:2\n   = it was first defined on line 1"
    );
}

#[test]
fn what_is_not_a_source_file_is_refused() {
    let message = |source: &[u8]| words(source).unwrap_err().message().to_owned();
    assert_eq!(message(b"\x7fELF\x01\0"), "this is not text: it has a zero byte");
    assert_eq!(message(b"\xff\xfea\0d"), "this UTF-16 text ends in the middle of a character");

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("huge.asm");
    let missing = assemble_file::<8>(&path).unwrap_err();
    assert_eq!(missing.kind(), ErrorKind::Io);
    assert!(missing.message().starts_with(&format!("cannot read `{}`: ", path.display())));
    std::fs::File::create(&path).unwrap().set_len(1 << 30).unwrap();
    assert_eq!(
        assemble_file::<8>(&path).unwrap_err().message(),
        "the source is longer than 64 MiB"
    );
}

#[test]
fn a_listing_of_random_words_assembles_to_those_words() {
    for seed in 0..cases(200) {
        let mut rng = Rng::with_seed(seed);
        let (length, mut source, mut expected) = (rng.u64(1..60), String::new(), Vec::new());
        for address in 0..length {
            let opcode = rng.u64(..12);
            let (operand, text) = match (opcode, rng.u64(..256)) {
                (3 | 4 | 11, _) => (0, String::new()),
                (0..3, n) => (n, if rng.bool() { format!("{n}") } else { format!("{n:#x}") }),
                (6, n) => (n % (address + 2), format!("L{}", address + 1 - n % (address + 2))),
                (_, n) => {
                    (n % (length - address), format!("L{}", address + 1 + n % (length - address)))
                }
            };
            let gap = [" ", "\n", " ; note\r\n\t"][rng.usize(..3)];
            source += &format!("L{address}:{gap}{} {text}\n", MNEMONICS[opcode as usize]);
            expected.push(operand << 4 | opcode);
        }
        assert_eq!(words(format!("{source}L{length}:")).unwrap(), expected, "seed {seed}");
    }
}

#[test]
fn a_damaged_source_is_assembled_or_refused_at_one_of_its_lines() {
    let pieces = [":", "=", "-", "0x", "_", "\n", "\r", " ", ";", "/", "é", "999", "loop", "bbwd "];
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..cases(3000) {
        let mut rng = Rng::with_seed(seed);
        let mut source =
            if seed % 8 == 0 { utf16(FIBONACCI, u16::to_le_bytes) } else { FIBONACCI.into() };
        for _ in 0..rng.usize(1..5) {
            let start = rng.usize(..=source.len());
            let end = source.len().min(start + rng.usize(..6));
            let insert = match rng.usize(..pieces.len() + 3) {
                n if n < pieces.len() => pieces[n].as_bytes().to_vec(),
                _ => Vec::from_iter((0..rng.usize(..50)).map(|_| rng.u8(..))),
            };
            source.splice(start..end, insert);
        }
        let lines = 1 + source.iter().filter(|byte| b"\r\n".contains(byte)).count();
        match words(&source) {
            Ok(program) => {
                assert!(program.len() <= lines && program.iter().all(|word| word % 16 < 12));
                accepted += 1;
            }
            Err(error) => {
                let line =
                    error.place().unwrap().strip_prefix("a.asm:").map(|n| n.parse().unwrap());
                assert!(line.is_none_or(|line| (1..=lines).contains(&line)), "seed {seed}");
                assert!(!error.message().contains(char::is_control), "seed {seed}: {error}");
                refused += 1;
            }
        }
    }
    assert!(accepted > 0 && refused > 0);
}
