//! Samples from one depth, byte order or set of channels to another.

use std::borrow::Cow;
use std::io::{self, BufRead, Write};

use super::yuv::Yuv;
use crate::{Layout, Metadata, Picture, PixelFormat, Result, Samples, Tag};

/// The samples, whatever their type.
pub(super) fn values(samples: &Samples) -> impl Iterator<Item = u16> {
    let (bytes, words): (&[u8], &[u16]) = match samples {
        Samples::U8(bytes) => (bytes, &[]),
        Samples::U16(words) => (&[], words),
    };
    bytes.iter().map(|&byte| byte.into()).chain(words.iter().copied())
}

pub(super) fn value(samples: &Samples, index: usize) -> u16 {
    match samples {
        Samples::U8(bytes) => bytes[index].into(),
        Samples::U16(words) => words[index],
    }
}

pub(super) fn count(samples: &Samples) -> usize {
    match samples {
        Samples::U8(bytes) => bytes.len(),
        Samples::U16(words) => words.len(),
    }
}

/// Zeros, whose memory is touched only when they are overwritten, so that a false header costs none.
pub(super) fn zeroed<T: bytemuck::Zeroable>(count: usize) -> io::Result<Vec<T>> {
    bytemuck::allocation::try_zeroed_vec(count).map_err(|()| io::ErrorKind::OutOfMemory.into())
}

/// Samples of the type that a format has.
pub(super) fn collect(format: PixelFormat, values: impl IntoIterator<Item = u16>) -> Samples {
    match format.depth() {
        8 => Samples::U8(values.into_iter().map(|value| value as u8).collect()),
        _ => Samples::U16(values.into_iter().collect()),
    }
}

/// The nearest sample on another scale.
pub(super) fn rescale(sample: u16, from_peak: u16, to_peak: u16) -> u16 {
    ((u32::from(sample) * u32::from(to_peak) + u32::from(from_peak / 2)) / u32::from(from_peak)) as u16
}

/// Reads raw samples.
pub(super) fn read_words(
    source: &mut dyn BufRead,
    count: usize,
    format: PixelFormat,
    to_native: impl Fn(u16) -> u16,
) -> io::Result<Samples> {
    if format.depth() == 8 {
        let mut bytes = zeroed(count)?;
        source.read_exact(&mut bytes)?;
        return Ok(Samples::U8(bytes));
    }
    let mut words = zeroed(count)?;
    source.read_exact(bytemuck::cast_slice_mut::<u16, u8>(&mut words))?;
    words.iter_mut().for_each(|word| *word = to_native(*word));
    Ok(Samples::U16(words))
}

pub(super) fn write_words(
    samples: &Samples,
    from_native: impl Fn(u16) -> u16,
    sink: &mut dyn Write,
) -> io::Result<()> {
    match samples {
        Samples::U8(bytes) => sink.write_all(bytes),
        Samples::U16(words) => words.chunks(1 << 16).try_for_each(|chunk| {
            let ordered: Vec<u16> = chunk.iter().map(|&word| from_native(word)).collect();
            sink.write_all(bytemuck::cast_slice(&ordered))
        }),
    }
}

pub(super) fn is_opaque(picture: &Picture) -> bool {
    let format = picture.format();
    let mut alpha = values(picture.samples()).skip(format.channels() - 1).step_by(format.channels());
    !format.has_alpha() || alpha.all(|alpha| alpha == format.peak())
}

/// The colour space that the ICC profile describes: `RGB `, `GRAY` or `CMYK`.
pub(super) fn profile_space(metadata: &Metadata) -> Option<&[u8; 4]> {
    metadata.get(Tag::ICC)?.get(16..)?.first_chunk()
}

/// The picture at another depth, and back again exactly, as ffmpeg does it: YUV gains zeros as its low
/// bits, and anything else repeats its high bits there, to keep its white.
pub(super) fn to_depth(picture: &Picture, depth: u8) -> Result<Cow<'_, Picture>> {
    let (from, format) = (picture.format(), PixelFormat::new(picture.format().layout(), depth)?);
    if from.depth() == depth {
        return Ok(Cow::Borrowed(picture));
    }
    let format = if from.has_alpha() { format.with_alpha()? } else { format };
    let repeated = |sample: u64| sample << from.depth() | if from.layout().is_yuv() { 0 } else { sample };
    let shifted = values(picture.samples())
        .map(|sample| (repeated(sample.into()) >> (2 * from.depth() - depth)) as u16);
    Picture::new(picture.width(), picture.height(), format, collect(format, shifted)).map(Cow::Owned)
}

/// The picture in a grey or RGB format.
pub(super) fn to_format(picture: &Picture, format: PixelFormat) -> Result<Cow<'_, Picture>> {
    let from = picture.format();
    if from == format {
        return Ok(Cow::Borrowed(picture));
    }
    let (width, height, peak) = (picture.width(), picture.height(), format.peak());
    let yuv = from.layout().is_yuv().then(|| Yuv::new(picture)).transpose()?;
    let pixel = |index: usize| {
        let channel =
            |channel| rescale(value(picture.samples(), index * from.channels() + channel), from.peak(), peak);
        let [red, green, blue] = match &yuv {
            Some(yuv) => {
                yuv.rgb(index % width, index / width).map(|level| (level * f32::from(peak) + 0.5) as u16)
            }
            None if from.layout() == Layout::Grey => [channel(0); 3],
            None => [0, 1, 2].map(channel),
        };
        let alpha = if from.has_alpha() { channel(from.channels() - 1) } else { peak };
        if format.layout() == Layout::Grey {
            let luma = (299 * u32::from(red) + 587 * u32::from(green) + 114 * u32::from(blue) + 500) / 1000;
            return [luma as u16, alpha, 0, 0];
        }
        [red, green, blue, alpha]
    };
    let samples = collect(
        format,
        (0..width * height).flat_map(|index| pixel(index).into_iter().take(format.channels())),
    );
    Ok(Cow::Owned(Picture::new(width, height, format, samples)?.with_metadata(picture.metadata().clone())))
}

/// Part of a grey or RGB picture, without its metadata.
pub(crate) fn crop(
    picture: &Picture,
    [left, top]: [usize; 2],
    [width, height]: [usize; 2],
) -> Result<Picture> {
    let channels = picture.format().channels();
    let rows = (top..top + height)
        .map(|y| (y * picture.width() + left) * channels)
        .map(|start| start..start + width * channels);
    let samples = match picture.samples() {
        Samples::U8(bytes) => Samples::U8(rows.flat_map(|row| &bytes[row]).copied().collect()),
        Samples::U16(words) => Samples::U16(rows.flat_map(|row| &words[row]).copied().collect()),
    };
    Picture::new(width, height, picture.format(), samples)
}
