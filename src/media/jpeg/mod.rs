//! JPEG, read straight from `zune-jpeg`: through `image`, a cut or damaged file would be filled
//! with grey and pass for whole.
//!
//! Even when strict, that decoder makes up the samples of a scan that ends early, and garbles some
//! rare layouts. So the file's segments are looked at first, and rare kinds go to `djpeg`.

mod keep;
mod metadata;
mod restarts;
mod segments;
mod write;

use std::fs::File;
use std::io::BufReader;

use zune_jpeg::errors::DecodeErrors;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;
use zune_jpeg::{JpegDecoder, ScanlineReadStatus, ScanlineStatus};

pub use self::keep::{EncodedJpeg, encode_jpeg, jpeg_metadata, jpeg_with_metadata};
pub(super) use self::metadata::{XMP_LABEL, kept_part};
use self::restarts::Cut;
use self::segments::{Frame, Segment};
pub(super) use self::write::write;
use super::loaded::{LEAST_SHARED, Loaded, TakeRows, assemble, checked_size, interleaved, stand_in};
use super::program::{Program, Programs};
use super::{cmyk, pnm};
use crate::dsp::colour::yuv;
use crate::dsp::pages::prefer_huge;
use crate::error::{cut_short, damaged};
use crate::{Error, Limits, PixelFormat, Result, Samples, Tag, tasks};

const DJPEG: Program = Program { name: "djpeg", debian: "libjpeg-turbo-progs", homebrew: "jpeg-turbo" };
/// About how many rows one task reads or writes.
const STRIP: usize = 256;

/// Interleaved samples of 8 bits, each channel at full size.
pub(super) struct Decoded {
    pub width: usize,
    pub height: usize,
    pub channels: usize,
    pub samples: Vec<u8>,
    colours: ColorSpace,
}

pub(super) fn read(file: &[u8], limits: &Limits, programs: Programs) -> Result<Loaded> {
    let (segments, trailer) = segments::split(file)?;
    let frame = Frame::find(&segments).ok_or_else(|| damaged("it has no picture"))?;
    checked_size(frame.width.into(), frame.height.into(), limits)?;
    let metadata = metadata::read(&segments)?;
    let (is_cmyk, rarity) = (frame.blocks.len() == 4, frame.rarity(&segments));
    let profile = cmyk::profile(metadata.get(Tag::ICC)).filter(|_| is_cmyk && rarity.is_none());
    let picture = if let Some(kind) = rarity {
        let folder = programs.convert(kind, DJPEG, "-pnm -outfile out.pnm in.jpg", "in.jpg", file)?;
        pnm::read(&mut BufReader::new(File::open(folder.path().join("out.pnm"))?), limits)?.picture
    } else if profile.is_some() {
        let stored = decode(file, &segments, None, limits)?;
        let (width, height, format) = (stored.width, stored.height, PixelFormat::RGB8);
        assemble(width, height, format, cmyk::to_rgb(&inks(stored)?, format, profile)?)?
    } else {
        let colours = if frame.blocks.len() == 1 { ColorSpace::Luma } else { ColorSpace::RGB };
        let samples = match decode_strips(file, &segments, &frame, colours) {
            Some(samples) => samples,
            None => decode(file, &segments, Some(colours), limits)?.samples,
        };
        assemble(
            frame.width.into(),
            frame.height.into(),
            interleaved(colours.num_components(), 8)?,
            Samples::U8(samples),
        )?
    };
    let conversion = is_cmyk.then(|| cmyk::warning(profile.is_some()));
    let loaded = Loaded::new(picture.with_metadata(metadata)).converted(conversion);
    Ok(metadata::name_the_rest(&segments, loaded).followed_by(trailer))
}

/// As [`read`], for a common file that ends with its only scan.
pub(super) fn stream<T>(file: &[u8], limits: &Limits, take: TakeRows<T>) -> Option<T> {
    let (segments, trailer) = segments::split(file).ok()?;
    let scan = segments.iter().position(|segment| segment.marker == segments::START_OF_SCAN)?;
    let frame = Frame::find(&segments).filter(|frame| {
        scan + 2 == segments.len() && frame.blocks.len() < 4 && frame.rarity(&segments).is_none()
    })?;
    let colours = if frame.blocks.len() == 1 { ColorSpace::Luma } else { ColorSpace::RGB };
    let (mut decoder, size, _) = open(file, &segments, Some(colours), limits).ok()?;
    let picture = stand_in(interleaved(colours.num_components(), 8).ok()?)
        .with_metadata(metadata::read(&segments).ok()?);
    let (mut scanlines, row) = (decoder.scanline_output(), size.0 * colours.num_components());
    take(
        metadata::name_the_rest(&segments, Loaded::new(picture)).followed_by(trailer),
        size,
        &mut |mut samples| {
            while !samples.is_empty() {
                let Ok(ScanlineReadStatus::RowsProcessed { rows: rows @ 1.. }) =
                    scanlines.read_scanlines(samples, row)
                else {
                    return None;
                };
                samples = samples.get_mut(rows * row..)?;
            }
            (scanlines.output_scanline() < size.1
                || matches!(scanlines.finish(), Ok(ScanlineStatus::Complete)))
            .then_some(())
        },
    )
}

/// The channels of a file without a change of colour space, for TIFF.
pub(super) fn stored_channels(file: &[u8], limits: &Limits) -> Result<Decoded> {
    let (segments, _) = segments::split(file)?;
    match Frame::find(&segments).and_then(|frame| frame.rarity(&segments)) {
        Some(kind) => Err(Error::format(format!("{kind} is not supported here; convert it to PNG first"))),
        None => decode(file, &segments, None, limits),
    }
}

