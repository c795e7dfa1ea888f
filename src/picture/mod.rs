//! Pictures as users hold them, and planes as the codec works on them.

mod alpha;
mod band;
mod clear;
mod clock;
mod colour_space;
mod colour_tags;
mod colours;
mod description;
mod geometry;
mod icc;
mod metadata;
mod pixel_format;
mod plane;
mod region;
mod turn;
pub(crate) mod y4m_tags;

pub(crate) use band::{BandMut, BandSamples, stored_planes};
pub(crate) use clock::Clock;
pub(crate) use colour_space::{BT_709, BT_2020, ColourSpace, Curve, DISPLAY_P3, SRGB_TRANSFER};
pub use colour_tags::ColourTags;
pub(crate) use colour_tags::{Siting, UNSPECIFIED};
pub(crate) use colours::ColourAxes;
pub use description::Description;
pub(crate) use geometry::Geometry;
pub(crate) use icc::Profile;
pub use metadata::{Metadata, Tag};
pub(crate) use pixel_format::rescale;
pub use pixel_format::{Layout, PixelFormat};
pub(crate) use plane::{FRACTION_BITS, Plane, SAMPLE_LIMIT};
pub(crate) use region::Region;
pub(crate) use y4m_tags::Y4mTags;

use crate::{Error, Result};

/// A picture's samples, in the order that its [`Layout`] describes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Samples {
    /// Samples of 8 bits.
    U8(Vec<u8>),
    /// Samples of 9 to 16 bits, in the low bits of each word.
    U16(Vec<u16>),
}

impl Samples {
    /// In this machine's byte order.
    pub(crate) fn bytes(&self) -> &[u8] {
        match self {
            Self::U8(bytes) => bytes,
            Self::U16(words) => bytemuck::cast_slice(words),
        }
    }
}

/// A still picture, or one frame of a video.
///
/// ```
/// use orthocodec::{Layout, Picture, PixelFormat, Samples};
///
/// let red_and_blue = Picture::new(2, 1, PixelFormat::RGB8, Samples::U8(vec![255, 0, 0, 0, 0, 255]))?;
/// assert_eq!(red_and_blue.format().channels(), 3);
///
/// // Four samples of Y, then one of U and one of V.
/// let video = PixelFormat::new(Layout::Yuv420, 10)?;
/// let black = Picture::new(2, 2, video, Samples::U16(vec![64, 64, 64, 64, 512, 512]))?;
/// assert_eq!(black.format().to_string(), "10-bit YUV 4:2:0");
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    width: usize,
    height: usize,
    format: PixelFormat,
    samples: Samples,
    metadata: Metadata,
}

impl Picture {
    /// Wraps samples, checking that their type, number and range suit the format.
    pub fn new(width: usize, height: usize, format: PixelFormat, samples: Samples) -> Result<Self> {
        let expected = format
            .sample_count(width, height)
            .filter(|&count| count > 0)
            .ok_or_else(|| Error::parameter(format!("a picture cannot be {width} x {height}")))?;
        let (found, fits) = match &samples {
            Samples::U8(bytes) => (bytes.len(), format.depth() == 8),
            Samples::U16(words) => {
                let set_bits = words.iter().fold(0, |bits, word| bits | word);
                (words.len(), format.depth() > 8 && set_bits <= format.peak())
            }
        };
        if found != expected {
            return Err(Error::parameter(format!(
                "a {width} x {height} picture in {format} has {expected} samples, not {found}"
            )));
        }
        if !fits {
            return Err(Error::parameter(format!("the samples are not of {} bits", format.depth())));
        }
        Ok(Self { width, height, format, samples, metadata: Metadata::default() })
    }

    /// Replaces the metadata.
    #[must_use]
    pub fn with_metadata(self, metadata: Metadata) -> Self {
        Self { metadata, ..self }
    }

    /// The same but for its samples, which must be as many and of the same kind.
    pub(crate) fn with_samples(&self, samples: Samples) -> Self {
        Self { samples, metadata: self.metadata.clone(), ..*self }
    }

    /// The width in pixels.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The height in pixels.
    pub fn height(&self) -> usize {
        self.height
    }

    /// The channels and their depth.
    pub fn format(&self) -> PixelFormat {
        self.format
    }

    /// The samples.
    pub fn samples(&self) -> &Samples {
        &self.samples
    }

    /// Gives up the samples without copying them.
    pub fn into_samples(self) -> Samples {
        self.samples
    }

    /// Profiles, EXIF and whatever else travels with the samples.
    pub fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    /// How many of the high bits are zero in every colour sample of a 16-bit picture; 0 for any other.
    pub(crate) fn unused_bits(&self) -> u32 {
        let (Samples::U16(words), 16) = (&self.samples, self.format.depth()) else { return 0 };
        let channels = self.format.channels();
        let colours =
            words.chunks(channels).flat_map(|pixel| pixel.iter().take(self.format.colour_channels()));
        colours.fold(0, |bits, word| bits | word).leading_zeros()
    }
}
