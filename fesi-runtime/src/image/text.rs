//! Reads the three text formats, and tells them apart.

use super::target::{Shape, Target};
use super::tokens::{Number, Tokens, quote};
use super::{Format, say};
use crate::{Error, Result};
use std::path::Path;

/// Whether a file whose name promises raw bytes starts as a text image does.
pub fn could_be_image(text: &str) -> bool {
    let is_number = |word: &str| Number::new(word.trim_start_matches('@'), 16).is_ok();
    matches!(Tokens::new(text).next(), Ok(Some(word)) if is_number(word))
}

pub fn read(
    text: &str,
    file: &Path,
    stated: Option<Format>,
    named_raw: bool,
    target: &mut Target,
) -> Result<()> {
    let at = |line: usize| format!("{}:{line}", file.display());
    let format = match stated {
        Some(format) => format,
        None => {
            let survey = Survey::new(text, &target.shape);
            survey
                .format(&target.shape, named_raw)
                .map_err(|error| error.at(at(survey.first_line)))?
        }
    };
    let mut tokens = Tokens::new(text);
    load(&mut tokens, format, target).map_err(|error| error.at(at(tokens.line)))
}

fn load(tokens: &mut Tokens<'_>, format: Format, target: &mut Target) -> Result<()> {
    let mut address = if format == Format::Bytes { target.shape.base } else { 0 };
    while let Some(word) = tokens.next()? {
        if let Some(digits) = word.strip_prefix('@') {
            address = self::address(digits)?;
            if format != Format::Bytes {
                address = target.shape.entry_named(address)?;
            }
            continue;
        }
        let value = Number::new(word, if format == Format::Bits { 2 } else { 16 })?.value()?;
        if format != Format::Bytes {
            target.put_word(address, &value, word)?;
        } else if let Some(byte) = value.to_u64().and_then(|value| u8::try_from(value).ok()) {
            target.put_bytes(address, &[byte])?;
        } else {
            return Err(Error::input(format!("{} is more than one byte", quote(word)))
                .help(format!("if each word is an entry, {}", say(Format::Hex))));
        }
        address = address.saturating_add(1);
    }
    Ok(())
}

fn address(digits: &str) -> Result<u64> {
    let value = Number::new(digits, 16).and_then(Number::value).ok().and_then(|bits| bits.to_u64());
    value.ok_or_else(|| {
        Error::input(format!("{} is not an address", quote(&format!("@{digits}"))))
            .help("write `@` and then at most 16 hexadecimal digits, with no space between")
    })
}

/// What the words of a text have in common. It stops at an error, which loading then reports.
struct Survey {
    /// The line of the first word.
    first_line: usize,
    words: usize,
    /// The first address and its number of digits, if the text starts with one.
    start: Option<(u64, usize)>,
    /// Every word has two hexadecimal digits.
    all_bytes: bool,
    /// Every word is binary, and has a digit for each bit or starts with `0b`.
    all_binary: bool,
    /// Every word fits an entry when it is read as hexadecimal.
    all_fit: bool,
    /// Every word is 0 or 1, in whatever radix.
    all_tiny: bool,
    /// Every word is no longer than an entry is in hexadecimal.
    all_short: bool,
}

impl Survey {
    fn new(text: &str, shape: &Shape) -> Self {
        let mut survey = Self {
            first_line: 1,
            words: 0,
            start: None,
            all_bytes: true,
            all_binary: true,
            all_fit: true,
            all_tiny: true,
            all_short: true,
        };
        let mut tokens = Tokens::new(text);
        while let Ok(Some(word)) = tokens.next() {
            match word.strip_prefix('@') {
                Some(digits) if survey.words == 0 => {
                    survey.start = address(digits).ok().map(|address| (address, digits.len()));
                }
                Some(_) => {}
                None => {
                    if survey.words == 0 {
                        survey.first_line = tokens.line;
                    }
                    let Ok(hex) = Number::new(word, 16) else { break };
                    survey.note(word, hex, shape.width);
                    if !survey.all_bytes && !survey.all_binary {
                        break;
                    }
                }
            }
        }
        survey
    }

    fn note(&mut self, word: &str, hex: Number<'_>, width: usize) {
        let is_full = |bits: Number<'_>| {
            bits.radix() == 2 && (bits.length() == width || bits.length() < hex.length())
        };
        let needed = hex.value().map_or(usize::MAX, |value| value.significant_bits());
        self.words += 1;
        self.all_bytes &= hex.radix() == 16 && hex.length() == 2;
        self.all_binary &= Number::new(word, 2).is_ok_and(is_full);
        self.all_fit &= needed <= width;
        self.all_tiny &= needed <= 1;
        self.all_short &= hex.length() <= width.div_ceil(4);
    }

    fn format(&self, shape: &Shape, named_raw: bool) -> Result<Format> {
        let either = |what: &str, (a, is_a): (Format, &str), (b, is_b): (Format, &str)| {
            Err(Error::input(format!("the image could hold {what}"))
                .help(format!("for {is_a}, {}", say(a)))
                .help(format!("for {is_b}, {}", say(b))))
        };
        if self.words > 0 && self.all_binary && !self.all_short {
            return match self.all_fit && !self.all_tiny && !named_raw {
                true => either(
                    "hexadecimal or binary words",
                    (Format::Hex, "hexadecimal"),
                    (Format::Bits, "binary"),
                ),
                false => Ok(Format::Bits),
            };
        }
        if named_raw {
            return either(
                "text or raw bytes",
                (Format::Hex, "hexadecimal text"),
                (Format::Raw, "raw bytes"),
            );
        }
        if self.words == 0 || !self.all_bytes || shape.width <= 8 || !shape.width.is_multiple_of(8)
        {
            return Ok(Format::Hex);
        }
        match self.start {
            Some((address, _)) if address >= shape.depth() && shape.base > 0 => Ok(Format::Bytes),
            // `objcopy` starts with an address of 8 or 16 digits.
            Some((_, 8..)) => {
                either(&bytes_or_entries(shape), (Format::Bytes, "bytes"), (Format::Hex, "entries"))
            }
            _ => Ok(Format::Hex),
        }
    }
}

fn bytes_or_entries(shape: &Shape) -> String {
    format!("bytes, or the {}-bit entries of `{}`", shape.width, shape.name)
}
