//! The nested boxes that AVIF, HEIC, JPEG XL and MP4 files are made of.

use crate::format::ebml::as_number;

#[derive(Clone, Copy)]
pub(super) struct Box<'a> {
    pub name: [u8; 4],
    pub body: &'a [u8],
    /// Where the body lies in the file.
    pub at: usize,
}

impl<'a> Box<'a> {
    /// The file itself, as the box around all others.
    pub fn file(body: &'a [u8]) -> Self {
        Self { name: [0; 4], body, at: 0 }
    }

    /// The boxes inside, as far as they are whole.
    pub fn children(self) -> impl Iterator<Item = Box<'a>> {
        // Some start with a version and flags, and then a count.
        let mut start = match &self.name {
            b"meta" | b"iref" => 4,
            b"iinf" if self.body.first() == Some(&0) => 6,
            b"iinf" | b"stsd" => 8,
            _ => 0,
        };
        std::iter::from_fn(move || {
            let rest = self.body.get(start..)?;
            let (&length, after) = rest.split_first_chunk()?;
            let (&name, after) = after.split_first_chunk()?;
            let (header, length) = match u32::from_be_bytes(length) {
                0 => (8, rest.len()),
                1 => (16, u64::from_be_bytes(*after.first_chunk()?).try_into().ok()?),
                length => (8, length as usize),
            };
            let child = Box { name, body: rest.get(header..length)?, at: self.at + start + header };
            start += length;
            Some(child)
        })
    }

    pub fn child(self, name: &[u8; 4]) -> Option<Self> {
        self.children().find(|child| &child.name == name)
    }
}

/// Takes a big-endian number of so many bytes from the front.
pub(super) fn take(bytes: &mut &[u8], count: usize) -> Option<u64> {
    bytes.split_off(..count).map(as_number)
}

/// The big-endian words at the start of a body.
pub(super) fn words<const N: usize>(body: &[u8]) -> Option<[u32; N]> {
    Some(body.as_chunks().0.first_chunk()?.map(u32::from_be_bytes))
}

/// A box's bytes.
pub(super) fn boxed(name: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&(8 + body.len() as u32).to_be_bytes(), name, &body[..]].concat()
}
