//! The output stage: crop, scale, colour, layout and depth, a strip at a time.
//!
//! It reads the samples that the format defines, after every loop filter, and never a reference frame.

mod colours;
mod converter;
mod light;
mod scaler;

use std::borrow::Cow;

pub(super) use self::converter::{Converter, Rows, Strips};
use crate::picture::{BT_709, ColourSpace, DISPLAY_P3, SRGB_TRANSFER};
use crate::{ColourTags, Description, Error, Layout, Picture, PixelFormat, Result, Tag};

/// What becomes of a frame on its way out of a decoder. By default, nothing does.
///
/// The steps are in the order of the methods below. YUV stays YUV only if nothing at all is asked for, or with
/// [`keep_layout`](Self::keep_layout): otherwise it becomes RGB, by its colour tags. Likewise, grey in the limited range of video gets the full range.
///
/// ```
/// use orthocodec::{Decoder, Encoder, OutputStage, Picture, PixelFormat, Samples};
///
/// let picture = Picture::new(64, 48, PixelFormat::GREY8, Samples::U8(vec![200; 64 * 48]))?;
/// let file = Encoder::new().encode(&picture)?;
///
/// let mut decoder = Decoder::new(file.as_slice())?;
/// decoder.set_output(OutputStage::new().crop(8, 8, 40, 20).fit(10, 10).format(PixelFormat::RGBA8))?;
/// let thumbnail = decoder.next_frame()?.unwrap();
/// assert_eq!((thumbnail.width(), thumbnail.height(), thumbnail.format()), (10, 5, PixelFormat::RGBA8));
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OutputStage {
    crop: Option<[usize; 4]>,
    fit: Option<[usize; 2]>,
    /// In place of that, a size to scale to.
    size: Option<[usize; 2]>,
    keeps_layout: bool,
    converts_yuv: bool,
    /// The widest primaries to convert colours to.
    screen: Option<u8>,
    format: Option<PixelFormat>,
}

impl OutputStage {
    /// One that changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps a rectangle, which must lie within the picture. Its pixels are exactly those of the whole.
    #[must_use]
    pub fn crop(self, x: usize, y: usize, width: usize, height: usize) -> Self {
        Self { crop: Some([x, y, width, height]), ..self }
    }

    /// Shrinks it to lie within a size, in its own proportions, and never enlarges it.
    ///
    /// The filter is Catmull-Rom's, on colours weighted by their alpha. It works in linear light by sRGB's curve, unless
    /// the colour tags say linear, PQ or HLG: those samples are filtered as they are.
    #[must_use]
    pub fn fit(self, width: usize, height: usize) -> Self {
        Self { fit: Some([width, height]), ..self }
    }

    pub(crate) fn resize(self, size: [usize; 2]) -> Self {
        Self { size: Some(size), ..self }
    }

    /// Leaves a video's YUV and its range as they are, unless one of the later steps is asked for too. Each plane is cropped and
    /// scaled on its own. Where chroma is halved, a crop must start at an even place, and a side that shrinks becomes even.
    #[must_use]
    pub fn keep_layout(self) -> Self {
        Self { keeps_layout: true, ..self }
    }

    /// Gives YUV as RGB of its own depth. Grey and RGB keep their channels.
    #[must_use]
    pub fn rgb(self) -> Self {
        Self { converts_yuv: true, ..self }
    }

    /// Converts colours to sRGB, by the colour tags, the ICC profile or PNG's colour chunks, and takes those out of the metadata. Colours
    /// that sRGB lacks are clipped, and HDR is tone-mapped. Of a profile, only the curves and the matrix are read; without them,
    /// nothing changes, and [`media::to_srgb`](crate::media::to_srgb) can follow its tables.
    #[must_use]
    pub fn srgb(self) -> Self {
        Self { screen: Some(BT_709), ..self.rgb() }
    }

    /// The same, but to Display P3 for a picture with a wider gamut than sRGB's. Its [`ColourTags`] then say so.
    #[must_use]
    pub fn srgb_or_display_p3(self) -> Self {
        Self { screen: Some(DISPLAY_P3), ..self.rgb() }
    }

    /// Gives this format, which must be grey or RGB. Alpha that it lacks is dropped, and alpha that it adds is opaque.
    #[must_use]
    pub fn format(self, format: PixelFormat) -> Self {
        Self { format: Some(format), ..self }
    }

