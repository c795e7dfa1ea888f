//! TIFF, straight from the `tiff` crate: `image` takes no palette, no grey with alpha and no
//! 2- or 4-bit samples.

use std::io::{Cursor, Write};

use image::metadata::Orientation;
use tiff::decoder::{BufferLayoutPreference, Decoder, DecodingResult};
use tiff::encoder::{TiffEncoder, TiffValue, colortype};
use tiff::tags::{ExtraSamples, Tag as Field};
use tiff::{ColorType, TiffError, TiffResult};

use super::read::{Loaded, assemble, checked_size, damaged, interleaved, read_error};
use super::{convert, orientation};
use crate::{Error, Layout, Limits, Metadata, Picture, PixelFormat, Result, Samples, Tag};

const BLACK_IS_ZERO: u16 = 1;
const PALETTE: u16 = 3;

/// What the stored samples mean, where they are not the picture's own.
enum Model {
    Direct,
    /// All the reds, all the greens and all the blues, in 16 bits.
    Palette(Vec<u16>),
    Cmyk,
    YCbCr,
}

pub(super) fn read(bytes: &mut [u8], limits: &Limits) -> Result<Loaded> {
    let has_palette = disguise_palette(bytes).is_some();
    let mut decoder = Decoder::new(Cursor::new(&*bytes)).map_err(tiff_error)?;
    let (width, height) = decoder.dimensions().map_err(tiff_error)?;
    let (width, height) = checked_size(width, height, limits)?;
    let mut budget = tiff::decoder::Limits::default();
    budget.decoding_buffer_size = budget.decoding_buffer_size.max((width * height).saturating_mul(10));
    budget.intermediate_buffer_size = budget.intermediate_buffer_size.max(bytes.len());
    let mut decoder = decoder.with_limits(budget);

    let kinds =
        decoder.find_tag_unsigned_vec::<u16>(Field::SampleFormat).map_err(tiff_error)?.unwrap_or_default();
    if kinds.iter().any(|&kind| kind != 1) {
        return Err(Error::format(
            "floating-point and signed samples are not supported; convert it to 16 bits",
        ));
    }
    let colour = decoder.colortype().map_err(tiff_error)?;
    let (model, channels) = match colour {
        _ if ![1, 2, 4, 8, 16].contains(&colour.bit_depth()) => return Err(unsupported(colour)),
        ColorType::Gray(_) if has_palette => {
            (Model::Palette(decoder.get_tag_u16_vec(Field::ColorMap).map_err(tiff_error)?), 3)
        }
        ColorType::Gray(_) => (Model::Direct, 1),
        ColorType::Multiband { num_samples: 2, .. } if !has_palette => (Model::Direct, 2),
        ColorType::RGB(_) => (Model::Direct, 3),
        ColorType::RGBA(_) => (Model::Direct, 4),
        ColorType::CMYK(_) => (Model::Cmyk, 3),
        ColorType::YCbCr(8) => (Model::YCbCr, 3),
        _ => return Err(unsupported(colour)),
    };
    let format = interleaved(channels, colour.bit_depth().max(8))?;
    let mut buffer = DecodingResult::U8(Vec::new());
    let layout = decoder.read_image_to_buffer(&mut buffer).map_err(tiff_error)?;
    let stored = unpack(buffer, &layout, colour, width, height)?;
    let mut samples = interpret(stored, &model, colour.bit_depth(), format)?;
    let extras =
        decoder.find_tag_unsigned_vec::<u16>(Field::ExtraSamples).map_err(tiff_error)?.unwrap_or_default();
    if format.has_alpha() && extras.first() == Some(&ExtraSamples::AssociatedAlpha.to_u16()) {
        samples = divide_by_alpha(&samples, format);
    }

    let mut metadata = Metadata::default();
    if decoder.find_tag(Field::IccProfile).map_err(tiff_error)?.is_some() {
        metadata.set(Tag::ICC, decoder.get_tag_u8_vec(Field::IccProfile).map_err(tiff_error)?);
    }
    let turn =
        decoder.find_tag_unsigned(Field::Orientation).map_err(tiff_error)?.and_then(Orientation::from_exif);
    let picture = assemble(width, height, format, samples)?.with_metadata(metadata);
    Ok(Loaded::new(orientation::apply(picture, turn.unwrap_or(Orientation::NoTransforms))?)
        .warn_if(decoder.more_images(), "only the first page or frame of this TIFF is kept")
        .warn_if(
            decoder.find_tag(Field::ExifDirectory).map_err(tiff_error)?.is_some(),
            "the EXIF of a TIFF file is not kept",
        ))
}

