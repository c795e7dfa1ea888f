//! How large a sample's error is likely to be: a weighted sum of the errors and slopes around it, with weights that
//! follow the gradient of the code length.

use fearless_simd::prelude::*;

use super::FRACTION_BITS;
use super::window::{ERROR, MEAN_ERROR, OWN, Offset, Place, Window};
use crate::dsp::wide::{LANES, Wide, reciprocal, take_sums};

pub(super) const CLUES: usize = LANES;
/// The first so many serve the quickest tier.
pub(super) const FEW_CLUES: usize = 7;

/// Magnitudes, with [`FRACTION_BITS`].
pub(super) struct Clues<S: Simd>([Wide<S>; CLUES]);

impl<S: Simd> Clues<S> {
    /// `errors` are those of the pixel's earlier channels, and `mean` is the prediction of the channel's own value.
    #[inline(always)]
    pub fn new(
        window: &Window,
        step: usize,
        channel: usize,
        count: usize,
        errors: &[Wide<S>; 3],
        mean: Wide<S>,
    ) -> Self {
        let simd = mean.simd;
        macro_rules! at {
            ($plane:expr, $($offset:expr),+) => {
                (Wide::splat(simd, 0) $(+ window.get(simd, step, Place::new($plane, $offset)))+)
            };
        }
        const W: Offset = (-1, 0);
        const N: Offset = (0, -1);
        const NW: Offset = (-1, -1);
        const NE: Offset = (1, -1);
        let (own, error) = (OWN + channel, ERROR + channel);
        let (w, n, nw, ne) = (at!(own, W), at!(own, N), at!(own, NW), at!(own, NE));
        let (next, last) = ((channel + 1) % 3, (channel + 2) % 3);
        let first = at!(OWN, (0, 0));
        let jump = (first - at!(OWN, W)).abs() + (first - at!(OWN, N)).abs();
        let zero = Wide::splat(simd, 0);
        let mut clues = [zero; CLUES];
        clues[..FEW_CLUES].copy_from_slice(&[
            at!(error, W),
            at!(error, N),
            at!(error, NW, NE) >> 1,
            at!(MEAN_ERROR + channel, W, (2, -1)) >> 1,
            Wide::splat(simd, 1 << (FRACTION_BITS - 2)),
            errors[0],
            errors[1],
        ]);
        if count == FEW_CLUES {
            return Self(clues);
        }
        clues[FEW_CLUES..].copy_from_slice(&[
            ((w - nw).abs() + (n - nw).abs() + (n - ne).abs()) << (FRACTION_BITS - 3),
            at!(error, (-2, 0), (0, -2)) >> 1,
            at!(error, (-2, -1), (2, -1), (-1, -2), (1, -2)) >> 2,
            at!(ERROR + next, W, N) >> 1,
            at!(ERROR + last, W, N) >> 1,
            ((mean - (w << FRACTION_BITS)).abs() + (mean - (n << FRACTION_BITS)).abs()) >> 2,
            if channel == 0 { zero } else { jump << (FRACTION_BITS - 3) },
            at!(MEAN_ERROR + next, W, NE) >> 1,
            at!(MEAN_ERROR + last, W, NE) >> 1,
        ]);
        Self(clues)
    }

    /// How much two neighbours have changed since the frame before, in place of the errors at the corners.
    #[inline(always)]
    pub fn add_guide(&mut self, window: &Window, step: usize, channel: usize) {
        let simd = self.0[0].simd;
        self.0[2] = Wide::splat(simd, 0);
        for offset in [(-1, 0), (0, -1)] {
            let own = window.get(simd, step, Place::new(OWN + channel, offset));
            self.0[2] +=
                (own - window.get(simd, step, Place::guide(channel, offset))).abs() << (FRACTION_BITS - 3);
        }
    }

    /// The running mean of the errors around.
    #[inline(always)]
    pub fn mean_error(&self) -> Wide<S> {
        self.0[3]
    }
}

pub(super) struct Scale {
    /// With 20 fraction bits,
    weights: [i32; CLUES],
    /// and with 10.
    rounded: [i32; CLUES],
    /// What the span has added to each so far, by lane.
    gradient: [[i32; LANES]; CLUES],
}

impl Scale {
    pub fn new() -> Self {
        let weights = [8, 8, 10, 30, 4, 4, 4, 2, 6, 6, 1, 1, 2, 2, 1, 1].map(|weight| weight * (3 << 12));
        Self { weights, rounded: weights.map(|weight| weight >> 10), gradient: [[0; LANES]; CLUES] }
    }

    #[inline(always)]
    pub fn estimate<S: Simd>(&self, clues: &Clues<S>, count: usize) -> Wide<S> {
        let mut sum = Wide::splat(clues.0[0].simd, 512);
        for (&clue, &weight) in clues.0[..count].iter().zip(&self.rounded) {
            sum += clue * weight;
        }
        (sum >> 10).max((clues.mean_error() >> 3) + 2).min(1 << 21)
    }

    /// Each weight's logarithm is to move in step with `slope * clue / scale`, so that clues of any size are learnt alike.
    #[inline(always)]
    pub fn observe<S: Simd>(&mut self, clues: &Clues<S>, count: usize, scale: Wide<S>, slope: Wide<S>) {
        let (factor, most) = (((reciprocal(scale + 8) >> 4) * slope) >> 2, (scale + 8) << 2);
        for (&clue, gradient) in clues.0[..count].iter().zip(&mut self.gradient) {
            let share = (clue.min(most) * factor) >> 14;
            *gradient = (Wide::load_array(scale.simd, *gradient) + share).to_array();
        }
    }

    #[inline(always)]
    pub fn finish_span<S: Simd>(&mut self, simd: S) {
        let weights = Wide::load_array(simd, self.weights);
        let growth = (take_sums(simd, &mut self.gradient) >> 10).max(-256).min(256);
        let weights = (weights + (((weights + 2048) * growth) >> 10)).max(0).min(1 << 21);
        (self.weights, self.rounded) = (weights.to_array(), (weights >> 10).to_array());
    }
}
