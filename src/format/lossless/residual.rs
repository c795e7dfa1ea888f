//! What is left of a sample after its prediction, coded by how large the errors around it were.
//!
//! A sample's spread is a weighted sum of those errors. The weights were picked by trying
//! neighbouring values on the CID22 training pictures, where the optimum is flat.

use super::numbers::{code_number, distribution, fold, unfold};
use super::{Sheet, WEIGHT_BITS};
use crate::entropy::symbols::{Distribution, SymbolCoder};

/// Errors count eighths of a sample.
const ERROR_BITS: u32 = 3;

type Weighted<const N: usize> = [((isize, isize), i32); N];

/// The weights of the errors one and two to the left, in the rows above, and in the channel before.
pub(super) const LEFT: [i32; 2] = [7, 4];
const ABOVE: Weighted<8> = [
    ((0, -1), 6),
    ((-1, -1), 3),
    ((1, -1), 4),
    ((0, -2), 3),
    ((-2, -1), 1),
    ((2, -1), 2),
    ((-1, -2), 1),
    ((1, -2), 1),
];
const EARLIER: Weighted<3> = [((0, 0), 4), ((1, 0), 1), ((0, 1), 1)];

/// Every spread starts from `2^LEAST_OCTAVE`.
const LEAST_OCTAVE: u32 = 5;
/// Classes of spread, two to an octave. Above them, each octave moves a bit out of the symbol.
const CLASSES: usize = 16;
/// The classes in which it matters how far the prediction lies from a whole number, in four steps.
const NARROW_CLASSES: usize = 7;
const LEANS: usize = 4;

/// The distributions of one channel's residuals.
#[derive(Clone)]
pub(super) struct Residuals(Box<[[Distribution; LEANS]; CLASSES]>);

impl Residuals {
    pub fn new() -> Self {
        Self(Box::new(std::array::from_fn(|class| {
            let spread = (2 + class as u32 % 2) << (LEAST_OCTAVE - 1 + class as u32 / 2);
            [distribution(spread * 5 / 32 - 4); LEANS]
        })))
    }

    /// Codes a sample, given its prediction with [`WEIGHT_BITS`] fraction bits.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl SymbolCoder, spread: i32, prediction: i32, sample: i32) -> i32 {
        let nearest = nearest(prediction);
        let fraction = prediction - (nearest << WEIGHT_BITS);
        // The side that the prediction leans to comes first: `side` is 0 or -1, and mirrors the other.
        let side = fraction >> 31;
        let number = fold(((sample - nearest) ^ side) - side);

        let octave = (spread as u32 | 1).ilog2();
        let class = 2 * (octave - LEAST_OCTAVE) as usize + (spread >> (octave - 1) & 1) as usize;
        let coded = if class < CLASSES {
            let lean = if class < NARROW_CLASSES { (fraction ^ side) >> (WEIGHT_BITS - 3) } else { 0 };
            code_number(coder, &mut self.0[class][lean as usize % LEANS], number)
        } else {
            let bits = ((class - CLASSES) / 2 + 1) as u32;
            let high = code_number(coder, &mut self.0[CLASSES - 2 + class % 2][0], number >> bits);
            (high << bits | coder.raw(bits, number)) % (1 << 20)
        };
        nearest + ((unfold(coded) ^ side) - side)
    }
}

/// The sample closest to a prediction.
#[inline(always)]
pub(super) fn nearest(prediction: i32) -> i32 {
    (prediction + (1 << (WEIGHT_BITS - 1))) >> WEIGHT_BITS
}

#[inline(always)]
pub(super) fn error(sample: i32, prediction: i32) -> i32 {
    ((sample << WEIGHT_BITS) - prediction).abs() >> (WEIGHT_BITS - ERROR_BITS)
}

/// For each sample of a row, the part of its spread that is known before the row is.
#[inline(always)]
pub(super) fn spreads(errors: &Sheet, earlier: Option<&Sheet>, y: usize, spreads: &mut [i32]) {
    spreads.fill(1 << LEAST_OCTAVE);
    add(spreads, errors, y, ABOVE);
    if let Some(earlier) = earlier {
        add(spreads, earlier, y, EARLIER);
    }
}

#[inline(always)]
fn add<const N: usize>(spreads: &mut [i32], errors: &Sheet, y: usize, taps: Weighted<N>) {
    for (offset, weight) in taps {
        for (spread, error) in spreads.iter_mut().zip(errors.at(0, y, offset)) {
            *spread += weight * error;
        }
    }
}