fn unsupported(colour: ColorType) -> Error {
    Error::format(format!("TIFF samples of the kind {colour:?} are not supported; convert it to PNG"))
}

/// The decoder refuses palettes, so a file that has one is relabelled as grey, to give its indices.
fn disguise_palette(bytes: &mut [u8]) -> Option<()> {
    let word = if bytes.starts_with(b"II") { u16::to_le_bytes } else { u16::to_be_bytes };
    // The sizes of the directory's count, of an entry, and of an entry before its value.
    let (count, entry, before_value) = if bytes.get(2..4)? == word(42) { (2, 12, 8) } else { (8, 20, 12) };
    let directory = Decoder::new(Cursor::new(&*bytes)).ok()?.ifd_pointer()?.0;
    let entries = bytes.get_mut(usize::try_from(directory).ok()?..)?.get_mut(count..)?;
    let name = word(Field::PhotometricInterpretation.to_u16());
    let found = entries.chunks_exact_mut(entry).find(|entry| entry.starts_with(&name))?;
    let value = &mut found[before_value..][..2];
    (*value == word(PALETTE)).then(|| value.copy_from_slice(&word(BLACK_IS_ZERO)))
}

/// Gives each sample a byte or word of its own, with the channels interleaved.
fn unpack(
    buffer: DecodingResult,
    layout: &BufferLayoutPreference,
    colour: ColorType,
    width: usize,
    height: usize,
) -> Result<Samples> {
    let (bits, channels) = (usize::from(colour.bit_depth()), usize::from(colour.num_samples()));
    let (length, samples) = match buffer {
        DecodingResult::U8(bytes) if bits == 8 && layout.planes == 1 => return Ok(Samples::U8(bytes)),
        DecodingResult::U16(words) if layout.planes == 1 => return Ok(Samples::U16(words)),
        DecodingResult::U8(bytes) => (bytes.len(), Samples::U8(bytes)),
        DecodingResult::U16(words) => (words.len(), Samples::U16(words)),
        _ => return Err(unsupported(colour)),
    };
    let unit = bits.max(8);
    let (planes, in_plane) = if layout.planes > 1 { (channels, 1) } else { (1, channels) };
    let row = (width * in_plane * bits).div_ceil(unit);
    if length < row * height * planes {
        return Err(damaged("a plane is missing"));
    }
    let sample = |index: usize| {
        let (pixel, channel) = (index / channels, index % channels);
        let bit = (pixel % width * in_plane + channel % in_plane) * bits;
        let packed =
            convert::value(&samples, (channel / in_plane * height + pixel / width) * row + bit / unit);
        packed >> (unit - bits - bit % unit) & u16::MAX >> (16 - bits)
    };
    Ok(convert::collect(interleaved(1, unit as u8)?, (0..width * height * channels).map(sample)))
}

