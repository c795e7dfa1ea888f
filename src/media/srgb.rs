//! Converting a picture's colours to sRGB, by its ICC profile or by PNG's colour chunks.

use std::sync::Arc;

use moxcms::{
    ColorPrimaries, ColorProfile, DataColorSpace, Layout, Transform16BitExecutor, TransformOptions, XyY,
    curve_from_gamma,
};

use super::convert;
use super::tags::{CHROMATICITIES, COLOUR_CHUNKS};
use crate::picture::UNSPECIFIED;
use crate::{ColourTags, Error, Metadata, Picture, PixelFormat, Result, Tag, tasks};

/// Pixels that a thread converts at a time.
const PIECE: usize = 1 << 12;

/// Whether the metadata says that grey or RGB samples stand for other colours than in sRGB, visibly so. Then they look wrong
/// without it.
pub fn differs_from_srgb(metadata: &Metadata) -> bool {
    is_hdr(metadata) || Conversion::needed(metadata).is_ok_and(|conversion| conversion.is_some())
}

/// The grey or RGB picture in sRGB, without its profile and colour chunks. Colours that sRGB lacks are clipped. One that is sRGB
/// already stays as it is. It fails for HDR, and for a profile that cannot be read.
pub fn to_srgb(picture: Picture) -> Result<Picture> {
    let (format, mut metadata) = (picture.format(), picture.metadata().clone());
    if format.layout().is_yuv() || is_hdr(&metadata) {
        return Err(Error::format("HDR and YUV cannot be converted to sRGB"));
    }
    let Some(conversion) = Conversion::needed(&metadata)? else { return Ok(picture) };
    COLOUR_CHUNKS.into_iter().chain([Tag::ICC, Tag::COLOUR]).for_each(|tag| drop(metadata.remove(tag)));
    let mut values: Vec<u16> = convert::values(picture.samples()).collect();
    let pieces =
        tasks::map(values.chunks_mut(PIECE * format.channels()), |pixels| conversion.apply(format, pixels));
    pieces.into_iter().collect::<Result<()>>()?;
    Ok(Picture::new(picture.width(), picture.height(), format, convert::collect(format, values))?
        .with_metadata(metadata))
}

fn is_hdr(metadata: &Metadata) -> bool {
    matches!(ColourTags::of(metadata).transfer, 16 | 18)
}

/// In PNG's order of precedence. `None` stands for sRGB.
fn profile(metadata: &Metadata) -> Result<Option<ColorProfile>> {
    let (ColourTags { primaries, transfer, .. }, mut profile) =
        (ColourTags::of(metadata), ColorProfile::new_srgb());
    profile.cicp = None;
    let fractions = |tag| {
        Some(
            metadata
                .get(tag)?
                .as_chunks()
                .0
                .iter()
                .map(|&bytes| u32::from_be_bytes(bytes) as f32 / 1e5)
                .collect::<Vec<_>>(),
        )
    };
    let (mut curve, white) = (None, |x: f32, y: f32| XyY::new(x.into(), y.into(), 1.0));
    if [primaries, transfer] != [UNSPECIFIED; 2] {
        if primaries != UNSPECIFIED {
            profile.update_rgb_colorimetry_from_cicp(moxcms::CicpProfile {
                color_primaries: primaries.try_into().map_err(unusable)?,
                transfer_characteristics: moxcms::TransferCharacteristics::Srgb,
                matrix_coefficients: moxcms::MatrixCoefficients::Identity,
                full_range: true,
            });
            profile.cicp = None;
        }
        // Screens show the transfers of video as they do sRGB's.
        if !matches!(transfer, 1 | UNSPECIFIED | 6 | 13..=15) {
            curve = Some(
                moxcms::TransferCharacteristics::try_from(transfer)
                    .and_then(TryInto::try_into)
                    .map_err(unusable)?,
            );
        }
    } else if let Some(bytes) = metadata.get(Tag::ICC) {
        return ColorProfile::new_from_slice(bytes).map(Some).map_err(unusable);
    } else if metadata.get(Tag(*b"sRGB")).is_some() {
        return Ok(None);
    } else {
        let (gamma, points) = (fractions(Tag(*b"gAMA")), fractions(CHROMATICITIES));
        if let Some(&[gamma @ (0.01..0.45 | 0.46..100.0)]) = gamma.as_deref() {
            curve = Some(curve_from_gamma(1.0 / gamma));
        }
        if let Some(&[x, y, rx, ry, gx, gy, bx, by]) = points.as_deref() {
            let [red, green, blue] =
                [(rx, ry), (gx, gy), (bx, by)].map(|(x, y)| moxcms::Chromaticity::new(x, y));
            profile.update_rgb_colorimetry(white(x, y), ColorPrimaries { red, green, blue });
        } else if curve.is_none() {
            return Ok(None);
        }
    }
    if curve.is_some() {
        (profile.red_trc, profile.green_trc, profile.blue_trc) = (curve.clone(), curve.clone(), curve);
    }
    Ok(Some(profile))
}

/// A profile's way to sRGB.
struct Conversion {
    transform: Arc<Transform16BitExecutor>,
    /// Whether it takes each sample alone.
    is_grey: bool,
}

impl Conversion {
    /// There is none unless a few colours move visibly.
    fn needed(metadata: &Metadata) -> Result<Option<Self>> {
        const PROBES: [u16; 12] = [200, 60, 60, 60, 180, 60, 60, 60, 200, 100, 100, 100];
        let Some(profile) = profile(metadata)? else { return Ok(None) };
        let (conversion, mut colours) = (Self::new(&profile)?, PROBES);
        conversion.apply(PixelFormat::RGB8, &mut colours)?;
        Ok(colours.iter().zip(PROBES).any(|(found, probe)| found.abs_diff(probe) > 4).then_some(conversion))
    }

    fn new(profile: &ColorProfile) -> Result<Self> {
        let is_grey = profile.color_space == DataColorSpace::Gray;
        let layout = if is_grey { Layout::Gray } else { Layout::Rgb };
        let transform = profile.create_transform_16bit(
            layout,
            &ColorProfile::new_srgb(),
            Layout::Rgb,
            TransformOptions::default(),
        );
        Ok(Self { transform: transform.map_err(unusable)?, is_grey })
    }

    /// A grey picture's chunks make a profile of RGB, and an RGB picture's profile may be of grey.
    fn apply(&self, format: PixelFormat, pixels: &mut [u16]) -> Result<()> {
        let (channels, colours, peak) = (format.channels(), format.colour_channels(), format.peak());
        let (count, each) = if self.is_grey { (colours, 3) } else { (3, 1) };
        let own =
            |pixel: &[u16], channel: usize| convert::rescale(pixel[channel.min(colours - 1)], peak, u16::MAX);
        let given: Vec<u16> = pixels
            .chunks(channels)
            .flat_map(|pixel| (0..count).map(move |channel| own(pixel, channel)))
            .collect();
        let mut converted = vec![0; given.len() * each];
        self.transform.transform(&given, &mut converted).map_err(unusable)?;
        for (pixel, converted) in pixels.chunks_mut(channels).zip(converted.chunks(count * each)) {
            let values = converted.iter().step_by(each).map(|&value| convert::rescale(value, u16::MAX, peak));
            pixel[..colours].iter_mut().zip(values).for_each(|(sample, value)| *sample = value);
        }
        Ok(())
    }
}

fn unusable(cause: moxcms::CmsError) -> Error {
    Error::format(format!("its colours cannot be converted: {cause}"))
}
