//! The tool `lanes`: lossless coding of photographs, sixteen rows at a time, one to a SIMD lane.
//!
//! Each row lags three pixels behind the one above, so that its neighbours are known. A sample is predicted by a least-squares
//! `fit` that the decoder repeats, and coded by rANS with a `distribution` whose `scale` follows the errors around it.
//! The slowest tier first asks whether it is a `repeat`.
//!
//! Constants were picked by trying neighbouring values on strips of twelve pictures of CLIC 2025.

mod band;
mod distribution;
mod fit;
mod repeat;
mod scale;
mod taps;
mod window;

pub(crate) use band::Band;

/// Predictions, errors and scales have this many fraction bits.
const FRACTION_BITS: u32 = 6;

/// How much modelling a frame asks of its decoder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tier {
    Fast = 1,
    Quick,
    Normal,
}

impl Tier {
    pub fn from_number(number: usize) -> Option<Self> {
        [Self::Fast, Self::Quick, Self::Normal].into_iter().find(|&tier| tier as usize == number)
    }

    /// How many values the fit has, with so many channels.
    fn values(self, channels: usize) -> usize {
        [[8, 12, 12], [16, 32, 32], [32, 32, 48]][self as usize - 1][channels - 1]
    }

    /// How many tiles share their weights. One in so many steps is learnt from.
    fn span(self) -> usize {
        [8, 4, 1][self as usize - 1]
    }
}
