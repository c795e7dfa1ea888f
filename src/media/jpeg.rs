//! Finding out that a JPEG file is cut short. The decoder would fill the rest with grey.

use super::read::cut_short;
use crate::Result;

const END_OF_IMAGE: u8 = 0xd9;

/// Walks the markers to the end of the image. Segments are skipped by their length, because a
/// thumbnail inside one has an end marker of its own.
pub(super) fn check_whole(mut bytes: &[u8]) -> Result<()> {
    loop {
        let marker = bytes.iter().position(|&byte| byte == 0xff).ok_or_else(cut_short)?;
        bytes = &bytes[marker + 1..];
        match *bytes {
            [END_OF_IMAGE, ..] => return Ok(()),
            // A stuffed zero, a restart, the start of the image or padding: none has a length.
            [0x00 | 0x01 | 0xd0..=0xd8 | 0xff, ..] => {}
            [_, high, low, ..] => {
                let length = usize::from(u16::from_be_bytes([high, low]));
                bytes = bytes.get(1 + length..).ok_or_else(cut_short)?;
            }
            _ => return Err(cut_short()),
        }
    }
}
