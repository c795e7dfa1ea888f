//! Samples from one depth, byte order or set of channels to another.

use std::borrow::Cow;
use std::io::{self, BufRead, Write};

pub(super) use crate::picture::rescale;
use crate::{Metadata, OutputStage, Picture, PixelFormat, Result, Samples, Tag};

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

/// Divides the colours of pixels by their alpha, which is their last channel.
pub(super) fn unpremultiply(values: &mut [u16], channels: usize, peak: u16) {
    for pixel in values.chunks_exact_mut(channels) {
        if let [colours @ .., alpha @ 1..=u16::MAX] = pixel {
            colours.iter_mut().for_each(|c| *c = rescale((*c).min(*alpha), *alpha, peak));
        }
    }
}

/// The colour space that the ICC profile describes: `RGB `, `GRAY` or `CMYK`.
pub(super) fn profile_space(metadata: &Metadata) -> Option<&[u8; 4]> {
    metadata.get(Tag::ICC)?.get(16..)?.first_chunk()
}

/// Whether that is of other channels than a picture can have.
pub(super) fn has_foreign_profile(metadata: &Metadata) -> bool {
    matches!(profile_space(metadata), Some(b"CMYK" | b"Lab "))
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
    OutputStage::new().format(format).apply(picture)
}

/// Part of a grey or RGB picture, without its metadata.
pub(crate) fn crop(
    picture: &Picture,
    [left, top]: [usize; 2],
    [width, height]: [usize; 2],
) -> Result<Picture> {
    let part = OutputStage::new().crop(left, top, width, height).apply(picture)?;
    Ok(part.into_owned().with_metadata(Metadata::default()))
}
