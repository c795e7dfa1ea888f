//! From bytes to text.

use crate::{Error, Result};

/// Text in UTF-8, UTF-16 or Windows-1252, without its byte-order mark.
pub(crate) fn decode(bytes: Vec<u8>) -> Result<String> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
        char::decode_utf16(units).map(|found| found.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    let mut text: String = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(u16::from_be_bytes),
        // Of Windows-1252, only the dash and the hard space can be part of a number.
        _ => String::from_utf8(bytes).unwrap_or_else(|error| {
            error.as_bytes().iter().map(|&byte| if byte == 0x96 { '-' } else { char::from(byte) }).collect()
        }),
    };
    if text.contains('\0') {
        return Err(Error::format("this is not text; save it as CSV"));
    }
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    Ok(text)
}

/// The text with one kind of line end, space, digit and minus sign.
pub(super) fn plain(text: &str) -> String {
    let plain = |character| match character {
        '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{1a}' => None,
        '\u{2212}' | '\u{2010}'..='\u{2013}' => Some('-'),
        '\u{201c}' | '\u{201d}' => Some('"'),
        // The full-width forms of ASCII, which East Asian keyboards type.
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(character) - 0xfee0),
        '\r' | '\n' => Some('\n'),
        '\t' => Some('\t'),
        _ => Some(if character.is_whitespace() { ' ' } else { character }),
    };
    let mut result = String::with_capacity(text.len());
    let lines = text
        .split_inclusive("\r\n")
        .map(|line| line.strip_suffix("\r\n").map_or([line, ""], |line| [line, "\n"]));
    result.extend(lines.flatten().flat_map(str::chars).filter_map(plain));
    result
}
