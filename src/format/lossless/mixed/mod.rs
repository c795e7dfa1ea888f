//! The tool `mixing`: lossless coding in which the decoder learns all that it needs as it goes.
//!
//! A [`Layer`] is the channels of a part that have one size. Each of its pixels is first guessed whole,
//! from what followed the same surroundings before; that takes care of text and drawings. If no guess is
//! right, its samples are predicted by least squares and coded one by one; that takes care of photographs.
//! Every decision's probability comes from a [`Mixer`](crate::entropy::mixer::Mixer).
//!
//! Constants were picked by trying neighbouring values on pictures of CID22 and CLIC and on rendered pages.

mod curve;
mod fit;
mod guesses;
mod keys;
mod layer;
mod pixel;
mod predictor;
mod sample;
mod scale;
mod slots;
mod window;

pub(crate) use layer::{Layer, LayerModel};
pub(super) use predictor::GUIDE_PAIRS;

/// How much modelling a file asks of its decoder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strength {
    Normal,
    /// With long spans it takes three fifths of the time, for the same size.
    Best {
        has_long_spans: bool,
    },
}

/// Predictions, errors and scales have this many fraction bits.
const FRACTION_BITS: u32 = 6;

/// A value for each channel, and zeros for those that the layer lacks.
type Pixel = [i32; 3];

/// A pixel's samples, 16 bits each, the first lowest.
type Colour = u64;

#[inline(always)]
fn sample_of(colour: Colour, channel: usize) -> i32 {
    i32::from((colour >> (16 * channel)) as u16)
}

/// The samples that come before a channel's.
#[inline(always)]
fn before(colour: Colour, channel: usize) -> Colour {
    colour & ((1 << (16 * channel)) - 1)
}

#[inline(always)]
fn hash(a: u64, b: u64) -> u64 {
    let product = (a.rotate_left(29) ^ b).wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    product ^ (product >> 32)
}
