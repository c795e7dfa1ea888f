//! What travels with the samples. The codec stores it as it is; `media` gives it meaning.

use std::collections::BTreeMap;

/// The four-byte name of a piece of [`Metadata`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tag(pub [u8; 4]);

impl Tag {
    /// An ICC colour profile.
    pub const ICC: Self = Self(*b"ICCP");
    /// EXIF data, from its TIFF header on.
    pub const EXIF: Self = Self(*b"EXIF");
    /// An XMP packet.
    pub const XMP: Self = Self(*b"XMP ");
    /// IPTC's records, as its Information Interchange Model has them.
    pub const IPTC: Self = Self(*b"IPTC");
}

/// Byte strings by [`Tag`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Metadata(BTreeMap<Tag, Vec<u8>>);

impl Metadata {
    /// The bytes stored under a tag.
    pub fn get(&self, tag: Tag) -> Option<&[u8]> {
        self.0.get(&tag).map(Vec::as_slice)
    }

    /// Stores bytes under a tag, in place of any that were there.
    pub fn set(&mut self, tag: Tag, bytes: impl Into<Vec<u8>>) {
        self.0.insert(tag, bytes.into());
    }

    /// Takes out the bytes stored under a tag.
    pub fn remove(&mut self, tag: Tag) -> Option<Vec<u8>> {
        self.0.remove(&tag)
    }

    /// Every entry, in the order of the tags.
    pub fn iter(&self) -> impl Iterator<Item = (Tag, &[u8])> {
        self.0.iter().map(|(&tag, bytes)| (tag, bytes.as_slice()))
    }
}
