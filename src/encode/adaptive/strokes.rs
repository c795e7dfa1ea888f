//! Keeps text from turning into other text.
//!
//! A block is judged by its mean error, in which one stroke hardly counts. A block that is only blurred looks it. But
//! a copy, a palette or a motion-compensated block is sharp and believable, even if it shows a 6 for an 8. So the *source*
//! is compared with the source of what is reused, in every 2 x 2 patch. Where they differ by a good part of the contrast
//! around them, there is a stroke, and the block must end up much nearer to its own source there.
//!
//! The numbers were chosen on pages of random digits, and on those of `examples/draw_screens.py`.

use super::state::State;
use crate::decode::adaptive::ibc;
use crate::dsp::block::{self, Buffer};
use crate::encode::vision::luma_gain;
use crate::format::adaptive::area::Area;
use crate::format::adaptive::block::{Prediction, Tree};
use crate::format::adaptive::vector::Motion;
use crate::picture::{FRACTION_BITS, Plane};

/// A stroke's RMS difference is at least this in 8-bit units, and this share of the contrast in the 4 x 4 samples around it.
const FAINTEST: f32 = 5.0;
const SHARE_OF_CONTRAST: f32 = 0.22;
/// At most one part in so many of it may be left. Later blocks inherit that, and the loop filters add to it.
const MENDED_TO: i32 = 3;

/// The strokes in which one block differs from what it reuses.
pub(super) struct Strokes {
    reused: Box<Buffer<i16>>,
    difference: Box<Buffer<i16>>,
    width: usize,
    /// For each, its place in the block, and the [`product`] of its difference with itself and with what the
    /// prediction leaves.
    found: Vec<(usize, i32, i32)>,
}

impl Strokes {
    pub fn new() -> Self {
        Self { reused: Buffer::new(), difference: Buffer::new(), width: 0, found: Vec::new() }
    }

    /// For the area and the prediction whose residual the analyser holds.
    pub fn find(&mut self, state: &State, area: &Area, prediction: Prediction) {
        self.found.clear();
        if state.recon.syntax.tree != Tree::Luma || !state.settings.guards_strokes {
            return;
        }
        let (source, residual, count) = (state.analyser.source(0), state.analyser.residual(), area.samples());
        let (reused, partition, file) =
            (&mut self.reused.0[..count], &state.recon.syntax.grid.partition, state.recon.frame.file);
        let mut drawn = None;
        match (prediction, state.fixed.slice.earlier) {
            (Prediction::Ibc(bv), _) => {
                ibc::luma((state.fixed.source[0], state.recon.stride), partition, area, bv, reused)
            }
            (Prediction::Palette(_), _) => {
                reused.iter_mut().zip(source).zip(residual).for_each(|((to, a), b)| *to = a - b)
            }
            (Prediction::Inter { motion, .. }, Some((sources, tiles))) => {
                moved(sources, state.recon.top, area, motion, reused);
                drawn = Some(tiles);
            }
            _ => return,
        }
        let (difference, (width, height)) = (&mut self.difference.0[..count], partition.shown(area));
        let faintest = FAINTEST * f32::from(1u8 << FRACTION_BITS) * luma_gain(file.geometry.format.layout());
        if (block::subtract(file.cpu, source, reused, difference) as f32) < 4.0 * faintest * faintest {
            return;
        }
        // Of a stroke that only one of two references has, half is left.
        let share = if prediction.is_inter() { SHARE_OF_CONTRAST / 2.0 } else { SHARE_OF_CONTRAST };
        self.width = area.width;
        let least_energy = |size: f32| (size * size / 4.0) as i32;
        for y in 1..height {
            let rows = &difference[(y - 1) * area.width..][..area.width + width];
            if f32::from(rows.iter().fold(0, |most, sample| sample.unsigned_abs().max(most))) < faintest {
                continue;
            }
            for (x, at) in (1..width).zip((y - 1) * area.width..) {
                let energy = product([difference, difference], at, area.width);
                if energy < least_energy(faintest)
                    || drawn.is_some_and(|tiles| !tiles.at(area.x + x, state.fixed.origin + area.y + y))
                {
                    continue;
                }
                let around = (y.saturating_sub(2)..height.min(y + 2))
                    .flat_map(|y| y * area.width + x.saturating_sub(2)..y * area.width + width.min(x + 2));
                let range = |block: &[i16]| {
                    let samples = around.clone().map(|at| block[at]);
                    let (least, most) =
                        samples.fold((i16::MAX, i16::MIN), |(a, b), own| (a.min(own), b.max(own)));
                    f32::from(most - least)
                };
                // Where both are plain, only the background differs.
                let contrast = range(source).max(range(reused));
                if contrast >= 2.0 * faintest && energy >= least_energy(share * contrast) {
                    self.found.push((at, energy, product([difference, residual], at, area.width)));
                }
            }
        }
    }

