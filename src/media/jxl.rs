//! JPEG XL, by `jxl-oxide`. It gets only the codestream: the boxes around that are read here, within the limits.

use std::io::Read;

use jxl_oxide::color::{
    ColourEncoding, ColourSpace, EnumColourEncoding, Primaries, TransferFunction, WhitePoint,
};
use jxl_oxide::image::BitDepth;
use jxl_oxide::{AllocTracker, ColorEncodingWithProfile, InitializeResult, JxlImage, RenderingIntent};

use super::boxes::Box;
use super::loaded::{ANIMATED, Loaded, assemble, checked_size, interleaved};
use super::{cmyk, convert, exif, signal, tags};
use crate::error::{cut_short, damaged};
use crate::order::sort_by_key;
use crate::{Error, Limits, Metadata, PixelFormat, Result, Samples, Tag};

const SIGNATURE: &[u8] = b"\xff\x0a";
/// What the decoder may hold for each pixel of the limit, and besides: planes of `f32`, several times over.
const BYTES_PER_PIXEL: u64 = 128;
const OTHER_BYTES: u64 = 64 << 20;

/// The picture is upright already.
pub(super) fn read(file: &[u8], limits: &Limits) -> Result<Loaded> {
    let container = Container::read(file, limits)?;
    let budget = limits.pixels.saturating_mul(BYTES_PER_PIXEL).saturating_add(OTHER_BYTES);
    let tracker = AllocTracker::with_limit(budget.try_into().unwrap_or(usize::MAX));
    let mut decoder = JxlImage::builder().alloc_tracker(tracker).build_uninit();
    decoder.feed_bytes(&container.codestream).map_err(damaged)?;
    let InitializeResult::Initialized(mut image) = decoder.try_init().map_err(damaged)? else {
        return Err(cut_short());
    };
    let (width, height) = checked_size(image.width(), image.height(), limits)?;
    let stated_depth = depth(&image)?;
    if !image.is_loading_done() || image.num_loaded_keyframes() == 0 {
        return Err(cut_short());
    }
    let mut metadata = container.metadata;
    let depth = if choose_colours(&mut image, &mut metadata) { 16 } else { stated_depth };

    let (layout, header) = (image.pixel_format(), &image.image_header().metadata);
    let format = interleaved(layout.channels() - usize::from(layout.has_black()), depth)?;
    let mut samples = samples(&image, format)?;
    if layout.has_black() {
        samples = cmyk::to_rgb(&samples, format, cmyk::profile(image.original_icc()))?;
    }
    let is_tone_mapped =
        header.xyb_encoded && header.tone_mapping.intensity_target > 255.0 && image.hdr_type().is_none();
    let mut loaded = Loaded::new(assemble(width, height, format, samples)?.with_metadata(metadata));
    loaded.dropped_metadata = container.dropped;
    Ok(loaded
        .converted(layout.has_black().then(|| cmyk::warning(true)))
        .warn_if(image.num_loaded_keyframes() > 1, ANIMATED)
        .warn_if(container.has_gain_map, "only the main picture is kept, not its gain map")
        .warn_if(is_tone_mapped, "its highlights are compressed to those of an SDR screen")
        .warn_if(
            header.ec_info.len() > usize::from(layout.has_alpha()) + usize::from(layout.has_black()),
            "extra channels other than alpha are not kept",
        ))
}

/// The bits that hold both colour and alpha.
fn depth(image: &JxlImage) -> Result<u8> {
    let header = &image.image_header().metadata;
    let alpha = header.alpha().map(|index| header.ec_info[index].bit_depth);
    [header.bit_depth].into_iter().chain(alpha).try_fold(8, |most, depth| match depth {
        BitDepth::IntegerSample { bits_per_sample: bits @ ..=16 } => Ok(most.max(bits as u8)),
        _ => Err(Error::format("floating-point samples and those of over 16 bits are not supported")),
    })
}

/// Notes the colours of the samples, and tells whether they are wider than the file's own.
///
/// A lossy file is in XYB, and its profile only says what it was made from. If that is more than primaries and a curve,
/// the samples are given in BT.2020, which clips next to nothing.
fn choose_colours(image: &mut JxlImage, metadata: &mut Metadata) -> bool {
    let header = image.image_header().metadata.colour_encoding.clone();
    let (is_xyb, brightest) = (
        image.image_header().metadata.xyb_encoded,
        image.image_header().metadata.tone_mapping.intensity_target,
    );
    let (profile, encoding) = match header {
        ColourEncoding::Enum(encoding) => (None, Some(encoding)),
        ColourEncoding::IccProfile(_) => (image.original_icc(), None),
    };
    let is_simple = |profile| {
        ColorEncodingWithProfile::with_icc(profile).is_ok_and(|parsed| parsed.icc_profile().is_empty())
    };
    if let Some(profile) = profile.filter(|profile| !is_xyb || is_simple(profile)) {
        metadata.set(Tag::ICC, profile);
        return false;
    }
    let Some(encoding) = encoding else {
        if !image.pixel_format().is_grayscale() {
            let srgb = EnumColourEncoding::srgb(RenderingIntent::Relative);
            image.request_color_encoding(EnumColourEncoding { primaries: Primaries::Bt2100, ..srgb });
            metadata.set(Tag::ICC, image.rendered_icc());
        }
        return true;
    };
    let primaries = match (encoding.white_point, encoding.primaries) {
        (WhitePoint::D65, _) if encoding.colour_space == ColourSpace::Grey => Some(1),
        (WhitePoint::D65, Primaries::P3) => Some(12),
        (WhitePoint::D65, primaries) => primaries.cicp(),
        _ => None,
    };
    match (primaries, encoding.tf) {
        (Some(1), TransferFunction::Srgb) => {}
        (Some(primaries), TransferFunction::Pq | TransferFunction::Hlg) => {
            let is_pq = encoding.tf == TransferFunction::Pq;
            signal::describe_picture(primaries, if is_pq { 16 } else { 18 }, metadata);
            // The default and the most that PQ holds say nothing of this picture.
            if is_pq && brightest > 255.0 && brightest < 10_000.0 {
                metadata.set(tags::LIGHT_LEVEL, [((brightest * 1e4) as u32).to_be_bytes(), [0; 4]].concat());
            }
        }
        _ => metadata.set(Tag::ICC, image.rendered_icc()),
    }
    false
}