fn unreadable(cause: DecodeErrors) -> Error {
    Error::format(format!("this JPEG is damaged or of a rare kind: {cause}").trim_end())
}

/// A decoder that has come to the samples, their width and height, and their colours.
type Opened = (JpegDecoder<ZCursor<Vec<u8>>>, (usize, usize), ColorSpace);

/// To decode to these colours, or else to the file's own.
fn open(file: &[u8], segments: &[Segment], colours: Option<ColorSpace>, limits: &Limits) -> Result<Opened> {
    // Cameras leave stray bytes between headers, which harm nothing, so only the samples are read strictly.
    let options = DecoderOptions::default().set_max_width(usize::MAX).set_max_height(usize::MAX);
    let file = ZCursor::new(segments::fence_scans(file, segments));
    let mut decoder = JpegDecoder::new_with_options(file, options.set_strict_mode(false));
    decoder.decode_headers().map_err(unreadable)?;
    let info = decoder.info().ok_or_else(cut_short)?;
    let (width, height) = checked_size(info.width.into(), info.height.into(), limits)?;
    let colours = colours.or(decoder.input_colorspace()).ok_or_else(cut_short)?;
    decoder.set_options(options.set_strict_mode(true).jpeg_set_out_colorspace(colours));
    Ok((decoder, (width, height), colours))
}

fn decode(
    file: &[u8],
    segments: &[Segment],
    colours: Option<ColorSpace>,
    limits: &Limits,
) -> Result<Decoded> {
    let (mut decoder, (width, height), colours) = open(file, segments, colours, limits)?;
    let (samples, channels) = (decoder.decode().map_err(unreadable)?, colours.num_components());
    if samples.len() != width * height * channels {
        return Err(damaged("its channels are not those that it declares"));
    }
    Ok(Decoded { width, height, channels, samples, colours })
}

/// The same samples from several threads, if the file has restarts that allow it, and nothing is amiss.
fn decode_strips(file: &[u8], segments: &[Segment], frame: &Frame, colours: ColorSpace) -> Option<Vec<u8>> {
    let (row, height) = (usize::from(frame.width) * colours.num_components(), usize::from(frame.height));
    if usize::from(frame.width) * height < LEAST_SHARED || height < 2 * STRIP {
        return None;
    }
    let cut = Cut::of(file, segments, frame).filter(|cut| 8 * cut.rows <= STRIP)?;
    let (mut samples, rows) = (vec![0; row * height], STRIP.next_multiple_of(cut.rows));
    prefer_huge(&mut samples);
    let strips = tasks::map(samples.chunks_mut(rows * row).zip((0..).step_by(rows)), |(target, top)| {
        let (strip, first) = cut.strip(top..top + target.len() / row);
        let decoded =
            decode(&strip, &segments::split(&strip).ok()?.0, Some(colours), &Limits::default()).ok()?;
        target.copy_from_slice(decoded.samples.get((top - first) * row..)?.get(..target.len())?);
        Some(())
    });
    strips.iter().all(Option::is_some).then_some(samples)
}

/// Adobe stores what each ink lets through. YCCK has the first three inks as if they were RGB.
fn inks(Decoded { mut samples, colours, channels, .. }: Decoded) -> Result<Samples> {
    if channels != 4 {
        return Err(damaged("its channels are not those that it declares"));
    }
    for pixel in samples.as_chunks_mut::<4>().0 {
        let [y, u, v, _] = pixel.map(|sample| f32::from(sample) / 255.0);
        *pixel = pixel.map(|sample| !sample);
        if colours == ColorSpace::YCCK {
            let inks = yuv::rgb_from_yuv(y, u - 128.0 / 255.0, v - 128.0 / 255.0, yuv::BT_601);
            pixel[..3].copy_from_slice(&inks.map(|ink| (ink * 255.0 + 0.5) as u8));
        }
    }
    Ok(Samples::U8(samples))
}

#[cfg(test)]
mod tests {
    use jpeg_encoder::{ColorType, Encoder, SamplingFactor};

    use super::*;
    use crate::dsp::cpu::noise;

    #[test]
    fn strips_between_restarts_read_as_the_whole_file_does() {
        use SamplingFactor::{F_1_1, F_1_2, F_2_1, F_2_2};
        let (width, height) = (500, 555);
        let samples: Vec<u8> =
            noise(1, 3 * width * height, 30).iter().map(|&value| (value + 99) as u8).collect();
        for (sampling, interval, is_cut) in [
            (F_1_1, 63, true),
            (F_2_2, 32, true),
            (F_2_2, 64, true),
            (F_2_1, 4, true),
            (F_1_2, 21, true),
            (F_2_2, 5, false),
        ] {
            let mut file = Vec::new();
            let mut encoder = Encoder::new(&mut file, 50);
            encoder.set_sampling_factor(sampling);
            encoder.set_restart_interval(interval);
            encoder.encode(&samples, width as u16, height as u16, ColorType::Rgb).unwrap();
            let (segments, _) = segments::split(&file).unwrap();
            let whole = decode(&file, &segments, Some(ColorSpace::RGB), &Limits::default()).unwrap();
            let strips = decode_strips(&file, &segments, &Frame::find(&segments).unwrap(), ColorSpace::RGB);
            assert!(strips == is_cut.then_some(whole.samples), "{sampling:?} {interval}");
        }
    }
}
