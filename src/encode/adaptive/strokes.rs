//! Keeps text from turning into other text.
//!
//! A block is judged by its mean error, in which one stroke hardly counts. A block that is only blurred looks it. But
//! a copy, a palette or a motion-compensated block is sharp and believable, even if it shows a 6 for an 8. So the *source*
//! is compared with the source of what is reused, in every 2 x 2 patch. Where they differ by a good part of the contrast
//! around them, there is a stroke, and the block must end up much nearer to its own source there.
//!
//! Chroma is guarded only where the luma does not show the text.
//!
//! The numbers were chosen on pages of random digits, and on those of `examples/draw_screens.py`.

use super::drawn::TILE;
use super::state::State;
use crate::decode::adaptive::ibc;
use crate::dsp::block::{self, Buffer};
use crate::encode::vision::luma_gain;
use crate::format::adaptive::area::Area;
use crate::format::adaptive::block::Prediction;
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

    /// For the area, the prediction and the plane of the tree whose residual the analyser holds.
    pub fn find(&mut self, state: &State, area: &Area, prediction: Prediction, part: usize) {
        self.found.clear();
        if !state.settings.guards_strokes {
            return;
        }
        let (source, residual, count) =
            (state.analyser.source(part), state.analyser.residual(), area.samples());
        let (reused, partition, file) =
            (&mut self.reused.0[..count], &state.recon.syntax.grid.partition, state.recon.frame.file);
        let (plane, luma) = (state.recon.syntax.tree.planes().start + part, state.recon.syntax.luma);
        let (across, down) = file.geometry.shift(plane);
        let earlier = state.fixed.slice.earlier.filter(|_| prediction.is_inter());
        let is_drawn = |x: usize, y: usize| {
            earlier.is_none_or(|(_, tiles)| {
                tiles.at((area.x + x) << across, (state.fixed.origin + area.y + y) << down)
            })
        };
        match (prediction, earlier) {
            (Prediction::Ibc(bv), _) => {
                ibc::luma((state.fixed.source[0], state.recon.stride), partition, area, bv, reused)
            }
            (Prediction::IbcFromLuma, _) => {
                reused.copy_from_slice(source);
                ibc::chroma(state.recon, state.fixed.source[part], area, reused);
            }
            (Prediction::Palette(_), _) => {
                reused.iter_mut().zip(source).zip(residual).for_each(|((to, a), b)| *to = a - b)
            }
            (_, Some((sources, _))) => {
                let mut tiles = (0..area.height).step_by(TILE >> down);
                if !tiles.any(|y| (0..area.width).step_by(TILE >> across).any(|x| is_drawn(x, y))) {
                    return;
                }
                let motion = match (prediction, luma) {
                    (Prediction::Inter { motion, .. }, _) => motion,
                    // Text that only chroma shows gives the luma no reason to move its parts apart.
                    (_, Some((luma, _))) => match luma.motion[luma.index(area.x << across, area.y << down)] {
                        Motion::NONE => Motion::STILL,
                        motion => motion,
                    },
                    _ => return,
                };
                moved(state, sources, plane, area, motion, reused);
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
                if energy < least_energy(faintest) || !is_drawn(x, y) {
                    continue;
                }
                let (columns, rows) =
                    (x.saturating_sub(2)..width.min(x + 2), y.saturating_sub(2)..height.min(y + 2));
                let range = |block: &[i16], stride: usize| {
                    let samples = rows.clone().flat_map(|y| &block[y * stride..][columns.clone()]);
                    let (least, most) =
                        samples.fold((i16::MAX, i16::MIN), |(a, b), &own| (a.min(own), b.max(own)));
                    f32::from(most - least)
                };
                // Where both are plain, only the background differs.
                let contrast = range(source, area.width).max(range(reused, area.width));
                // Where the luma shows the text too, it is guarded there.
                let stride = state.recon.stride;
                let is_own = || {
                    plane == 0
                        || range(&state.recon.luma[area.y * stride + area.x..], stride) < contrast / 2.0
                };
                if contrast >= 2.0 * faintest && energy >= least_energy(share * contrast) && is_own() {
                    self.found.push((at, energy, product([difference, residual], at, area.width)));
                }
            }
        }
    }

    /// Whether the analyser's area is exactly as it was in the sources of the references, with that motion.
    pub fn is_unchanged(&mut self, state: &State, area: &Area, motion: Motion) -> bool {
        state.fixed.slice.earlier.is_some_and(|(sources, _)| {
            let (reused, rows) = (&mut self.reused.0, state.recon.syntax.grid.partition.shown(area).1);
            moved(state, sources, 0, area, motion, &mut reused[..area.samples()]);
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

/// What a motion, to the nearest sample, takes from one plane of the references' `sources`.
fn moved(
    state: &State,
    sources: &[Vec<Plane>; 2],
    plane: usize,
    area: &Area,
    motion: Motion,
    block: &mut [i16],
) {
    let (across, down) = state.recon.frame.file.geometry.shift(plane);
    let vectors = sources.iter().zip(motion.vectors()).filter_map(|(source, vector)| Some((source, vector?)));
    for (number, (source, vector)) in vectors.enumerate() {
        let [x, y] = [(area.x, vector[0] >> across), ((state.recon.top >> down) + area.y, vector[1] >> down)]
            .map(|(start, quarters)| start as isize + (isize::from(quarters) + 2).div_euclid(4));
        fetch(&source[plane], (x, y), area.width, number > 0, block);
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