    /// What comes out for a file of this description.
    pub fn describe(&self, description: &Description) -> Result<Description> {
        let [x, y, width, height] = self.rectangle(description)?;
        let format = match self.format {
            Some(format) if format.layout().is_yuv() => {
                return Err(Error::parameter(format!("the output can be grey or RGB, but not {format}")));
            }
            None if description.format.layout().is_yuv() && self.converts() => {
                PixelFormat::new(Layout::Rgb, description.format.depth())?
            }
            format => format.unwrap_or(description.format),
        };
        let (across, down) = format.layout().chroma_shift();
        if x % (1 << across) + y % (1 << down) > 0 {
            return Err(Error::parameter(format!(
                "a crop of {format} must start at even numbers, not at {x},{y}"
            )));
        }
        let [width, height] = match self.fit {
            Some([0, _] | [_, 0]) => return Err(Error::parameter("nothing fits within a side of 0")),
            bounds => self.size.unwrap_or_else(|| {
                fitted([width, height], bounds.unwrap_or([width, height]), [across, down])
            }),
        };
        let mut output = Description { width, height, format, ..description.clone() };
        if let Some((_, primaries)) = self.colour_spaces(description) {
            ColourSpace::remove_from(&mut output.metadata);
            if primaries != BT_709 {
                output.metadata.set(Tag::CODE_POINTS, [primaries, SRGB_TRANSFER, 0, 1]);
            }
        }
        if self.expands_range(description) {
            let tags = ColourTags { is_full_range: Some(true), ..ColourTags::of(&output.metadata) };
            tags.store(&mut output.metadata);
        }
        Ok(output)
    }

    /// The same for the `small` copy of a picture, which is not enlarged.
    pub(super) fn for_preview(&self, picture: &Description, small: &Description) -> Result<Self> {
        let ([x, y, width, height], output) = (self.rectangle(picture)?, self.describe(picture)?);
        let span = |start: usize, length: usize, from: usize, to: usize| {
            let first = start * to / from;
            (first, ((start + length) * to).div_ceil(from) - first)
        };
        let (x, width) = span(x, width, picture.width, small.width);
        let (y, height) = span(y, height, picture.height, small.height);
        let size = if output.width <= width && output.height <= height {
            [output.width, output.height]
        } else {
            [width, height]
        };
        Ok(self.crop(x, y, width, height).resize(size))
    }

    /// If colours are converted, the space that they are in, and the primaries that they get.
    fn colour_spaces(&self, description: &Description) -> Option<(ColourSpace, u8)> {
        let (widest, own) = (self.screen?, ColourSpace::of(&description.metadata)?);
        let is_wide = own.is_wide() && description.format.colour_channels() > 1;
        Some((own, if is_wide { widest } else { BT_709 }))
    }

    /// Whether samples are to be fit for showing.
    fn converts(&self) -> bool {
        if self.keeps_layout { self.converts_yuv || self.format.is_some() } else { *self != Self::new() }
    }

    fn expands_range(&self, Description { format, metadata, .. }: &Description) -> bool {
        self.converts() && format.channels() == 1 && ColourTags::of(metadata).is_full_range == Some(false)
    }

    /// The same steps for a picture in memory. It keeps its metadata, but for what they outdate.
    pub fn apply<'a>(&self, picture: &'a Picture) -> Result<Cow<'a, Picture>> {
        let converter = Converter::new(self, &Description::of(picture))?;
        if converter.changes_nothing() && converter.output.metadata == *picture.metadata() {
            return Ok(Cow::Borrowed(picture));
        }
        converter.collect(|output| converter.run(Rows::whole(picture), output)).map(Cow::Owned)
    }

    /// The left, top, width and height of what is kept.
    fn rectangle(&self, &Description { width, height, .. }: &Description) -> Result<[usize; 4]> {
        let rectangle @ [x, y, across, down] = self.crop.unwrap_or([0, 0, width, height]);
        if across == 0 || down == 0 || across > width.saturating_sub(x) || down > height.saturating_sub(y) {
            return Err(Error::parameter(format!(
                "a crop of {across} x {down} at {x},{y} is empty, or does not lie within {width} x {height}"
            )));
        }
        Ok(rectangle)
    }
}

/// A side that shrinks becomes a multiple of two to the power of its `shift`, if there is room.
fn fitted(size: [usize; 2], bounds: [usize; 2], shifts: [usize; 2]) -> [usize; 2] {
    let share = |side: usize| bounds[side] as f64 / size[side] as f64;
    let scale = share(0).min(share(1));
    [0, 1].map(|side| {
        let (unit, most) = (1 << shifts[side], bounds[side].min(size[side]));
        let units = ((size[side] as f64 * scale / unit as f64 + 0.5) as usize).min(most / unit);
        if scale < 1.0 { (units * unit).max(1) } else { size[side] }
    })
}
