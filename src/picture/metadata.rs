//! What travels with the samples. The codec stores it as it is, and reads only what says how to show them.

use std::collections::BTreeMap;
use std::sync::Arc;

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

    /// Primaries, transfer, matrix, range and siting, a byte each.
    pub(crate) const COLOUR: Self = Self(*b"COLR");
    /// The bodies of PNG's chunks that say how to show the samples, in the order in which they are written.
    pub(crate) const COLOUR_CHUNKS: [Self; 6] = [
        Self::CODE_POINTS,
        Self::MASTERING,
        Self::LIGHT_LEVEL,
        Self::SRGB,
        Self::GAMMA,
        Self::CHROMATICITIES,
    ];
    pub(crate) const CODE_POINTS: Self = Self(*b"cICP");
    pub(crate) const MASTERING: Self = Self(*b"mDCV");
    pub(crate) const LIGHT_LEVEL: Self = Self(*b"cLLI");
    pub(crate) const SRGB: Self = Self(*b"sRGB");
    pub(crate) const GAMMA: Self = Self(*b"gAMA");
    pub(crate) const CHROMATICITIES: Self = Self(*b"cHRM");
    /// The body of PNG's chunk: pixels across and down in 32 bits each, and their unit.
    pub(crate) const RESOLUTION: Self = Self(*b"pHYs");
    /// Varints: the length of a tick in seconds as a fraction, then the ticks from each frame to the next.
    pub(crate) const TIMES: Self = Self(*b"TIME");
    /// How often an animation is played, in 32 bits.
    pub(crate) const PLAYS: Self = Self(*b"LOOP");
    /// The tracks of sound.
    pub(crate) const SOUND: Self = Self(*b"TRAK");
    /// A Y4M header's tags but for `W`, `H` and `F`, with a space between them.
    pub(crate) const Y4M: Self = Self(*b"Y4MT");
}

/// Byte strings by [`Tag`]. Clones share them, so every frame of a video can carry its metadata.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Metadata(Arc<BTreeMap<Tag, Vec<u8>>>);

impl Metadata {
    /// The bytes stored under a tag.
    pub fn get(&self, tag: Tag) -> Option<&[u8]> {
        self.0.get(&tag).map(Vec::as_slice)
    }

    /// Stores bytes under a tag, in place of any that were there.
    pub fn set(&mut self, tag: Tag, bytes: impl Into<Vec<u8>>) {
        Arc::make_mut(&mut self.0).insert(tag, bytes.into());
    }

    /// Takes out the bytes stored under a tag.
    pub fn remove(&mut self, tag: Tag) -> Option<Vec<u8>> {
        Arc::make_mut(&mut self.0).remove(&tag)
    }

    /// Every entry, in the order of the tags.
    pub fn iter(&self) -> impl Iterator<Item = (Tag, &[u8])> {
        self.0.iter().map(|(&tag, bytes)| (tag, bytes.as_slice()))
    }
}
