//! Raw video: frames with nothing around them, in the layouts that ffmpeg has names for.

use std::io::{BufRead, Write};
use std::str::FromStr;

use super::loaded::{checked_size, read_error};
use super::{convert, y4m};
use crate::{Description, Error, Layout, Limits, Picture, PixelFormat, Result, Tag};

/// The size and layout of raw frames. It parses from text such as `1920x1080:yuv420p10le`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RawFormat {
    pub(super) width: u32,
    pub(super) height: u32,
    pub(super) packing: Packing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Packing {
    pub format: PixelFormat,
    order: Order,
    is_big_endian: bool,
    is_full_range: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Order {
    /// As in a [`Picture`].
    Own,
    /// Planes of green, blue, red and any alpha.
    Gbr,
    /// A plane of Y, and one in which U and V take turns.
    PairedChroma,
}

/// The plane of each of red, green, blue and alpha.
const GBR_PLANES: [usize; 4] = [2, 0, 1, 3];

impl Packing {
    pub fn named(name: &str) -> Option<Self> {
        use Layout::{Grey, Rgb, Yuv420, Yuv422, Yuv444};
        /// The start of a name, its layout, whether it has alpha, and its order. The depth follows, unless it is 8.
        const FAMILIES: [(&str, Layout, bool, Order); 8] = [
            ("yuv420p", Yuv420, false, Order::Own),
            ("yuv422p", Yuv422, false, Order::Own),
            ("yuv444p", Yuv444, false, Order::Own),
            ("nv12", Yuv420, false, Order::PairedChroma),
            ("gray", Grey, false, Order::Own),
            ("ya", Grey, true, Order::Own),
            ("gbrp", Rgb, false, Order::Gbr),
            ("gbrap", Rgb, true, Order::Gbr),
        ];
        let plain = without_byte_order(name).replacen("yuvj", "yuv", 1);
        let (layout, depth, has_alpha, order) = match plain.as_str() {
            "rgb24" => (Rgb, 8, false, Order::Own),
            "rgba" => (Rgb, 8, true, Order::Own),
            "rgb48" => (Rgb, 16, false, Order::Own),
            "rgba64" => (Rgb, 16, true, Order::Own),
            _ => FAMILIES.iter().find_map(|&(start, layout, has_alpha, order)| {
                let depth = plain.strip_prefix(start)?;
                Some((layout, if depth.is_empty() { 8 } else { depth.parse().ok()? }, has_alpha, order))
            })?,
        };
        let format = PixelFormat::new(layout, depth).ok()?;
        let format = if has_alpha { format.with_alpha().ok()? } else { format };
        Some(Self {
            format,
            order,
            is_big_endian: name.ends_with("be"),
            is_full_range: name.starts_with("yuvj"),
        })
    }

    fn read(self, source: &mut dyn BufRead, width: usize, height: usize) -> Result<Picture> {
        let Self { format, .. } = self;
        let count =
            format.sample_count(width, height).ok_or_else(|| Error::limit("the frames are too large"))?;
        let stored = match self.is_big_endian {
            true => convert::read_words(source, count, format, u16::from_be),
            false => convert::read_words(source, count, format, u16::from_le),
        };
        let (stored, pixels, channels) = (stored.map_err(read_error)?, width * height, format.channels());
        let from = |place: &dyn Fn(usize) -> usize| {
            convert::collect(format, (0..count).map(|at| convert::value(&stored, place(at))))
        };
        let chroma = (count - pixels) / 2;
        let samples = match self.order {
            Order::Own => stored,
            Order::Gbr => from(&|at| GBR_PLANES[at % channels] * pixels + at / channels),
            Order::PairedChroma => {
                from(&|at| at.checked_sub(pixels).map_or(at, |at| pixels + 2 * (at % chroma) + at / chroma))
            }
        };
        Picture::new(width, height, format, samples).map_err(Error::format)
    }
}

pub(super) fn without_byte_order(name: &str) -> &str {
    name.strip_suffix("le").or(name.strip_suffix("be")).unwrap_or(name)
}

/// Writes RGB as planes of green, blue, red and any alpha, lowest byte first.
pub(super) fn write_gbr(frame: &Picture, sink: &mut dyn Write) -> std::io::Result<()> {
    let channels = frame.format().channels();
    [1, 2, 0, 3].into_iter().take(channels).try_for_each(|channel| {
        let plane = convert::values(frame.samples()).skip(channel).step_by(channels);
        convert::write_words(&convert::collect(frame.format(), plane), u16::to_le, sink)
    })
}

impl FromStr for RawFormat {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim().to_lowercase();
        let parts = || {
            let (size, name) = text.split_once(':')?;
            let (width, height) = size.split_once(['x', '\u{d7}'])?;
            Some((
                width.parse().ok().filter(|&side| side > 0)?,
                height.parse().ok().filter(|&side| side > 0)?,
                name,
            ))
        };
        let (width, height, name) =
            parts().ok_or_else(|| Error::parameter("give a size and a layout, as in 1920x1080:yuv420p"))?;
        let packing = Packing::named(name).ok_or_else(|| {
            Error::parameter(format!(
                "the layout '{name}' is not supported; use yuv420p, yuv422p, yuv444p, gray, gbrp or gbrap, \
                 with any depth as in yuv420p10le, or nv12, rgb24, rgba, rgb48le or rgba64le"
            ))
        })?;
        Ok(Self { width, height, packing })
    }
}

/// Reads raw video, one frame at a time.
///
/// ```
/// use orthocodec::Limits;
/// use orthocodec::media::RawReader;
///
/// let reader = RawReader::new(&b"abcdef"[..], "2x1:gray".parse()?, &Limits::default())?;
/// assert_eq!(reader.collect::<Result<Vec<_>, _>>()?.len(), 3);
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Debug)]
pub struct RawReader<R> {
    source: R,
    description: Description,
    packing: Packing,
    /// The number of the next frame, or `None` after the end or an error.
    next: Option<u64>,
}

impl<R: BufRead> RawReader<R> {
    /// Checks the size against the limits.
    pub fn new(source: R, RawFormat { width, height, packing }: RawFormat, limits: &Limits) -> Result<Self> {
        let (width, height) = checked_size(width, height, limits)?;
        let mut description = Description::new(width, height, packing.format).with_frame_rate(0, 0);
        if packing.is_full_range {
            description.metadata.set(Tag::Y4M, y4m::FULL_RANGE);
        }
        Ok(Self { source, description, packing, next: Some(0) })
    }

    /// The size and format. The frame rate is unknown.
    pub fn description(&self) -> &Description {
        &self.description
    }

    fn read_frame(&mut self) -> Result<Option<Picture>> {
        if self.source.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let frame = self.packing.read(&mut self.source, self.description.width, self.description.height)?;
        Ok(Some(frame.with_metadata(self.description.metadata.clone())))
    }
}

impl<R: BufRead> Iterator for RawReader<R> {
    type Item = Result<Picture>;

    fn next(&mut self) -> Option<Result<Picture>> {
        let number = self.next.take()?;
        let frame = self.read_frame().transpose()?;
        self.next = frame.is_ok().then_some(number + 1);
        Some(frame.map_err(|error| error.about(format_args!("frame {number}"))))
    }
}