/// The first frame, with straight alpha. Inks count up from bare paper.
fn samples(image: &JxlImage, format: PixelFormat) -> Result<Samples> {
    let header = &image.image_header().metadata;
    let is_premultiplied =
        header.alpha().and_then(|index| header.ec_info[index].alpha_associated()) == Some(true);
    let frame = image.render_frame(0).map_err(damaged)?;
    let (mut stream, peak, is_cmyk) =
        (frame.stream(), f32::from(format.peak()), image.pixel_format().has_black());
    let channels = stream.channels() as usize;
    if channels != image.pixel_format().channels() {
        return Err(damaged("its channels are not those that it declares"));
    }
    let (mut row, colours) =
        (vec![0.0f32; stream.width() as usize * channels], channels - usize::from(format.has_alpha()));
    let rows = (0..stream.height()).flat_map(|_| {
        stream.write_to_buffer(&mut row);
        for pixel in row.chunks_exact_mut(channels).filter(|_| is_premultiplied || is_cmyk) {
            let alpha =
                Some(pixel[channels - 1]).filter(|&alpha| is_premultiplied && alpha > 0.0).unwrap_or(1.0);
            pixel[..colours]
                .iter_mut()
                .for_each(|level| *level = if is_cmyk { 1.0 - *level / alpha } else { *level / alpha });
        }
        row.iter().map(|level| (level.clamp(0.0, 1.0) * peak + 0.5) as u16).collect::<Vec<_>>()
    });
    Ok(convert::collect(format, rows))
}

/// The boxes of ISO/IEC 18181-2.
#[derive(Default)]
struct Container {
    codestream: Vec<u8>,
    metadata: Metadata,
    dropped: Vec<String>,
    has_gain_map: bool,
}

impl Container {
    fn read(file: &[u8], limits: &Limits) -> Result<Self> {
        if file.starts_with(SIGNATURE) {
            return Ok(Self { codestream: file.to_vec(), ..Self::default() });
        }
        let (mut container, mut pieces, mut end) = (Self::default(), Vec::new(), 0);
        for Box { name, body, at } in Box::file(file).children() {
            end = at + body.len();
            let packed = body.split_first_chunk().filter(|_| &name == b"brob");
            let name = packed.map_or(name, |(&name, _)| name);
            let tag = if &name == b"Exif" { Tag::EXIF } else { Tag::XMP };
            match &name {
                b"jxlc" => pieces.push((0, body)),
                // The top bit of a piece's number marks the last.
                b"jxlp" => pieces.extend(
                    body.split_first_chunk().map(|(&number, piece)| (u32::from_be_bytes(number) << 1, piece)),
                ),
                b"Exif" | b"xml " if container.metadata.get(tag).is_none() => {
                    let bytes =
                        packed.map_or_else(|| Ok(body.to_vec()), |(_, packed)| expand(packed, limits))?;
                    container.metadata.set(tag, if tag == Tag::EXIF { exif::in_box(&bytes) } else { &bytes });
                }
                b"jhgm" => container.has_gain_map = true,
                b"JXL " | b"ftyp" | b"jxll" | b"jxli" | b"free" => {}
                _ if container.dropped.len() >= 8 => {}
                b"jbrd" => container.dropped.push("the data that rebuilds its source JPEG".to_owned()),
                b"jumb" => container.dropped.push("content credentials".to_owned()),
                _ => container.dropped.push(format!("the box {}", name.escape_ascii())),
            }
        }
        sort_by_key(&mut pieces, |&(number, _)| number);
        container.codestream = pieces.into_iter().flat_map(|(_, piece)| piece).copied().collect();
        if file[end..].iter().any(|&byte| byte != 0) || !container.codestream.starts_with(SIGNATURE) {
            return Err(cut_short());
        }
        Ok(container)
    }
}

fn expand(packed: &[u8], limits: &Limits) -> Result<Vec<u8>> {
    let (mut bytes, reader) = (Vec::new(), brotli_decompressor::Decompressor::new(packed, 1 << 12));
    reader.take((limits.metadata_bytes as u64).saturating_add(1)).read_to_end(&mut bytes).map_err(damaged)?;
    limits.check_metadata(bytes.len()).map(|()| bytes)
}
