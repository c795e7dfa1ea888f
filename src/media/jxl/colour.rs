//! The colours of a JPEG XL picture, as metadata.
//!
//! A lossy file is in XYB, and a profile there only says what it was made from. The decoder then gives linear sRGB,
//! unclipped, which is brought back to that profile here.

use jxl::api::{
    JxlBasicInfo, JxlColorEncoding, JxlColorProfile, JxlPrimaries, JxlTransferFunction, JxlWhitePoint,
};
use moxcms::{ColorProfile, DataColorSpace};

use crate::media::loaded::interleaved;
use crate::media::signal;
use crate::{Error, Metadata, PixelFormat, Result, Tag};

/// The peak of an SDR picture, in cd/m2.
const SDR_PEAK: f32 = 255.0;

/// Notes colours that need no conversion: by code points if they are HDR, and by a profile unless they are sRGB.
pub(super) fn describe(profile: &JxlColorProfile, info: &JxlBasicInfo, metadata: &mut Metadata) {
    use JxlColorEncoding::{GrayscaleColorSpace, RgbColorSpace};
    let primaries = match profile {
        JxlColorProfile::Simple(GrayscaleColorSpace { white_point: JxlWhitePoint::D65, .. }) => Some(1),
        JxlColorProfile::Simple(RgbColorSpace { white_point: JxlWhitePoint::D65, primaries, .. }) => {
            match primaries {
                JxlPrimaries::SRGB => Some(1),
                JxlPrimaries::BT2100 => Some(9),
                JxlPrimaries::P3 => Some(12),
                JxlPrimaries::Chromaticities { .. } => None,
            }
        }
        _ => None,
    };
    match primaries.zip(profile.transfer_function()) {
        Some((1, JxlTransferFunction::SRGB)) => {}
        Some((primaries, JxlTransferFunction::HLG)) => signal::describe_picture(primaries, 18, metadata),
        Some((primaries, JxlTransferFunction::PQ)) => {
            signal::describe_picture(primaries, 16, metadata);
            // The two defaults say nothing of this picture.
            let peak = info.tone_mapping.intensity_target;
            if peak > SDR_PEAK && peak < 10_000.0 {
                metadata.set(Tag::LIGHT_LEVEL, [((peak * 1e4) as u32).to_be_bytes(), [0; 4]].concat());
            }
        }
        _ => profile.try_as_icc().into_iter().for_each(|bytes| metadata.set(Tag::ICC, bytes.into_owned())),
    }
}

/// From linear sRGB to the levels of a profile of primaries and curves.
pub(super) struct FromLinear {
    matrix: [[f32; 3]; 3],
    /// For each channel, the light halfway from each level to the next.
    bounds: Vec<Vec<f32>>,
}

impl FromLinear {
    /// For the file's own profile, or else for one that clips next to nothing, at 16 bits. Notes that profile.
    pub fn choose(
        own: &JxlColorProfile,
        info: &JxlBasicInfo,
        format: &mut PixelFormat,
        metadata: &mut Metadata,
    ) -> Result<Self> {
        if info.tone_mapping.intensity_target > SDR_PEAK {
            return Err(Error::format(
                "lossy JPEG XL with an HDR profile is not supported; convert it to PNG first",
            ));
        }
        let mut wide = JxlColorEncoding::srgb(format.colour_channels() == 1);
        if let JxlColorEncoding::RgbColorSpace { primaries, .. } = &mut wide {
            *primaries = JxlPrimaries::BT2100;
        }
        let deep = interleaved(format.channels(), 16)?;
        for (profile, its_format) in [(own, *format), (&JxlColorProfile::Simple(wide), deep)] {
            if let Some(bytes) = profile.try_as_icc()
                && let Some(conversion) = Self::new(&bytes, its_format)
            {
                metadata.set(Tag::ICC, bytes.into_owned());
                *format = its_format;
                return Ok(conversion);
            }
        }
        Err(Error::format("its colour profile cannot be used"))
    }

    fn new(bytes: &[u8], format: PixelFormat) -> Option<Self> {
        let profile = ColorProfile::new_from_slice(bytes)
            .ok()
            .filter(|profile| profile.lut_a_to_b_perceptual.is_none())?;
        let (matrix, curves) = match (profile.color_space, format.colour_channels()) {
            (DataColorSpace::Gray, 1) => ([[1.0, 0.0, 0.0]; 3], vec![profile.gray_trc]),
            (DataColorSpace::Rgb, 3) => (
                ColorProfile::new_srgb().transform_matrix(&profile).to_f32().v,
                vec![profile.red_trc, profile.green_trc, profile.blue_trc],
            ),
            _ => return None,
        };
        let bounds = curves.into_iter().map(|curve| {
            let (curve, peak) = (curve?.make_linear_evaluator().ok()?, format.peak());
            Some(
                (0..peak)
                    .map(|level| curve.evaluate_value((f32::from(level) + 0.5) / f32::from(peak)))
                    .collect(),
            )
        });
        Some(Self { matrix, bounds: bounds.collect::<Option<_>>()? })
    }

    /// Gives each channel from 0 to 1.
    pub fn convert(&self, pixel: &mut [f32]) {
        let lights =
            self.matrix.map(|row| row.iter().zip(&*pixel).map(|(weight, light)| weight * light).sum::<f32>());
        for ((level, light), bounds) in pixel.iter_mut().zip(lights).zip(&self.bounds) {
            *level = bounds.partition_point(|&bound| bound < light) as f32 / bounds.len() as f32;
        }
    }
}
