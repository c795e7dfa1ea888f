//! Inks to sRGB: through the file's profile if it has one, else as if each ink were a perfect filter.

use super::convert;
use crate::tasks;
use crate::{Error, PixelFormat, Result, Samples};
use moxcms::{ColorProfile, Layout, TransformOptions};

/// Pixels that a thread converts at a time.
const PIECE: usize = 1 << 12;

pub(super) fn warning(has_profile: bool) -> &'static str {
    match has_profile {
        true => "CMYK is converted to sRGB through its profile",
        false => "CMYK is converted to RGB without a profile, so colours may shift",
    }
}

/// The profile, if it describes inks.
pub(super) fn profile(profile: Option<&[u8]>) -> Option<&[u8]> {
    profile.filter(|profile| profile.get(16..20) == Some(b"CMYK"))
}

/// `inks` has four samples for each pixel, where 0 is bare paper, and then alpha if `format` has it.
pub(super) fn to_rgb(inks: &Samples, format: PixelFormat, profile: Option<&[u8]>) -> Result<Samples> {
    let unusable = |cause| Error::format(format!("its CMYK profile cannot be used: {cause}"));
    let through = |profile| {
        let (from, to) = (ColorProfile::new_from_slice(profile)?, ColorProfile::new_srgb());
        // This layout stands for any four channels.
        from.create_transform_16bit(Layout::Rgba, &to, Layout::Rgb, TransformOptions::default())
    };
    let transform = profile.map(through).transpose().map_err(unusable)?;
    let (peak, channels) = (format.peak(), format.channels());
    let mut pixels = vec![0; convert::count(inks) / (channels + 1) * channels];
    let convert_piece = |(piece, pixels): (usize, &mut [u16])| {
        let sample =
            |pixel: usize, channel| convert::value(inks, (piece * PIECE + pixel) * (channels + 1) + channel);
        let count = pixels.len() / channels;
        let mut colours = vec![0; 3 * count];
        if let Some(transform) = &transform {
            let wide = (0..4 * count).map(|at| convert::rescale(sample(at / 4, at % 4), peak, u16::MAX));
            transform.transform(&wide.collect::<Vec<_>>(), &mut colours)?;
        }
        for (at, pixel) in pixels.chunks_exact_mut(channels).enumerate() {
            for (channel, value) in pixel.iter_mut().enumerate() {
                *value = match (channel, &transform) {
                    (3, _) => sample(at, 4),
                    (_, Some(_)) => convert::rescale(colours[3 * at + channel], u16::MAX, peak),
                    (_, None) => convert::rescale(peak - sample(at, channel), peak, peak - sample(at, 3)),
                };
            }
        }
        Ok(())
    };
    tasks::map(pixels.chunks_mut(PIECE * channels).enumerate(), convert_piece)
        .into_iter()
        .collect::<Result<(), _>>()
        .map_err(unusable)?;
    Ok(convert::collect(format, pixels))
}
