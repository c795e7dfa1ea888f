//! The directories of numbered fields that TIFF files and EXIF data are made of.

use std::collections::BTreeMap;

use crate::Result;
use crate::error::{cut_short, damaged};

pub(super) const BYTE: u16 = 1;
pub(super) const SHORT: u16 = 3;
pub(super) const LONG: u16 = 4;
pub(super) const RATIONAL: u16 = 5;
pub(super) const UNDEFINED: u16 = 7;

/// The bytes of a number, by the kind of its field. A fraction is two numbers.
const NUMBER_BYTES: [usize; 19] = [0, 1, 1, 2, 4, 4, 1, 1, 2, 4, 4, 4, 8, 4, 0, 0, 8, 8, 8];

/// The numbers of the fields that both TIFF and EXIF use.
pub(super) mod field {
    pub const WIDTH: u16 = 256;
    pub const HEIGHT: u16 = 257;
    pub const ORIENTATION: u16 = 274;
    pub const X_RESOLUTION: u16 = 282;
    pub const Y_RESOLUTION: u16 = 283;
    pub const RESOLUTION_UNIT: u16 = 296;
    pub const EXIF: u16 = 34665;
    pub const GPS: u16 = 34853;
    pub const INTEROPERABILITY: u16 = 40965;
}

#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub kind: u16,
    pub bytes: &'a [u8],
    /// Where the bytes lie in the file.
    pub at: usize,
    is_big_endian: bool,
}

impl<'a> Field<'a> {
    pub fn numbers(self) -> impl ExactSizeIterator<Item = u64> + 'a {
        self.bytes.chunks_exact(self.number_bytes()).map(move |bytes| number(bytes, self.is_big_endian))
    }

    /// The values of a field of fractions or of whole numbers.
    pub fn reals(self) -> impl Iterator<Item = f64> + 'a {
        let mut numbers = self.numbers().map(|number| number as f64);
        std::iter::from_fn(move || {
            Some(numbers.next()? / if self.kind == RATIONAL { numbers.next()? } else { 1.0 })
        })
    }

    /// The bytes that would make `value` its first number.
    pub fn encode(self, value: u64) -> Vec<u8> {
        let size = self.number_bytes().min(self.bytes.len());
        if self.is_big_endian {
            value.to_be_bytes()[8 - size..].into()
        } else {
            value.to_le_bytes()[..size].into()
        }
    }

    pub fn little_endian(self) -> Vec<u8> {
        self.numbers().flat_map(|number| number.to_le_bytes().into_iter().take(self.number_bytes())).collect()
    }

    fn number_bytes(self) -> usize {
        NUMBER_BYTES[usize::from(self.kind)]
    }
}

pub(super) struct Directory<'a> {
    pub file: &'a [u8],
    pub fields: BTreeMap<u16, Field<'a>>,
    /// Whether every field lies inside the file. Those that do not are left out.
    pub is_whole: bool,
    /// The offset of the next directory, or 0.
    pub link: Option<Field<'a>>,
}

impl<'a> Directory<'a> {
    /// The directory that the header points to.
    pub fn first(file: &'a [u8]) -> Result<Self> {
        let pointer = match file {
            [b'I', b'I', 42, 0, ..] | [b'M', b'M', 0, 42, ..] => file.get(4..8),
            [b'I', b'I', 43, 0, ..] | [b'M', b'M', 0, 43, ..] => file.get(8..16),
            _ => return Err(damaged("it has no TIFF header")),
        };
        Self::at(file, number(pointer.ok_or_else(cut_short)?, file[0] == b'M'))
    }

    /// Another directory of the same file.
    pub fn other(&self, offset: u64) -> Result<Self> {
        Self::at(self.file, offset)
    }

    /// The directory that a field points to, if it is there.
    pub fn below(&self, field: u16) -> Option<Self> {
        self.other(self.number(field)?).ok()
    }

    pub fn next_offset(&self) -> Option<u64> {
        self.link?.numbers().next().filter(|&offset| offset != 0)
    }

    pub fn is_big_endian(&self) -> bool {
        self.file[0] == b'M'
    }

