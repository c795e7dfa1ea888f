//! What a frame hands down to its heirs: the frames that are predicted from it.
//!
//! An heir of importance `w`, whose mean squared difference from the frame is `d`, codes a residual that
//! costs about `log(1 + w d)`. An error in the frame adds to `d`, and so matters `1 / (1 / w + d)` more. The
//! least sum of these errors is at the mean of the frame and its moved heirs with the same weights, which
//! is a temporal filter: it takes out the noise that no heir shares.

use std::iter::repeat_n;

use super::flow::{BLOCK, Flow, Source, surface};
use crate::Picture;
use crate::dsp::blend;
use crate::dsp::colour::store_picture;
use crate::dsp::cpu::Cpu;
use crate::dsp::interpolate::Interpolator;
use crate::picture::Geometry;

/// The side of the squares that have a weight of their own.
pub(super) const PATCH: usize = BLOCK / 2;

/// A mean squared difference of one step, times this, is `d`.
const DIFFERENCE: f32 = 7.0;
/// How much of a patch's difference is that of its whole block.
const BLOCK_SHARE: f32 = 0.3;
/// Blocks match less well than the coder's will. So the filter trusts an heir less than the formula does,
/// the less the farther it is, and minds its difference more.
const TRUST: f32 = 0.7;
const WARINESS: f32 = 3.0;

pub(super) struct Heirs<'a> {
    cpu: Cpu,
    geometry: &'a Geometry,
    own: &'a Source,
    /// What a squared difference of working samples is multiplied by.
    scale: f32,
    /// For each patch and side, the importance that is handed down so far.
    handed: Vec<[f32; 2]>,
    /// For each patch, the last heir's difference.
    differences: Vec<f32>,
    /// For each plane, the filter's sum of weights in each patch, and its weighted sum of differences.
    weights: Vec<Vec<f32>>,
    sums: Vec<Vec<f32>>,
}

impl<'a> Heirs<'a> {
    /// `step` is that of the frames without heirs, in working samples.
    pub fn new(cpu: Cpu, geometry: &'a Geometry, own: &'a Source, step: f32) -> Self {
        let patches = own.planes[0].samples.len() / (PATCH * PATCH);
        Self {
            cpu,
            geometry,
            own,
            scale: DIFFERENCE / (step * step),
            handed: vec![[0.0; 2]; patches],
            differences: vec![0.0; patches],
            weights: vec![vec![1.0; patches]; own.planes.len()],
            sums: own.planes.iter().map(|plane| vec![0.0; plane.samples.len()]).collect(),
        }
    }

    /// Adds the next heir on one side, from near to far, with its distance. This `share` of its prediction
    /// comes from here, and it has heirs like the nearer ones on both its own sides.
    pub fn add(&mut self, side: usize, (heir, flow, frames): (&Source, &Flow, usize), share: f32) {
        let (mut room, mut moved) = (Interpolator::default(), [0; BLOCK * BLOCK]);
        let trust = TRUST / (2.0 + frames as f32);
        for (at, shift) in flow.shifts.iter().enumerate() {
            let (column, row) = (at % flow.columns, at / flow.columns);
            let patch = |i: usize| (2 * row + i / 2) * 2 * flow.columns + 2 * column + i % 2;
            let mut weights = [0.0; 4];
            for (plane, own) in self.own.planes.iter().enumerate() {
                let (across, down) = self.geometry.shift(plane);
                let (width, height) = (BLOCK >> across, BLOCK >> down);
                let (x, y, moved) = (column * width, row * height, &mut moved[..width * height]);
                let place = (8 * x as isize + (shift[0] >> across), 8 * y as isize + (shift[1] >> down));
                room.fetch(self.cpu, &surface(&heir.planes[plane]), place, width, moved);
                let sums = &mut self.sums[plane][y * own.width + x..];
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
                        weights[i] = trust / (light + WARINESS * self.scale * square);
                        self.differences[patch] = difference;
                    }
                } else {
                    // Colours can differ where the luma matches.
                    let most = trust / (WARINESS * self.scale * blend::mean_square(self.cpu, moved));
                    weights = weights.map(|weight| weight.min(most));
                }
                (0..4).for_each(|i| self.weights[plane][patch(i)] += weights[i]);
                blend::accumulate(self.cpu, width, moved, weights, (sums, own.width));
            }
        }
    }

    /// Adds an heir after the last one, which is predicted from this frame alone: the end of the next run.
    /// It is twice as far, and has heirs on both sides.
    pub fn add_successor(&mut self) {
        for (handed, difference) in self.handed.iter_mut().zip(&self.differences) {
            handed[1] += 1.0 / (1.0 / (1.0 + 2.0 * handed[1]) + 1.6 * difference);
        }
    }

    /// The importance of each patch, and the filtered frame.
    pub fn finish(self) -> (Vec<f32>, Picture) {
        let (mut planes, columns) = (self.own.planes.clone(), self.own.planes[0].width / PATCH);
        for (index, (plane, sums)) in planes.iter_mut().zip(&self.sums).enumerate() {
            let (across, down) = self.geometry.shift(index);
            let rows = plane.samples.chunks_exact_mut(plane.width).zip(sums.chunks_exact(plane.width));
            let mut shares = Vec::new();
            for (y, (samples, sums)) in rows.enumerate() {
                if (y << down) % PATCH == 0 {
                    let weights = &self.weights[index][(y << down) / PATCH * columns..][..columns];
                    shares =
                        weights.iter().flat_map(|weight| repeat_n(weight.recip(), PATCH >> across)).collect();
                }
                blend::apply(self.cpu, samples, sums, &shares);
            }
        }
        let importance = self.handed.iter().map(|[past, future]| 1.0 + past + future).collect();
        (importance, store_picture(self.cpu, self.geometry, &planes))
    }
}
