//! Samples of fewer bits that are stored, unscaled, in the low bits of 16, as sensors and scanners write them.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use super::{FileFormat, convert};
use crate::{Description, Error, Metadata, Picture, PixelFormat, Result, Tag};

/// Notes that the samples came from the low bits of 16, and go back there. It has no bytes.
const LOW_BITS: Tag = Tag(*b"LOWB");

/// How many bits the samples of a 16-bit input really use: 8 to 16.
///
/// ```
/// use orthocodec::media::Depth;
/// use orthocodec::{Layout, Picture, PixelFormat, Samples};
///
/// let wide = Picture::new(2, 1, PixelFormat::new(Layout::Grey, 16)?, Samples::U16(vec![7, 4000]))?;
/// assert_eq!(Depth::in_use(&wide), Some(Depth::new(12)?));
/// assert_eq!(Depth::new(12)?.apply(wide)?.format().depth(), 12);
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Depth(u8);

impl Depth {
    /// From 8 to 16.
    pub fn new(bits: u8) -> Result<Self> {
        bits.to_string().parse()
    }

    /// The number of bits.
    pub fn get(self) -> u8 {
        self.0
    }

    /// The least that holds every colour sample of a 16-bit picture; `None` for any other picture.
    pub fn in_use(picture: &Picture) -> Option<Self> {
        (picture.format().depth() == 16).then(|| Self(16 - picture.unused_bits().min(8) as u8))
    }

    /// Whether a range is too narrow for a picture that is merely dark to be the likely cause.
    pub fn is_narrow(self) -> bool {
        self.0 <= 14
    }

    /// A 16-bit picture as one of this depth, with the same numbers as its colours; any other as it is. It fails
    /// if that would lose something. [`write`](super::write()) gives the 16-bit picture back.
    pub fn apply(self, picture: Picture) -> Result<Picture> {
        let Description { format, metadata, .. } = self.describe(Description::of(&picture))?;
        if format == picture.format() {
            return Ok(picture);
        }
        if let Some(used) = Self::in_use(&picture).filter(|&used| used > self) {
            return Err(Error::format(format!("its samples use {used} bits, more than the depth of {self}")));
        }
        let narrow = reworded(&picture, format)?;
        if format.has_alpha() && reworded(&narrow, picture.format())?.samples() != picture.samples() {
            return Err(Error::format(format!("its alpha needs more than the depth of {self} bits")));
        }
        Ok(narrow.with_metadata(metadata))
    }

    /// What [`apply`](Self::apply) makes of such a picture, or of such frames.
    pub fn describe(self, mut description: Description) -> Result<Description> {
        if description.format.depth() == 16 && self.0 < 16 {
            description.format = at_depth(description.format, self.0)?;
            if !description.format.layout().is_yuv() {
                description.metadata.set(LOW_BITS, []);
            }
        }
        Ok(description)
    }

    /// Whether samples with this metadata are written as the low bits of 16.
    pub fn was_applied(metadata: &Metadata) -> bool {
        metadata.get(LOW_BITS).is_some()
    }
}

impl FromStr for Depth {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let bits = text.trim().parse().ok().filter(|bits| (8..=16).contains(bits));
        bits.map(Self)
            .ok_or_else(|| Error::parameter(format!("the depth must be from 8 to 16, not '{text}'")))
    }
}

impl fmt::Display for Depth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The format in which samples go to a file: 16 bits again, if they came from there and the file can hold it.
pub(super) fn restored_format(format: PixelFormat, metadata: &Metadata, file: FileFormat) -> PixelFormat {
    let is_restored = |wide: &PixelFormat| {
        let holds = file.nearest(*wide).is_ok_and(|nearest| nearest.depth() == 16);
        Depth::was_applied(metadata) && !format.layout().is_yuv() && holds
    };
    at_depth(format, 16).ok().filter(is_restored).unwrap_or(format)
}

/// The picture in its [`restored_format`].
pub(super) fn restored(picture: &Picture, file: FileFormat) -> Result<Cow<'_, Picture>> {
    Ok(match restored_format(picture.format(), picture.metadata(), file) {
        format if format == picture.format() => Cow::Borrowed(picture),
        format => Cow::Owned(reworded(picture, format)?.with_metadata(picture.metadata().clone())),
    })
}

fn at_depth(format: PixelFormat, depth: u8) -> Result<PixelFormat> {
    let plain = PixelFormat::new(format.layout(), depth)?;
    if format.has_alpha() { plain.with_alpha() } else { Ok(plain) }
}

/// The same numbers at another depth. Alpha is a share of the whole range, so it alone is scaled.
fn reworded(picture: &Picture, to: PixelFormat) -> Result<Picture> {
    let from = picture.format();
    let sample = |(sample, channel): (u16, usize)| match channel == from.colour_channels() {
        true => convert::rescale(sample, from.peak(), to.peak()),
        false => sample,
    };
    let samples = convert::values(picture.samples()).zip((0..from.channels()).cycle()).map(sample);
    Picture::new(picture.width(), picture.height(), to, convert::collect(to, samples))
}
