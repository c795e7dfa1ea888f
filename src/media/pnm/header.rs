//! The header of a PNM file, and the numbers and comments that it is made of.

use std::io::{BufRead, Read};

use crate::error::{cut_short, damaged};
use crate::{Error, Result};

/// The longest line of a PAM header, in bytes.
const LONGEST_LINE: u64 = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Coding {
    Binary,
    Text,
    Bits,
    TextBits,
}

pub(super) struct Header {
    pub width: u32,
    pub height: u32,
    pub channels: usize,
    /// Bits are read as 0 and 255.
    pub maximum: u16,
    pub coding: Coding,
}

impl Header {
    /// Reads up to the first sample.
    pub fn read(source: &mut dyn BufRead) -> Result<Self> {
        let (coding, channels) = match [next(source)?, next(source)?] {
            [Some(b'P'), Some(kind @ b'1'..=b'6')] => {
                use Coding::{Binary, Bits, Text, TextBits};
                [(TextBits, 1), (Text, 1), (Text, 3), (Bits, 1), (Binary, 1), (Binary, 3)]
                    [usize::from(kind - b'1')]
            }
            [Some(b'P'), Some(b'7')] => return Self::read_pam(source),
            _ => return Err(Error::format("this is not PNM")),
        };
        let mut field =
            || number(source)?.ok_or_else(|| damaged("its header has something other than numbers"));
        let (width, height) = (field()?, field()?);
        let maximum = if matches!(coding, Coding::Bits | Coding::TextBits) { 255 } else { field()? };
        Ok(Self { width, height, channels, maximum: checked_maximum(maximum)?, coding })
    }

    fn read_pam(source: &mut dyn BufRead) -> Result<Self> {
        const NAMES: [&str; 4] = ["WIDTH", "HEIGHT", "DEPTH", "MAXVAL"];
        let (mut values, mut tuple) = ([None; 4], String::new());
        loop {
            let mut line = Vec::new();
            source.take(LONGEST_LINE).read_until(b'\n', &mut line)?;
            let line = String::from_utf8_lossy(line.strip_suffix(b"\n").ok_or_else(cut_short)?);
            let mut words = line.split('#').next().unwrap_or_default().split_whitespace();
            match words.next() {
                None => {}
                Some("ENDHDR") => break,
                Some("TUPLTYPE") => tuple = words.next().unwrap_or_default().to_owned(),
                Some(name) => {
                    let index = NAMES.iter().position(|&known| known == name);
                    let index = index.ok_or_else(|| damaged("its header has an unknown line"))?;
                    values[index] = words.next().and_then(|value| value.parse::<u32>().ok());
                }
            }
        }
        let [Some(width), Some(height), Some(channels), Some(maximum)] = values else {
            return Err(damaged("its header lacks WIDTH, HEIGHT, DEPTH or MAXVAL"));
        };
        match (tuple.trim_end_matches("_ALPHA"), channels) {
            ("" | "BLACKANDWHITE" | "GRAYSCALE", 1 | 2) | ("" | "RGB", 3 | 4) => Ok(Self {
                width,
                height,
                channels: channels as usize,
                maximum: checked_maximum(maximum)?,
                coding: Coding::Binary,
            }),
            _ => Err(Error::format(format!(
                "PAM with {channels} channels of the type {:.40} is not supported",
                format!("{tuple:?}")
            ))),
        }
    }
}

fn checked_maximum(maximum: u32) -> Result<u16> {
    maximum
        .try_into()
        .ok()
        .filter(|&maximum| maximum > 0)
        .ok_or_else(|| damaged("its maximum is not from 1 to 65535"))
}

/// The next number, and the one space or the comment that ends it. `None` if something else is there.
pub(super) fn number(source: &mut dyn BufRead) -> Result<Option<u32>> {
    let (mut byte, mut value) = (Some(next_visible(source)?.ok_or_else(cut_short)?), Some(0_u32));
    while let Some(digit @ b'0'..=b'9') = byte {
        value = value.and_then(|value| value.checked_mul(10)?.checked_add((digit - b'0').into()));
        byte = next_outside_comment(source)?;
    }
    Ok(value.filter(|_| byte.is_none_or(is_space)))
}

/// The next byte that is neither white space nor part of a comment.
pub(super) fn next_visible(source: &mut dyn BufRead) -> Result<Option<u8>> {
    loop {
        match next_outside_comment(source)? {
            Some(byte) if is_space(byte) => {}
            other => return Ok(other),
        }
    }
}

/// A comment reads as the end of its line.
fn next_outside_comment(source: &mut dyn BufRead) -> Result<Option<u8>> {
    let mut byte = next(source)?;
    if byte == Some(b'#') {
        while !matches!(byte, None | Some(b'\n' | b'\r')) {
            byte = next(source)?;
        }
    }
    Ok(byte)
}

fn next(source: &mut dyn BufRead) -> Result<Option<u8>> {
    let byte = source.fill_buf()?.first().copied();
    source.consume(byte.is_some().into());
    Ok(byte)
}

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}