    pub fn get(&self, field: u16) -> Option<Field<'a>> {
        self.fields.get(&field).copied()
    }

    /// The first number of a field.
    pub fn number(&self, field: u16) -> Option<u64> {
        self.numbers(field).next()
    }

    pub fn numbers(&self, field: u16) -> impl Iterator<Item = u64> + use<'a> {
        self.get(field).into_iter().flat_map(Field::numbers)
    }

    /// The first values of a field, if it has that many and they are finite.
    pub fn reals<const N: usize>(&self, field: u16) -> Option<[f64; N]> {
        self.get(field)?.reals().take(N).filter(|value| value.is_finite()).collect::<Vec<_>>().try_into().ok()
    }

    fn at(file: &'a [u8], offset: u64) -> Result<Self> {
        if offset < 8 {
            return Err(damaged("a directory is missing"));
        }
        let is_big_endian = file[0] == b'M';
        // BigTIFF has eight bytes for every count and offset.
        let (count_bytes, word, link_kind) = if file[2..4].contains(&43) { (8, 8, 16) } else { (2, 4, LONG) };
        let part =
            |at: u64, length: u64| file.get(usize::try_from(at).ok()?..)?.get(..length.try_into().ok()?);
        let read = |bytes| number(bytes, is_big_endian);
        let entry_bytes = 4 + 2 * word;
        let count = read(part(offset, count_bytes).ok_or_else(cut_short)?).min(1 << 16);
        let start = offset + count_bytes;
        let entries = part(start, count * entry_bytes as u64).ok_or_else(cut_short)?;

        let (mut fields, mut is_whole) = (BTreeMap::new(), true);
        for (entry, at) in entries.chunks_exact(entry_bytes).zip((start..).step_by(entry_bytes)) {
            let (name, kind) = (read(&entry[..2]) as u16, read(&entry[2..4]) as u16);
            let Some(&size @ 1..) = NUMBER_BYTES.get(usize::from(kind)) else { continue };
            let length = read(&entry[4..4 + word]).saturating_mul(size as u64 * numbers_in_value(kind));
            let at = if length <= word as u64 { at + 4 + word as u64 } else { read(&entry[4 + word..]) };
            match part(at, length) {
                Some(bytes) => {
                    _ = fields.entry(name).or_insert(Field { kind, bytes, at: at as usize, is_big_endian })
                }
                None => is_whole = false,
            }
        }
        let at = start as usize + entries.len();
        let link =
            part(at as u64, word as u64).map(|bytes| Field { kind: link_kind, bytes, at, is_big_endian });
        Ok(Self { file, fields, is_whole, link })
    }
}

fn number(bytes: &[u8], is_big_endian: bool) -> u64 {
    let append = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
    if is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
}

fn numbers_in_value(kind: u16) -> u64 {
    if matches!(kind, RATIONAL | 10) { 2 } else { 1 }
}

/// A little-endian directory that is being put together, with those that it points to.
#[derive(Default)]
pub(super) struct Draft(BTreeMap<u16, Entry>);

enum Entry {
    /// Their kind and bytes, and the offset that those must have, if any.
    Values(u16, Vec<u8>, Option<usize>),
    Directory(Draft),
}

impl Draft {
    pub fn set(&mut self, field: u16, kind: u16, bytes: Vec<u8>) {
        self.0.insert(field, Entry::Values(kind, bytes, None));
    }

    pub fn set_numbers(&mut self, field: u16, kind: u16, numbers: &[u32]) {
        let bytes = |number: &u32| number.to_le_bytes().into_iter().take(NUMBER_BYTES[usize::from(kind)]);
        self.set(field, kind, numbers.iter().flat_map(bytes).collect());
    }

    pub fn set_directory(&mut self, field: u16, directory: Self) {
        self.0.insert(field, Entry::Directory(directory));
    }

    /// Puts a field's bytes at an offset past the header. Only one field of a file can have that.
    pub fn pin(&mut self, field: u16, at: usize) {
        if let Some(Entry::Values(_, _, offset)) = self.0.get_mut(&field) {
            *offset = Some(at);
        }
    }

    fn pinned(&self) -> Option<(usize, &[u8])> {
        self.0.values().find_map(|entry| match entry {
            Entry::Values(_, bytes, at) => Some(((*at)?, &bytes[..])),
            Entry::Directory(directory) => directory.pinned(),
        })
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A header, and this as the first directory.
    pub fn to_file(&self) -> Vec<u8> {
        let (at, pinned) = self.pinned().unwrap_or((8, &[]));
        let start = (at + pinned.len()).next_multiple_of(2);
        let mut file = [*b"II*\0", (start as u32).to_le_bytes()].concat();
        file.resize(start, 0);
        file[at..][..pinned.len()].copy_from_slice(pinned);
        self.append_to(&mut file);
        file
    }

    fn append_to(&self, file: &mut Vec<u8>) {
        file.extend((self.0.len() as u16).to_le_bytes());
        let start = file.len();
        file.resize(start + 12 * self.0.len() + 4, 0);
        for ((name, entry), at) in self.0.iter().zip((start..).step_by(12)) {
            let mut value = (file.len() as u32).to_le_bytes();
            let (kind, count) = match entry {
                Entry::Directory(directory) => {
                    directory.append_to(file);
                    (LONG, 1)
                }
                Entry::Values(kind, bytes, offset) => {
                    if let Some(offset) = offset {
                        value = (*offset as u32).to_le_bytes();
                    } else if bytes.len() <= value.len() {
                        value = std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0));
                    } else {
                        file.extend(bytes);
                        file.resize(file.len().next_multiple_of(2), 0);
                    }
                    (
                        *kind,
                        (bytes.len() / NUMBER_BYTES[usize::from(*kind)]) as u32
                            / numbers_in_value(*kind) as u32,
                    )
                }
            };
            let entry = [&name.to_le_bytes()[..], &kind.to_le_bytes(), &count.to_le_bytes(), &value].concat();
            file[at..at + 12].copy_from_slice(&entry);
        }
    }
}
