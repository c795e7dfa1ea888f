//! What the advisers are told of an area: the blocks beside it, and which way their samples run.

use std::ops::Range;

use super::inputs::{Listing, ONE, count, flag, side, soft};
use crate::decode::adaptive::band::Canvas;
use crate::decode::adaptive::residual::coarser;
use crate::dsp::intra::Mode;
use crate::format::adaptive::area::Area;
use crate::format::adaptive::block::{Block, Prediction, Tree};
use crate::format::adaptive::modes::LumaModes;
use crate::format::adaptive::syntax::Site;

/// Sums over the gradients `(x, y)` of squares of 2 x 2 samples: the structure tensor.
#[derive(Clone, Copy, Default)]
struct Grain {
    squares: i64,
    /// Of `x^2 + y^2`, `x^2 - y^2` and `2xy`.
    sums: [i64; 3],
}

impl Grain {
    /// Of the squares that lie within these columns and rows, at every `spacing`.
    fn of(
        (samples, stride): (&[i16], usize),
        columns: Range<usize>,
        rows: Range<usize>,
        spacing: usize,
    ) -> Self {
        let mut grain = Self::default();
        for y in (rows.start..rows.end.saturating_sub(1)).step_by(spacing) {
            let [upper, lower] = [y, y + 1].map(|y| &samples[y * stride..][..columns.end]);
            let mut x = columns.start + 1;
            while x < columns.end {
                let (falling, rising) =
                    (i64::from(lower[x] - upper[x - 1]), i64::from(upper[x] - lower[x - 1]));
                grain.sums[0] += 2 * (falling * falling + rising * rising);
                grain.sums[1] += 4 * falling * rising;
                grain.sums[2] += 2 * (falling * falling - rising * rising);
                (grain.squares, x) = (grain.squares + 1, x + spacing);
            }
        }
        grain
    }

    fn and(self, other: Self) -> Self {
        Self { squares: self.squares + other.squares, sums: [0, 1, 2].map(|i| self.sums[i] + other.sums[i]) }
    }

    /// The root of the mean energy, against a step in 64ths.
    fn strength(self, step: u32) -> i32 {
        soft((((self.sums[0] / self.squares.max(1)) as f64).sqrt() as u64 * 4096 / u64::from(step)) as u32)
    }

    /// The cosine and sine of twice the gradients' angle, times how well they agree.
    fn heading(self) -> [i32; 2] {
        [1, 2].map(|i| (i64::from(ONE) * self.sums[i] / (self.sums[0] + 1)) as i32)
    }

    /// How much the samples change along a direction, against how much they change at all.
    fn misfit(self, heading: [i32; 2]) -> i32 {
        let [energy, cosine, sine] = self.sums;
        let along = 256 * energy + cosine * i64::from(heading[0]) + sine * i64::from(heading[1]);
        soft(((along.max(0) + 256) / (energy + 1)) as u32) - 2 * ONE
    }
}

/// The cosine and sine of twice a direction's angle. Zeros for a mode that has none.
pub(super) fn heading(prediction: Prediction) -> [i32; 2] {
    let Prediction::Intra(mode) = prediction else { return [0; 2] };
    let (from_left, slope) = mode.slope();
    let (x, y) = if from_left { (32, -slope) } else { (-slope, 32) };
    [x * x - y * y, 2 * x * y].map(|value| flag(mode.is_directional()) * value / (x * x + y * y))
}

pub(super) struct Surroundings {
    /// What every network but those of levels starts with.
    pub listing: Listing,
    /// Above and to the left.
    grains: [Grain; 2],
    /// The expected step, in 64ths.
    step: u32,
}

