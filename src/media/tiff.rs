//! TIFF, straight from the `tiff` crate: `image` takes no palette, no grey with alpha and no
//! 2- or 4-bit samples.

use std::io::{Cursor, Write};

use image::metadata::Orientation;
use tiff::decoder::{Decoder, DecodingResult, ifd::Value};
use tiff::encoder::{TiffEncoder, TiffValue, colortype};
use tiff::tags::{ExtraSamples, Tag as Field};
use tiff::{ColorType, TiffError, TiffResult};

use super::loaded::{Loaded, assemble, checked_size, interleaved, profile_and_exif, read_error};
use super::{convert, orientation, yuv};
use crate::error::damaged;
use crate::{Error, Layout, Limits, Metadata, Picture, PixelFormat, Result, Samples, Tag};

const BLACK_IS_ZERO: u16 = 1;
const PALETTE: u16 = 3;
const PLANAR: u16 = 2;

const XMP: Field = Field::Unknown(700);
const IPTC: Field = Field::Unknown(33723);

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
    let is_planar =
        decoder.find_tag_unsigned(Field::PlanarConfiguration).map_err(tiff_error)? == Some(PLANAR);
    let stored = match colour.bit_depth() {
        8 | 16 if is_planar => read_planes(&mut decoder, colour, width, height)?,
        8 | 16 => samples_of(decoder.read_image())?,
        _ if colour.num_samples() == 1 => {
            unpack(&samples_of(decoder.read_image())?, colour.bit_depth().into(), width)
        }
        _ => return Err(unsupported(colour)),
    };
    let mut samples = interpret(stored, &model, colour.bit_depth(), format)?;
    let extras =
        decoder.find_tag_unsigned_vec::<u16>(Field::ExtraSamples).map_err(tiff_error)?.unwrap_or_default();
    if format.has_alpha() && extras.first() == Some(&ExtraSamples::AssociatedAlpha.to_u16()) {
        samples = divide_by_alpha(&samples, format);
    }

    let profile =
        decoder.find_tag(Field::IccProfile).and_then(|found| found.map(Value::into_u8_vec).transpose());
    let metadata = profile_and_exif(profile.map_err(tiff_error)?, None);
    let turn =
        decoder.find_tag_unsigned(Field::Orientation).map_err(tiff_error)?.and_then(Orientation::from_exif);
    let picture = assemble(width, height, format, samples)?.with_metadata(metadata);
    let mut loaded = Loaded::new(orientation::apply(picture, turn.unwrap_or(Orientation::NoTransforms))?);
    for (field, name) in [(Field::ExifDirectory, "EXIF"), (XMP, "XMP"), (IPTC, "IPTC")] {
        let is_absent = matches!(decoder.find_tag(field), Ok(None));
        loaded = loaded.dropped_if(!is_absent, name);
    }
    Ok(loaded.warn_if(decoder.more_images(), "only the first page or frame of this TIFF is kept"))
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

fn samples_of(result: TiffResult<DecodingResult>) -> Result<Samples> {
    match result.map_err(tiff_error)? {
        DecodingResult::U8(bytes) => Ok(Samples::U8(bytes)),
        DecodingResult::U16(words) => Ok(Samples::U16(words)),
        _ => Err(damaged("its samples are not of the depth that it declares")),
    }
}

/// Interleaves channels that are stored one after the other. It goes strip by strip or tile by tile,
/// because the decoder's own loop panics on tiles that overhang the bottom.
fn read_planes(
    decoder: &mut Decoder<Cursor<&[u8]>>,
    colour: ColorType,
    width: usize,
    height: usize,
) -> Result<Samples> {
    let channels = usize::from(colour.num_samples());
    let (chunk_width, chunk_height) = decoder.chunk_dimensions();
    let (chunk_width, chunk_height) = (chunk_width.max(1) as usize, chunk_height.max(1) as usize);
    let (across, down) = (width.div_ceil(chunk_width), height.div_ceil(chunk_height));
    let mut values = vec![0; width * height * channels];
    for index in 0..across * down * channels {
        let chunk = samples_of(decoder.read_chunk(index as u32))?;
        let (left, top) = (index % across * chunk_width, index / across % down * chunk_height);
        let columns = left..width.min(left + chunk_width);
        let pixels = (top..height).flat_map(|y| columns.clone().map(move |x| y * width + x));
        for (pixel, value) in pixels.zip(convert::values(&chunk)) {
            values[pixel * channels + index / (across * down)] = value;
        }
    }
    Ok(convert::collect(interleaved(1, colour.bit_depth())?, values))
}

/// Gives each sample of 1, 2 or 4 bits a byte of its own. Rows start on whole bytes.
fn unpack(packed: &Samples, bits: usize, width: usize) -> Samples {
    let spread = |byte: u16| (1..=8 / bits).map(move |place| byte >> (8 - place * bits) & ((1 << bits) - 1));
    let padded = width.next_multiple_of(8 / bits);
    let samples = convert::values(packed).flat_map(spread).enumerate().filter(|(at, _)| at % padded < width);
    convert::collect(PixelFormat::GREY8, samples.map(|(_, sample)| sample))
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
                yuv::rgb_from_yuv(y, u - centre, v - centre, yuv::BT_601)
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
