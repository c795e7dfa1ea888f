//! Motion-compensated temporal filtering (MCTF), and the propagation of importance as in x264's macroblock tree or
//! AV1's TPL. Both come from a frame's dependents: the frames that are predicted from it.
//!
//! A dependent of importance `w`, whose mean squared difference from the frame is `d`, codes a residual that
//! costs about `log(1 + w d)`. An error in the frame adds to `d`, and so matters `1 / (1 / w + d)` more. The
//! least sum of these errors is at the mean of the frame and its moved dependents with the same weights, which
//! is a temporal filter: it takes out the noise that no dependent shares.

use std::iter::repeat_n;
use std::ops::Range;

use super::motion_field::{BLOCK, MotionField, PaddedFrame, surface};
use crate::dsp::blend;
use crate::dsp::colour::store_rows;
use crate::dsp::cpu::Cpu;
use crate::dsp::interpolate::Interpolator;
use crate::encode::adaptive::drawn::DrawnTiles;
use crate::picture::{BandMut, Geometry, Plane};

/// The side of the squares that have a weight of their own.
pub(super) const PATCH: usize = BLOCK / 2;

/// A mean squared difference of one step, times this, is `d`.
const DIFFERENCE: f32 = 7.0;
/// How much of a patch's difference is that of its whole block.
const BLOCK_SHARE: f32 = 0.3;
/// Blocks match less well than the coder's will. So the filter trusts a dependent less than the formula does,
/// the less the farther it is, and minds its difference more.
const TRUST: f32 = 0.7;
const WARINESS: f32 = 3.0;

/// For one strip of a frame.
pub(super) struct Mctf<'a> {
    cpu: Cpu,
    geometry: &'a Geometry,
    own: &'a PaddedFrame,
    /// Where the filter would mix one frame's figures into another's.
    captions: Option<&'a DrawnTiles>,
    /// The strip's first row of luma.
    top: usize,
    /// What a squared difference of working samples is multiplied by.
    scale: f32,
    /// For each patch and side, the importance that has been propagated so far.
    handed: Vec<[f32; 2]>,
    /// For each patch, the last dependent's difference.
    differences: Vec<f32>,
    /// For each plane, the filter's sum of weights in each patch, and its weighted sum of differences.
    weights: Vec<Vec<f32>>,
    sums: Vec<Vec<f32>>,
}