impl Surroundings {
    pub fn new(canvas: &Canvas, site: &Site) -> Self {
        let (Area { x, y, width, height, halvings, .. }, grid) = (site.area, &canvas.syntax.grid);
        let (file, step) = (canvas.frame.file, coarser(canvas.step, 2 * i32::from(site.step)));
        let is_chroma = canvas.syntax.tree == Tree::Chroma;
        let mut listing = Listing::new();
        listing.add([
            flag(is_chroma),
            side(width),
            side(height),
            ONE / 2 * i32::from(halvings),
            coarseness(step),
        ]);
        listing.add(
            [file.tools.curves.is_some(), x == 0, y == 0, is_chroma && file.geometry.shift(1).0 > 0]
                .map(flag),
        );
        let left = [y, y + height - 1].map(|y| (x > 0).then(|| grid.cell(x - 1, y)));
        let above = [x, x + width - 1].map(|x| (y > 0).then(|| grid.cell(x, y - 1)));
        for cell in [left[0], left[1], above[0], above[1], is_chroma.then_some(site.luma)] {
            listing.add(cell.map_or([0; 5], |cell| {
                let (density, finer) =
                    (ONE / 8 * i32::from(cell.density), ONE / 2 * i32::from(cell.step - site.step));
                [side(cell.width()), side(cell.height()), density, flag(cell.kind() == 2), finer]
            }));
        }
        let plane = (&*canvas.planes[0], canvas.stride);
        let span = |start: usize, length: usize, limit: usize| start..(start + length).min(limit);
        let columns = |from: usize, length: usize| span(x + from, length, grid.partition.width);
        let rows = |from: usize, length: usize| span(y + from, length, grid.partition.height);
        let halves = |length: usize| [(0, length / 2 + 1), (length / 2, length / 2)];
        let above = halves(width)
            .map(|(from, length)| Grain::of(plane, columns(from, length), y.saturating_sub(3)..y, 1));
        let left = halves(height)
            .map(|(from, length)| Grain::of(plane, x.saturating_sub(3)..x, rows(from, length), 1));
        let grains = [above, left].map(|[first, second]| first.and(second));
        listing.add([above[0], above[1], left[0], left[1]].map(|grain| grain.strength(step)));
        listing.add(grains[0].heading()).add(grains[1].heading());
        let luma = is_chroma.then(|| {
            Grain::of((canvas.luma, canvas.stride), columns(0, width), rows(0, height), spacing(&site.area))
        });
        let luma = luma.unwrap_or_default();
        listing.add([luma.strength(step)]).add(luma.heading());
        Self { listing, grains, step }
    }

    /// For a block's prediction.
    pub fn for_modes(&self, tree: Tree, site: &Site) -> Listing {
        let mut listing = self.listing.clone();
        for cell in site.neighbours {
            listing.add([0, 4].map(|kind| flag(cell.kind() == kind)));
        }
        let likely = match tree {
            Tree::Luma => LumaModes::new(&site.area, site.neighbours).likely(),
            Tree::Chroma => [site.luma.mode().unwrap_or(Mode::PLANAR); _],
        };
        let headings = likely.map(|mode| heading(Prediction::Intra(mode)));
        listing.add(headings[0]).add(headings[1]);
        for heading in headings {
            listing.add(self.grains.map(|grain| grain.misfit(heading)));
        }
        listing
    }

    /// For whether a plane has coefficients, and where they end.
    pub fn for_residual(&self, canvas: &Canvas, block: &Block, part: usize, predicted: &[i16]) -> Listing {
        let (mut listing, area, heading) = (self.listing.clone(), &block.area, heading(block.prediction));
        let kinds = [Prediction::Intra(Mode::PLANAR), Prediction::Intra(Mode::FLAT), Prediction::FittedLuma];
        let is_scaled = matches!(block.prediction, Prediction::ScaledLuma(_));
        listing.add(kinds.map(|kind| flag(block.prediction == kind))).add([is_scaled, part == 1].map(flag));
        listing.add(heading).add(self.grains.map(|grain| grain.misfit(heading)));
        let grain = Grain::of((predicted, area.width), 0..area.width, 0..area.height, spacing(area));
        listing.add([grain.strength(self.step)]).add(grain.heading());
        let (size, plane) = (&canvas.syntax.grid.partition, &*canvas.planes[part]);
        let at = |x: usize, y: usize| plane[y.min(size.height - 1) * canvas.stride + x.min(size.width - 1)];
        let jump = |sum: u32, length: usize| {
            soft((u64::from(sum) * 8192 / (length as u64 * u64::from(self.step))) as u32)
        };
        let above =
            (0..area.width).filter(|_| area.y > 0).map(|x| at(area.x + x, area.y - 1).abs_diff(predicted[x]));
        let left = (0..area.height)
            .filter(|_| area.x > 0)
            .map(|y| at(area.x - 1, area.y + y).abs_diff(predicted[y * area.width]));
        listing.add([
            jump(above.map(u32::from).sum(), area.width),
            jump(left.map(u32::from).sum(), area.height),
        ]);
        let partner = if part == 1 { block.residuals[0] } else { Default::default() };
        listing.add([count(partner.count.into()), flag(canvas.frame.file.has_auto())]);
        listing.add(partner.matrices.map(|member| flag(member > 0)));
        listing
    }
}

/// The logarithm of a step in 64ths: zero at 16 in 8-bit units.
pub(super) fn coarseness(step: u32) -> i32 {
    soft(step / 4) - 4 * ONE
}

/// How far apart the squares are that are looked at within an area.
fn spacing(area: &Area) -> usize {
    if area.samples() > 256 { 4 } else { 2 }
}