fn interpret(stored: Samples, model: &Model, bits: u8, format: PixelFormat) -> Result<Samples> {
    let (stored_peak, peak) = (u16::MAX >> (16 - bits), format.peak());
    if matches!(model, Model::Direct) && stored_peak == peak {
        return Ok(stored);
    }
    let values = convert::values(&stored);
    let scaled = |sample| convert::rescale(sample, stored_peak, peak);
    Ok(match model {
        Model::Direct => convert::collect(format, values.map(scaled)),
        Model::Palette(map) if map.len() != 3 << bits => {
            return Err(damaged("its palette has the wrong size"));
        }
        Model::Palette(map) => {
            // Writers widen 8-bit colours by 256 or by 257: the high byte is right for both.
            let colour =
                |index| [0, 1, 2].map(|c| map[(c << bits) + usize::from(index)] >> (16 - format.depth()));
            convert::collect(format, values.flat_map(colour))
        }
        Model::Cmyk => {
            let light: Vec<u16> = values.map(|ink| peak - scaled(ink)).collect();
            let rgb = |&[c, m, y, k]: &[u16; 4]| [c, m, y].map(|light| convert::rescale(light, peak, k));
            convert::collect(format, light.as_chunks().0.iter().flat_map(rgb))
        }
        Model::YCbCr => {
            let values: Vec<u16> = values.collect();
            let rgb = |pixel: &[u16; 3]| {
                let [y, u, v] = pixel.map(|sample| f32::from(sample) / 255.0);
                let centre = 128.0 / 255.0;
                convert::rgb_from_yuv(y, u - centre, v - centre, convert::BT_601)
                    .map(|level| (level * 255.0 + 0.5) as u16)
            };
            convert::collect(format, values.as_chunks().0.iter().flat_map(rgb))
        }
    })
}

/// Undoes TIFF's "associated" alpha, by which colours are stored multiplied.
fn divide_by_alpha(samples: &Samples, format: PixelFormat) -> Samples {
    let mut values: Vec<u16> = convert::values(samples).collect();
    for pixel in values.chunks_exact_mut(format.channels()) {
        if let [colours @ .., alpha @ 1..=u16::MAX] = pixel {
            colours.iter_mut().for_each(|c| *c = convert::rescale((*c).min(*alpha), *alpha, format.peak()));
        }
    }
    convert::collect(format, values)
}

/// Writes an interleaved picture of 8 or 16 bits.
pub(super) fn write(picture: &Picture, metadata: &Metadata, sink: &mut dyn Write) -> Result<()> {
    let file = match (picture.format().layout(), picture.samples()) {
        (Layout::Grey, Samples::U8(samples)) => encode::<colortype::Gray8>(picture, metadata, samples),
        (Layout::Grey, Samples::U16(samples)) => encode::<colortype::Gray16>(picture, metadata, samples),
        (_, Samples::U8(samples)) => encode::<colortype::RGB8>(picture, metadata, samples),
        (_, Samples::U16(samples)) => encode::<colortype::RGB16>(picture, metadata, samples),
    };
    Ok(sink.write_all(&file.map_err(Error::format)?)?)
}

/// The encoder seeks, which a pipe cannot, so the file is put together in memory.
fn encode<C>(picture: &Picture, metadata: &Metadata, samples: &[C::Inner]) -> TiffResult<Vec<u8>>
where
    C: colortype::ColorType,
    [C::Inner]: TiffValue,
{
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file)?;
    let mut image = encoder.new_image::<C>(picture.width() as u32, picture.height() as u32)?;
    if picture.format().has_alpha() {
        image.extra_samples(&[ExtraSamples::UnassociatedAlpha])?;
    }
    if let Some(profile) = metadata.get(Tag::ICC) {
        image.encoder().write_tag::<&[u8]>(Field::IccProfile, profile)?;
    }
    image.write_data(samples)?;
    Ok(file.into_inner())
}

fn tiff_error(error: TiffError) -> Error {
    match error {
        TiffError::IoError(error) => read_error(error),
        TiffError::UnsupportedError(error) => {
            Error::format(format!("this kind of TIFF is not supported: {error}"))
        }
        TiffError::LimitsExceeded => Error::limit("a part of this TIFF is too large for its picture"),
        other => damaged(other),
    }
}
