//! Which channels a picture has, how they are laid out, and how deep they are.

use std::fmt;

use crate::{Error, Result};

/// The colour channels and their order in memory. Rows run from the top, with no padding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// One sample per pixel, followed by alpha if there is any.
    Grey,
    /// Red, green and blue per pixel, followed by alpha if there is any.
    Rgb,
    /// The Y plane, then U and V planes of half its width and height, rounded up.
    Yuv420,
    /// The Y plane, then U and V planes of half its width, rounded up.
    Yuv422,
    /// The Y plane, then U and V planes of the same size.
    Yuv444,
}

impl Layout {
    /// Whether each channel is a plane of its own, as in Y4M, rather than interleaved.
    pub fn is_yuv(self) -> bool {
        !matches!(self, Self::Grey | Self::Rgb)
    }

    /// How many times the chroma planes are halved, across and down.
    pub(crate) fn chroma_shift(self) -> (usize, usize) {
        match self {
            Self::Yuv420 => (1, 1),
            Self::Yuv422 => (1, 0),
            Self::Grey | Self::Rgb | Self::Yuv444 => (0, 0),
        }
    }
}

/// A [`Layout`], a depth of 8 to 16 bits, and whether there is alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PixelFormat {
    layout: Layout,
    depth: u8,
    alpha: bool,
}

impl PixelFormat {
    /// 8-bit grey.
    pub const GREY8: Self = Self { layout: Layout::Grey, depth: 8, alpha: false };
    /// 8-bit red, green and blue.
    pub const RGB8: Self = Self { layout: Layout::Rgb, depth: 8, alpha: false };
    /// 8-bit red, green, blue and alpha, as a canvas or a texture takes them.
    pub const RGBA8: Self = Self { layout: Layout::Rgb, depth: 8, alpha: true };

    /// A format without alpha.
    pub fn new(layout: Layout, depth: u8) -> Result<Self> {
        if !(8..=16).contains(&depth) {
            return Err(Error::parameter(format!("samples have 8 to 16 bits, not {depth}")));
        }
        Ok(Self { layout, depth, alpha: false })
    }

    /// The same format with alpha, which grey and RGB can have.
    pub fn with_alpha(self) -> Result<Self> {
        if self.layout.is_yuv() {
            return Err(Error::parameter("YUV pictures cannot have alpha"));
        }
        Ok(Self { alpha: true, ..self })
    }

    /// The colour channels and their order.
    pub fn layout(self) -> Layout {
        self.layout
    }

    /// Bits per sample.
    pub fn depth(self) -> u8 {
        self.depth
    }

    /// Whether each pixel ends with an alpha sample.
    pub fn has_alpha(self) -> bool {
        self.alpha
    }

    /// The number of channels, alpha included.
    pub fn channels(self) -> usize {
        self.colour_channels() + usize::from(self.alpha)
    }

    /// The number of samples in a picture of this size, or `None` if it overflows.
    pub fn sample_count(self, width: usize, height: usize) -> Option<usize> {
        let pixels = width.checked_mul(height)?;
        let (chroma_width, chroma_height) = self.chroma_size(width, height);
        (chroma_width * chroma_height).checked_mul(self.channels() - 1)?.checked_add(pixels)
    }

    /// The largest sample.
    pub(crate) fn peak(self) -> u16 {
        u16::MAX >> (16 - self.depth)
    }

    /// One channel of this depth.
    pub(crate) fn grey(self) -> Self {
        Self { depth: self.depth, ..Self::GREY8 }
    }

    pub(crate) fn colour_channels(self) -> usize {
        if self.layout == Layout::Grey { 1 } else { 3 }
    }

    /// The size of every channel but the first.
    pub(crate) fn chroma_size(self, width: usize, height: usize) -> (usize, usize) {
        let (across, down) = self.layout.chroma_shift();
        (width.div_ceil(1 << across), height.div_ceil(1 << down))
    }
}

/// The nearest sample on another scale.
pub(crate) fn rescale(sample: u16, from_peak: u16, to_peak: u16) -> u16 {
    ((u32::from(sample) * u32::from(to_peak) + u32::from(from_peak / 2)) / u32::from(from_peak)) as u16
}

impl fmt::Display for PixelFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let layout = match self.layout {
            Layout::Grey => "grey",
            Layout::Rgb => "RGB",
            Layout::Yuv420 => "YUV 4:2:0",
            Layout::Yuv422 => "YUV 4:2:2",
            Layout::Yuv444 => "YUV 4:4:4",
        };
        write!(f, "{}-bit {layout}{}", self.depth, if self.alpha { " with alpha" } else { "" })
    }
}