impl<'a> Mctf<'a> {
    /// `step` is that of the frames without dependents, in working samples. Unless it `filters`, it only propagates
    /// importance.
    pub fn new(
        cpu: Cpu,
        geometry: &'a Geometry,
        own: &'a PaddedFrame,
        strip: &Range<usize>,
        (step, filters, captions): (f32, bool, Option<&'a DrawnTiles>),
    ) -> Self {
        let samples = |plane: usize| own.planes[plane].width * (strip.len() >> geometry.shift(plane).1);
        let patches = samples(0) / (PATCH * PATCH);
        Self {
            cpu,
            geometry,
            own,
            captions,
            top: strip.start,
            scale: DIFFERENCE / (step * step),
            handed: vec![[0.0; 2]; patches],
            differences: vec![0.0; patches],
            weights: vec![vec![1.0; patches]; own.planes.len()],
            sums: (0..own.planes.len()).filter(|_| filters).map(|plane| vec![0.0; samples(plane)]).collect(),
        }
    }

    /// Adds the next dependent on one side, from near to far, with its distance. This `share` of its prediction
    /// comes from here, and it has dependents like the nearer ones on both its own sides.
    pub fn add(
        &mut self,
        side: usize,
        (dependent, field, frames): (&PaddedFrame, &MotionField, usize),
        share: f32,
    ) {
        let (mut scratch, mut moved) = (Interpolator::default(), [0; BLOCK * BLOCK]);
        let trust = TRUST / (2.0 + frames as f32);
        for (at, shift) in field.shifts.iter().enumerate() {
            let (column, row) = (at % field.columns, at / field.columns);
            let patch = |i: usize| (2 * row + i / 2) * 2 * field.columns + 2 * column + i % 2;
            let mut weights = [0.0; 4];
            for (plane, own) in self.own.planes.iter().enumerate().take(self.sums.len().max(1)) {
                let (across, down) = self.geometry.shift(plane);
                let (width, height) = (BLOCK >> across, BLOCK >> down);
                let (x, y, moved) = (column * width, row * height, &mut moved[..width * height]);
                let sums = self.sums.get_mut(plane).map(|sums| &mut sums[y * own.width + x..]);
                let y = (self.top >> down) + y;
                let place = (8 * x as isize + (shift[0] >> across), 8 * y as isize + (shift[1] >> down));
                scratch.fetch(self.cpu, &surface(&dependent.planes[plane]), place, width, moved);
                blend::subtract(self.cpu, width, moved, (own.at(x, y), own.width));
                if plane == 0 {
                    let moments = blend::moments(self.cpu, moved);
                    let whole = moments.iter().map(|moments| moments[1]).sum::<f32>() / 4.0;
                    for (i, [mean, square]) in moments.into_iter().enumerate() {
                        let patch = patch(i);
                        let square = square + BLOCK_SHARE * (whole - square);
                        // A change of brightness is cheap to code, but must not be averaged away.
                        let difference = self.scale * (square - 0.8 * mean * mean).max(0.0);
                        let light = 1.0 / (1.0 + 2.0 * self.handed[patch][side]);
                        self.handed[patch][side] += share / (light + difference);
                        if !self.captions.is_some_and(|tiles| tiles.at(x + i % 2 * PATCH, y + i / 2 * PATCH))
                        {
                            weights[i] = trust / (light + WARINESS * self.scale * square);
                        }
                        self.differences[patch] = difference;
                    }
                } else {
                    // Colours can differ where the luma matches.
                    let most = trust / (WARINESS * self.scale * blend::mean_square(self.cpu, moved));
                    weights = weights.map(|weight| weight.min(most));
                }
                (0..4).for_each(|i| self.weights[plane][patch(i)] += weights[i]);
                sums.into_iter()
                    .for_each(|sums| blend::accumulate(self.cpu, width, moved, weights, (sums, own.width)));
            }
        }
    }

    /// Adds a dependent after the last one, which is predicted from this frame alone: the end of the next GOP.
    /// It is twice as far, and has dependents on both sides.
    pub fn add_successor(&mut self) {
        for (handed, difference) in self.handed.iter_mut().zip(&self.differences) {
            handed[1] += 1.0 / (1.0 / (1.0 + 2.0 * handed[1]) + 1.6 * difference);
        }
    }

    /// Of each patch.
    pub fn importance(&self) -> impl Iterator<Item = f32> {
        self.handed.iter().map(|[past, future]| 1.0 + past + future)
    }

    /// Writes the filtered strip.
    pub fn finish(self, target: &mut BandMut) {
        let (columns, mut shares) = (self.own.planes[0].width / PATCH, Vec::new());
        let filtered = |(index, (own, sums)): (usize, (&Plane, &Vec<f32>))| {
            let (across, down) = self.geometry.shift(index);
            let samples = own.at(0, self.top >> down)[..sums.len()].to_vec();
            let mut plane = Plane { width: own.width, height: sums.len() / own.width, samples };
            for (y, sums) in sums.chunks_exact(own.width).enumerate() {
                if (y << down) % PATCH == 0 {
                    let weights = &self.weights[index][(y << down) / PATCH * columns..][..columns];
                    shares.clear();
                    shares
                        .extend(weights.iter().flat_map(|weight| repeat_n(weight.recip(), PATCH >> across)));
                }
                blend::apply(self.cpu, plane.row_mut(y), sums, &shares);
            }
            plane
        };
        let planes: Vec<Plane> = self.own.planes.iter().zip(&self.sums).enumerate().map(filtered).collect();
        store_rows(self.cpu, self.geometry, &planes, self.top, target);
    }
}
