//! Converting a picture's colours to sRGB. The output stage does that, but for an ICC profile of lookup tables.

use std::borrow::Cow;

use moxcms::{ColorProfile, DataColorSpace, Layout, TransformOptions};

use super::convert;
use crate::picture::{ColourSpace, Profile, UNSPECIFIED};
use crate::{ColourTags, Error, Metadata, OutputStage, Picture, PixelFormat, Result, Samples, Tag, tasks};

/// Pixels that a thread converts at a time.
const PIECE: usize = 1 << 12;

/// Whether the metadata says that grey or RGB samples stand for other colours than in sRGB, visibly so. Then they look wrong
/// without it.
pub fn differs_from_srgb(metadata: &Metadata) -> bool {
    is_hdr(metadata) || moves_visibly(metadata).unwrap_or(false)
}

/// The grey or RGB picture in sRGB, without its profile and colour chunks. Colours that sRGB lacks are clipped. One that is sRGB
/// already stays as it is. It fails for HDR, which [`OutputStage::srgb`] would tone-map, and for a profile that cannot be read.
pub fn to_srgb(picture: Picture) -> Result<Picture> {
    if picture.format().layout().is_yuv() || is_hdr(picture.metadata()) {
        return Err(Error::format("HDR and YUV cannot be converted to sRGB"));
    }
    if moves_visibly(picture.metadata())? { converted(&picture).map(Cow::into_owned) } else { Ok(picture) }
}

/// Whether its colours are given by an ICC profile's lookup tables, which only [`to_srgb`] follows.
pub fn has_table_profile(metadata: &Metadata) -> bool {
    let ColourTags { primaries, transfer, .. } = ColourTags::of(metadata);
    let has_tables = |bytes| Profile(bytes).has_tables() && !is_hdr(metadata);
    [primaries, transfer] == [UNSPECIFIED; 2] && metadata.get(Tag::ICC).is_some_and(has_tables)
}

fn is_hdr(metadata: &Metadata) -> bool {
    ColourSpace::of(metadata).is_some_and(|space| space.curves[0].is_hdr())
}

fn moves_visibly(metadata: &Metadata) -> Result<bool> {
    const PROBES: [u8; 12] = [200, 60, 60, 60, 180, 60, 60, 60, 200, 100, 100, 100];
    let probes =
        Picture::new(4, 1, PixelFormat::RGB8, Samples::U8(PROBES.into()))?.with_metadata(metadata.clone());
    Ok(converted(&probes)?
        .samples()
        .bytes()
        .iter()
        .zip(PROBES)
        .any(|(found, probe)| found.abs_diff(probe) > 4))
}

fn converted(picture: &Picture) -> Result<Cow<'_, Picture>> {
    match picture.metadata().get(Tag::ICC) {
        Some(profile) if has_table_profile(picture.metadata()) => by_tables(picture, profile).map(Cow::Owned),
        _ if ColourSpace::of(picture.metadata()).is_some() => OutputStage::new().srgb().apply(picture),
        _ => Err(unusable("its profile or its colour tags cannot be read")),
    }
}

fn by_tables(picture: &Picture, profile: &[u8]) -> Result<Picture> {
    let (profile, format) = (ColorProfile::new_from_slice(profile).map_err(unusable)?, picture.format());
    let (channels, colours, peak) = (format.channels(), format.colour_channels(), format.peak());
    // A profile of grey takes each sample alone, even of an RGB picture.
    let (layout, count, each) = if profile.color_space == DataColorSpace::Gray {
        (Layout::Gray, colours, 3)
    } else {
        (Layout::Rgb, 3, 1)
    };
    let transform = profile
        .create_transform_16bit(layout, &ColorProfile::new_srgb(), Layout::Rgb, TransformOptions::default())
        .map_err(unusable)?;
    let own =
        |pixel: &[u16], channel: usize| convert::rescale(pixel[channel.min(colours - 1)], peak, u16::MAX);
    let convert = |pixels: &mut [u16]| {
        let given: Vec<u16> = pixels
            .chunks(channels)
            .flat_map(|pixel| (0..count).map(move |channel| own(pixel, channel)))
            .collect();
        let mut converted = vec![0; given.len() * each];
        transform.transform(&given, &mut converted).map_err(unusable)?;
        for (pixel, converted) in pixels.chunks_mut(channels).zip(converted.chunks(count * each)) {
            let values = converted.iter().step_by(each).map(|&value| convert::rescale(value, u16::MAX, peak));
            pixel[..colours].iter_mut().zip(values).for_each(|(sample, value)| *sample = value);
        }
        Ok(())
    };
    let (mut values, mut metadata) =
        (convert::values(picture.samples()).collect::<Vec<_>>(), picture.metadata().clone());
    tasks::map(values.chunks_mut(PIECE * channels), convert).into_iter().collect::<Result<()>>()?;
    ColourSpace::remove_from(&mut metadata);
    Ok(Picture::new(picture.width(), picture.height(), format, convert::collect(format, values))?
        .with_metadata(metadata))
}

fn unusable(cause: impl std::fmt::Display) -> Error {
    Error::format(format!("its colours cannot be converted: {cause}"))
}
