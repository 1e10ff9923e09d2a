//! An assembler for the stack machine.
//!
//! | Form | Meaning |
//! |---|---|
//! | `add`, `const 0x10` | an instruction, one a line, in either letter case |
//! | `loop:` | a label for the next instruction, on the same line or before it |
//! | `count = 2` | a name for a number, such as that of a variable |
//! | `; text`, `# text`, `// text` | a comment |
//!
//! An operand is a name, or a decimal, `0x`, `0o` or `0b` number. A negative one stands for its
//! two's complement. A branch takes a label or a distance. Names are case-sensitive.
//!
//! The text is UTF-8, or UTF-16 with a byte-order mark, with any line ends. A comment may be in a
//! legacy encoding.

use super::{Instruction, Opcode};
use fesi_runtime::{Error, ErrorKind, Int, Result, SInt};
use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The longest source, in bytes.
const MAX_SOURCE: usize = 64 << 20;

const MNEMONICS: [(&str, Opcode); 12] = [
    ("const", Opcode::Const),
    ("var", Opcode::Var),
    ("setvar", Opcode::SetVar),
    ("add", Opcode::Add),
    ("sub", Opcode::Sub),
    ("bfwd", Opcode::Bfwd),
    ("bbwd", Opcode::Bbwd),
    ("beq", Opcode::Beq),
    ("bne", Opcode::Bne),
    ("ble", Opcode::Ble),
    ("bgt", Opcode::Bgt),
    ("halt", Opcode::Halt),
];

/// Assembles the file at `path` for a machine of `N` bits.
pub fn assemble_file<const N: usize>(path: impl AsRef<Path>) -> Result<Vec<Instruction<N>>> {
    let (name, mut source) = (path.as_ref().display().to_string(), Vec::new());
    File::open(path)
        .and_then(|file| file.take(MAX_SOURCE as u64 + 1).read_to_end(&mut source))
        .map_err(|cause| Error::new(ErrorKind::Io, format!("cannot read `{name}`: {cause}")))?;
    assemble(&name, source)
}

/// Assembles `source` for a machine of `N` bits. Errors give their place in `file`.
///
/// ```
/// use fesi_examples::designs::stack::assembler::assemble;
///
/// let program = assemble::<8>("spin.asm", "again: const 7 \n bbwd again")?;
/// assert_eq!([program[0].word(), program[1].word()], [0x70, 0x26]);
///
/// let error = assemble::<8>("big.asm", "\n const 256").unwrap_err();
/// assert_eq!(error.to_string(), "error: 256 does not fit in 8 bits\n  --> big.asm:2");
/// # Ok::<(), fesi_runtime::Error>(())
/// ```
pub fn assemble<const N: usize>(
    file: &str,
    source: impl AsRef<[u8]>,
) -> Result<Vec<Instruction<N>>> {
    let text = decode(source.as_ref()).map_err(|error| error.at(file))?;
    let at = |line: usize| move |error: Error| error.at(format!("{file}:{line}"));
    let mut listing = Listing::default();
    for (line, text) in (1..).zip(text.split(['\n', '\r'])) {
        listing.read(line, text).map_err(at(line))?;
    }
    let statements = listing.statements.iter().enumerate();
    statements.map(|(address, it)| listing.encode(address, it).map_err(at(it.line))).collect()
}

/// The text, with one character at the end of each line.
fn decode(source: &[u8]) -> Result<String> {
    if source.len() > MAX_SOURCE {
        return Err(wrong(format!("the source is longer than {} MiB", MAX_SOURCE >> 20)));
    }
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| match bytes.as_chunks() {
        (pairs, []) => {
            Ok(String::from_utf16_lossy(&Vec::from_iter(pairs.iter().copied().map(unit))))
        }
        _ => Err(wrong("this UTF-16 text ends in the middle of a character")),
    };
    let text = match source {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
    };
    if text.contains('\0') {
        return Err(wrong("this is not text: it has a zero byte").help("save it as UTF-8"));
    }
    // DOS editors end a file with control-Z.
    Ok(text.trim_end_matches('\x1a').replace("\r\n", "\n"))
}

/// A program whose names are known, but not yet looked up.
#[derive(Default)]
struct Listing<'a, const N: usize> {
    statements: Vec<Statement<'a>>,
    /// What each name stands for, and the line that says so.
    names: HashMap<&'a str, (Symbol<N>, usize)>,
}

struct Statement<'a> {
    line: usize,
    mnemonic: &'static str,
    opcode: Opcode,
    operand: Option<&'a str>,
}

#[derive(Clone, Copy)]
enum Symbol<const N: usize> {
    Label(usize),
    Number(Int<N>),
}

