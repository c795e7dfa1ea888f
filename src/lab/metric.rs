//! The choice of measure that curves are drawn in.

use std::fmt;
use std::str::FromStr;

use super::quality::Quality;
use crate::{Error, Result};

/// One of the measures in [`Quality`]. On curves, a similarity `s` counts as `-10 log10(1 - s)` dB,
/// and SSIMULACRA 2 as its own score.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// `psnr`
    #[default]
    Psnr,
    /// `ssim`
    Ssim,
    /// `ms-ssim`
    MsSsim,
    /// `ssimulacra2`, which is slow, and so is measured only where it is asked for
    Ssimulacra2,
}

impl Metric {
    pub(super) const ALL: [Self; 4] = [Self::Psnr, Self::Ssim, Self::MsSsim, Self::Ssimulacra2];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Psnr => "PSNR",
            Self::Ssim => "SSIM",
            Self::MsSsim => "MS-SSIM",
            Self::Ssimulacra2 => "SSIMULACRA 2",
        }
    }

    /// The unit on curves.
    pub(super) fn unit(self) -> &'static str {
        if self == Self::Ssimulacra2 { "points" } else { "dB" }
    }

    /// Whether this is left out unless it is asked for.
    pub(super) fn is_slow(self) -> bool {
        self == Self::Ssimulacra2
    }

    pub(super) fn of(self, quality: &Quality) -> Option<f64> {
        match self {
            Self::Psnr => Some(quality.psnr),
            Self::Ssim => quality.ssim,
            Self::MsSsim => quality.ms_ssim,
            Self::Ssimulacra2 => quality.ssimulacra2,
        }
    }

    /// Where a comparison lies on a curve in this metric, if that was measured.
    pub fn score(self, quality: &Quality) -> Option<f64> {
        self.of(quality).map(|value| self.on_curve(value))
    }

    pub(super) fn on_curve(self, value: f64) -> f64 {
        match self {
            Self::Psnr | Self::Ssimulacra2 => value,
            Self::Ssim | Self::MsSsim => -10.0 * libm::log10(1.0 - value),
        }
    }
}

impl FromStr for Metric {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found = Self::ALL
            .into_iter()
            .find(|metric| metric.to_string().eq_ignore_ascii_case(&text.replace('_', "-")));
        found.ok_or_else(|| {
            Error::parameter(format!("the metric must be psnr, ssim, ms-ssim or ssimulacra2, not '{text}'"))
        })
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name().to_lowercase().replace(' ', ""))
    }
}