    /// Whether the analyser's area is exactly as it was in the sources of the references, with that motion.
    pub fn is_unchanged(&mut self, state: &State, area: &Area, motion: Motion) -> bool {
        state.fixed.slice.earlier.is_some_and(|(sources, _)| {
            let (reused, rows) = (&mut self.reused.0, state.recon.syntax.grid.partition.shown(area).1);
            moved(sources, state.recon.top, area, motion, &mut reused[..area.samples()]);
            reused[..rows * area.width] == state.analyser.source(0)[..rows * area.width]
        })
    }

    pub fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    /// Whether the block would keep too much of what it reuses, in some stroke, with this residual.
    pub fn mislead(&self, residual: Option<&[i16]>) -> bool {
        self.found.iter().any(|&(at, energy, left)| {
            let mended =
                residual.map_or(0, |residual| product([&self.difference.0, residual], at, self.width));
            MENDED_TO * (left - mended) > energy
        })
    }
}

/// The inner product of two blocks in the patch at a place. A stroke that has moved by a sample would cancel in a plain sum.
fn product([a, b]: [&[i16]; 2], at: usize, width: usize) -> i32 {
    let products =
        [at, at + 1, at + width, at + width + 1].map(|at| (i32::from(a[at]) * i32::from(b[at])) >> 4);
    products.into_iter().sum()
}

/// What a motion, to the nearest sample, takes from the references' `sources`, for an area of the slice at row `top`.
fn moved(sources: &[Plane; 2], top: usize, area: &Area, motion: Motion, block: &mut [i16]) {
    let vectors = sources.iter().zip(motion.vectors()).filter_map(|(source, vector)| Some((source, vector?)));
    for (number, (source, vector)) in vectors.enumerate() {
        let [x, y] = [(area.x, vector[0]), (top + area.y, vector[1])]
            .map(|(start, quarters)| start as isize + (isize::from(quarters) + 2).div_euclid(4));
        fetch(source, (x, y), area.width, number > 0, block);
    }
}

/// Puts part of a plane into a block, or averages it with what is there. Outside, the nearest sample stands in.
fn fetch(plane: &Plane, (left, top): (isize, isize), width: usize, averages: bool, block: &mut [i16]) {
    let mut outside = [0; 64];
    for (y, target) in (top..).zip(block.chunks_exact_mut(width)) {
        let row = plane.row(y.clamp(0, plane.height as isize - 1) as usize);
        let from = match usize::try_from(left).ok().and_then(|left| row.get(left..left + width)) {
            Some(inside) => inside,
            None => {
                (left..)
                    .zip(&mut outside[..width])
                    .for_each(|(x, to)| *to = row[x.clamp(0, row.len() as isize - 1) as usize]);
                &outside[..width]
            }
        };
        if averages {
            target.iter_mut().zip(from).for_each(|(to, from)| *to = (*to + from) >> 1);
        } else {
            target.copy_from_slice(from);
        }
    }
}
