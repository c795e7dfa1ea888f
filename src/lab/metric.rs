//! The choice of measure that curves are drawn in.

use std::fmt;
use std::str::FromStr;

use super::quality::Quality;
use crate::{Error, Result};

/// One of the measures in [`Quality`]. On curves, a similarity `s` counts as `-10 log10(1 - s)` dB.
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
}

impl Metric {
    pub(super) const ALL: [Self; 3] = [Self::Psnr, Self::Ssim, Self::MsSsim];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Psnr => "PSNR",
            Self::Ssim => "SSIM",
            Self::MsSsim => "MS-SSIM",
        }
    }

    pub(super) fn of(self, quality: &Quality) -> Option<f64> {
        match self {
            Self::Psnr => Some(quality.psnr),
            Self::Ssim => quality.ssim,
            Self::MsSsim => quality.ms_ssim,
        }
    }

    pub(super) fn in_decibels(self, value: f64) -> f64 {
        if self == Self::Psnr { value } else { -10.0 * libm::log10(1.0 - value) }
    }
}

impl FromStr for Metric {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found =
            Self::ALL.into_iter().find(|metric| metric.name().eq_ignore_ascii_case(&text.replace('_', "-")));
        found.ok_or_else(|| {
            Error::parameter(format!("the metric must be psnr, ssim or ms-ssim, not '{text}'"))
        })
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name().to_lowercase())
    }
}