impl<'a, const N: usize> Listing<'a, N> {
    fn read(&mut self, line: usize, text: &'a str) -> Result<()> {
        let comment = [";", "#", "//"].into_iter().filter_map(|start| text.find(start)).min();
        let mut text = &text[..comment.unwrap_or(text.len())];
        while let Some((label, rest)) = text.split_once(':') {
            self.define(line, label.trim(), Symbol::Label(self.statements.len()))?;
            text = rest;
        }
        if let Some((name, value)) = text.split_once('=') {
            return self.define(line, name.trim(), Symbol::Number(number(value.trim())?));
        }
        let mut words = text.split_whitespace();
        let Some(word) = words.next() else { return Ok(()) };
        let known = MNEMONICS.into_iter().find(|(mnemonic, _)| mnemonic.eq_ignore_ascii_case(word));
        let Some((mnemonic, opcode)) = known else {
            let all = MNEMONICS.map(|(mnemonic, _)| mnemonic).join(", ");
            return Err(wrong(format!("`{}` is not an instruction", shown(word)))
                .help(format!("the instructions are {all}; a label ends in `:`")));
        };
        let needs_operand = !matches!(opcode, Opcode::Add | Opcode::Sub | Opcode::Halt);
        let missing = || wrong(format!("`{mnemonic}` needs an operand"));
        let operand = needs_operand.then(|| words.next().ok_or_else(missing)).transpose()?;
        if let Some(extra) = words.next() {
            let (count, extra) = (if needs_operand { "one" } else { "no" }, shown(extra));
            return Err(wrong(format!(
                "`{mnemonic}` takes {count} operand, but `{extra}` follows"
            )));
        }
        if self.statements.len() >> N != 0 {
            let most = self.statements.len();
            return Err(wrong(format!("a machine of {N} bits holds only {most} instructions")));
        }
        self.statements.push(Statement { line, mnemonic, opcode, operand });
        Ok(())
    }

    fn define(&mut self, line: usize, name: &'a str, symbol: Symbol<N>) -> Result<()> {
        if !is_name(name) {
            return Err(wrong(format!("`{}` is not a name", shown(name)))
                .help("a name has letters, digits, `_` and `.`, and does not start with a digit"));
        }
        match self.names.insert(name, (symbol, line)) {
            None => Ok(()),
            Some((_, first)) => Err(wrong(format!("`{}` is defined twice", shown(name)))
                .note(format!("it was first defined on line {first}"))),
        }
    }

    fn encode(&self, address: usize, statement: &Statement) -> Result<Instruction<N>> {
        let operand = match statement.operand {
            None => Int::ZERO,
            Some(name) if is_name(name) => match self.names.get(name) {
                Some(&(Symbol::Number(value), _)) => value,
                Some(&(Symbol::Label(target), _)) => {
                    distance(statement, name, address + 1, target)?
                }
                None => return Err(wrong(format!("`{}` is not defined", shown(name)))),
            },
            Some(digits) => number(digits)?,
        };
        Ok(Instruction { opcode: statement.opcode, operand })
    }
}

/// The operand that takes a branch from the address after it to `target`.
fn distance<const N: usize>(
    branch: &Statement,
    label: &str,
    next: usize,
    target: usize,
) -> Result<Int<N>> {
    let (mnemonic, label) = (branch.mnemonic, shown(label));
    let (distance, direction) = match branch.opcode {
        Opcode::Bbwd => (next.checked_sub(target), "backwards"),
        Opcode::Bfwd | Opcode::Beq | Opcode::Bne | Opcode::Ble | Opcode::Bgt => {
            (target.checked_sub(next), "forwards")
        }
        _ => return Err(wrong(format!("`{mnemonic}` takes a number, but `{label}` is a label"))),
    };
    // Only a branch across the whole memory wraps, and `pc` wraps with it.
    distance.map(|distance| Int::wrapping(distance as u128)).ok_or_else(|| {
        wrong(format!("`{mnemonic}` branches {direction}, but `{label}` is the other way"))
            .help("`bbwd` is the one branch that goes backwards")
    })
}

fn number<const N: usize>(text: &str) -> Result<Int<N>> {
    let (negative, digits) = text.strip_prefix('-').map_or((false, text), |rest| (true, rest));
    let digits = digits.to_ascii_lowercase();
    let prefixed = |(prefix, radix)| Some((digits.strip_prefix(prefix)?, radix));
    let prefixes = [("0x", 16), ("0o", 8), ("0b", 2)];
    let (digits, radix) = prefixes.into_iter().find_map(prefixed).unwrap_or((&digits, 10));
    let digits = digits.replace('_', "");
    if digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix)) {
        return Err(wrong(format!("expected a number, but found `{}`", shown(text))));
    }
    let value = i128::from_str_radix(&digits, radix).map(|n| if negative { -n } else { n });
    let fits = |&n: &i128| Int::<N>::wrapping(n as u128) == n || SInt::<N>::wrapping(n) == n;
    let too_wide = || wrong(format!("{} does not fit in {N} bits", shown(text)));
    value.ok().filter(fits).map(|n| Int::wrapping(n as u128)).ok_or_else(too_wide)
}

fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_ascii_digit())
        && text.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '.')
}

/// The user's text in a message: short, and with nothing invisible in it.
fn shown(text: &str) -> String {
    let end = text.floor_char_boundary(40);
    format!("{}{}", text[..end].escape_debug(), if end < text.len() { "..." } else { "" })
}

fn wrong(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Input, message)
}
