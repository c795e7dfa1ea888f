//! What an encoder can be asked for.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use crate::format::named;
use crate::matrix::Formula;
use crate::{Error, Result, Step};

/// How hard the encoder works. A harder effort compares as greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Effort {
    /// The textbook pipeline: one matrix, equal blocks of any size, and prefix codes.
    Fast,
    /// Blocks of 4 to 64, prediction, a matrix chosen for each block, and arithmetic coding.
    Normal,
    /// `Normal`, searched much harder, and filtered by a small network. Slower to decode.
    Best,
    /// Between `Fast` and `Normal`: the latter's coder, with almost no search.
    Quick,
}

named!(Effort, "the effort", Fast => "fast", Quick => "quick", Normal => "normal", Best => "best");

// The variants keep the numbers that they were released with, and so are not in order.
impl Ord for Effort {
    fn cmp(&self, other: &Self) -> Ordering {
        let rank = |effort: &Self| {
            [Self::Fast, Self::Quick, Self::Normal, Self::Best].iter().position(|own| own == effort)
        };
        rank(self).cmp(&rank(other))
    }
}

impl PartialOrd for Effort {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The measure that the encoder spends its bits on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Tune {
    /// The least squared error.
    #[default]
    Psnr,
    /// A step that varies by block, so that smooth areas and faint texture survive. Not for effort `fast`.
    Ssim,
    /// What viewers notice: colours, weights by frequency and steps by block that all follow the eye.
    Perceptual,
}

named!(Tune, "the tuning", Psnr => "psnr", Ssim => "ssim", Perceptual => "perceptual");

/// The rounding offset `R` of a plain quantiser, which makes a coefficient `c` the level
/// `floor(abs(c) / step + R)`. 0.5 rounds to the nearest, and less gives a dead zone.
///
/// ```
/// let rounding: orthocodec::Rounding = "1/4".parse()?;
/// assert_eq!(rounding.get(), 0.25);
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rounding(f64);

impl Rounding {
    /// From 0 to below 1.
    pub fn new(offset: f64) -> Result<Self> {
        if !(0.0..1.0).contains(&offset) {
            return Err(Error::parameter(format!("the rounding must be from 0 to below 1, not {offset}")));
        }
        Ok(Self(offset.abs()))
    }

    /// The offset as a number.
    pub fn get(self) -> f64 {
        self.0
    }
}

impl FromStr for Rounding {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let refusal =
            |_| Error::parameter(format!("the rounding must be a number such as 0.5, not '{text}'"));
        Self::new(Formula::constant(text).map_err(refusal)?)
    }
}

impl fmt::Display for Rounding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// What settles how much is lost. The default is `Quality(75)`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Target {
    /// From 1 to 100: about as good to look at as the same JPEG number.
    Quality(u8),
    /// This quantiser step; in a video, for the frames that others are predicted from.
    Step(Step),
    /// At least this many dB, and as a rule at most 0.1 more. The error is pooled over the colour
    /// channels; YUV counts as `(6Y + U + V) / 8`.
    Psnr(f64),
    /// At most this many bytes, and as a rule at most 2% fewer.
    Size(u64),
    /// For video, this many bits per second.
    Bitrate(u64),
    /// Every sample exactly.
    Lossless,
    /// For a grey or RGB picture, at least this score in SSIMULACRA 2, and as a rule at most 0.5 more.
    Ssimulacra2(f64),
}

impl Default for Target {
    fn default() -> Self {
        Self::Quality(75)
    }
}
