//! Turns a file into text, whichever way an editor saved it.

use std::borrow::Cow;

/// The text of a file, unless it has control characters that no text has. Bytes of a legacy code
/// page become U+FFFD, which is harmless in a comment and an error anywhere else.
pub fn text(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] => utf32(bytes, u32::from_le_bytes)?.into(),
        [0, 0, 0xfe, 0xff, ..] => utf32(bytes, u32::from_be_bytes)?.into(),
        // With no byte-order mark, the first character is ASCII, and half of it is zero.
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(bytes, u16::from_le_bytes)?.into(),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(bytes, u16::from_be_bytes)?.into(),
        _ => String::from_utf8_lossy(bytes),
    };
    let is_text = |byte: u8| byte >= b' ' || matches!(byte, b'\t'..=b'\r' | 0x1a | 0x1b);
    text.bytes().all(is_text).then_some(text)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (units, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(units.iter().map(|&pair| unit(pair))).map(Result::ok).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Option<String> {
    let (units, []) = bytes.as_chunks() else { return None };
    units.iter().map(|&four| char::from_u32(unit(four))).collect()
}
