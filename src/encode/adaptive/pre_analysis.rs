//! A quick estimate of every way to split a CTU, which prunes the partitions that RDO tries.
//!
//! The pre-analysis predicts from the source instead of from decoded samples. A rectangle then has one
//! cost however it is reached, and the best tree follows by dynamic programming.

use super::screen::{ScreenSearch, work};
use super::state::State;
use crate::dsp::intra::Mode;
use crate::dsp::moments::{Gradients, gradients};
use crate::format::adaptive::area::{Area, CELL, CTU_SIZE, Split};
use crate::format::adaptive::block::{Prediction, Tree};

/// What the pre-analysis charges for a split and for each prediction. Together these are more than the true
/// bits, since source samples predict small blocks better than decoded ones will.
const SPLIT_BITS: f32 = 3.5;
const PLANAR_BITS: f32 = 3.0;
const DIRECTION_BITS: f32 = 9.0;
const CHROMA_BITS: f32 = 3.7;
const MOVED_BITS: f32 = 1.0;
/// No direction can pay for itself where planar prediction leaves less than this.
const LEAST_DIRECTIONAL: f32 = 16.0;
/// A residual that costs less than this uncoded is not transformed.
const LEAST_TRANSFORMED: f32 = 10.0;

/// Noise costs more than so many bits a sample, of which no split saves this many. All splits are then near the best,
/// and RDO would be slow to find that none is better.
const NOISE_BITS: f32 = 2.0;
const NOISE_GAIN: f32 = 0.03;
const NOISE_TOLERANCE: f32 = 0.25;

const CELLS: usize = CTU_SIZE / CELL;

/// What is known of a rectangle as one block.
#[derive(Clone, Copy)]
struct Leaf {
    cost: f32,
    prediction: Prediction,
    /// No coefficient stands out, so smaller blocks have nothing to gain.
    is_smooth: bool,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    leaf: Option<Leaf>,
    /// The cost of its best tree, by its number of binary splits.
    trees: [Option<f32>; 4],
    /// The mode that RDO last chose for it as one block.
    chosen: Option<Prediction>,
}

pub(super) struct PreAnalysis {
    /// For each rectangle that was looked at, the number of its entry from one. Each side and position in a
    /// CTU has a number below `2 * CELLS`.
    places: Box<[u16; 4 * CELLS * CELLS]>,
    entries: Vec<Entry>,
    /// The CTU's gradients, summed over all cells above and to the left of each corner.
    sums: Box<[[[i64; 3]; CELLS + 1]; CELLS + 1]>,
    /// With screen tools.
    pub screen: ScreenSearch,
}

impl Default for PreAnalysis {
    fn default() -> Self {
        Self {
            places: bytemuck::zeroed_box(),
            entries: Vec::with_capacity(8 * CELLS),
            sums: Box::default(),
            screen: ScreenSearch::default(),
        }
    }
}

impl PreAnalysis {
    /// A whole pre-analysis, ahead of the search. It reads nothing that is reconstructed in its own tree.
    pub fn of(state: &mut State, ctu: &Area) -> Self {
        let mut pre_analysis = Self::default();
        pre_analysis.start(state, ctu);
        pre_analysis.tree_cost(state, ctu);
        pre_analysis
    }

    #[inline]
    fn entry(&mut self, area: &Area) -> &mut Entry {
        let number = |start: usize, side: usize| (CTU_SIZE + start % CTU_SIZE) >> side.trailing_zeros();
        let place = &mut self.places[number(area.y, area.height) * 2 * CELLS + number(area.x, area.width)];
        if *place == 0 {
            self.entries.push(Entry::default());
            *place = self.entries.len() as u16;
        }
        &mut self.entries[usize::from(*place) - 1]
    }

    /// The same rectangle is reached through different splits, and seldom wants another prediction.
    pub fn chosen(&mut self, area: &Area) -> &mut Option<Prediction> {
        &mut self.entry(area).chosen
    }

    /// The best prediction that it found for an area, if it looked at that as one block.
    pub fn prediction(&mut self, area: &Area) -> Option<Prediction> {
        self.entry(area).leaf.map(|leaf| leaf.prediction)
    }

    /// The sums of `xx`, `xy` and `yy` over an area's luma, for gradients `(x, y)`.
    #[inline]
    fn gradients(&self, area: &Area) -> (f32, f32, f32) {
        let (left, top) = (area.x % CTU_SIZE / CELL, area.y % CTU_SIZE / CELL);
        let (right, bottom) = (left + area.width / CELL, top + area.height / CELL);
        let (upper, lower) = (&self.sums[top], &self.sums[bottom]);
        let sum = |kind: usize| {
            (lower[right][kind] - lower[left][kind] - upper[right][kind] + upper[left][kind]) as f32
        };
        (sum(0), sum(1), sum(2))
    }

    /// How well they keep to one axis, from 0 to 1.
    fn coherence(&self, area: &Area) -> f32 {
        let (xx, xy, yy) = self.gradients(area);
        ((xx - yy) * (xx - yy) + 4.0 * xy * xy).sqrt() / (xx + yy + 1.0)
    }

    /// The direction in which an area's luma changes least: across its gradients' main axis.
    pub fn dominant_direction(&self, area: &Area) -> Mode {
        let (xx, xy, yy) = self.gradients(area);
        let lead = (xx - yy).abs();
        let slope = 64.0 * xy / (lead + (lead * lead + 4.0 * xy * xy).sqrt() + 1.0);
        // Directions are 1, then 2, then 3 32nds apart.
        let size = slope.abs();
        let places = (size.min(2.0 + size / 2.0).min(5.34 + size / 3.0) + 0.5) as isize
            * if slope < 0.0 { -1 } else { 1 };
        if xx >= yy { Mode::VERTICAL.turned(places) } else { Mode::HORIZONTAL.turned(-places) }
    }

    pub fn start(&mut self, state: &mut State, ctu: &Area) {
        self.places.fill(0);
        self.entries.clear();
        if state.recon.syntax.screen {
            self.screen.start(state, ctu);
        }
        if state.recon.syntax.tree == Tree::Luma && !state.has_motion() {
            let source = (&state.fixed.source[0][ctu.y * state.recon.stride + ctu.x..], state.recon.stride);
            let (mut cells, sums) = (Gradients::default(), &mut self.sums);
            gradients(state.recon.frame.file.cpu, source, &mut cells);
            for (kind, cells) in cells.iter().enumerate() {
                for (y, row) in cells.iter().enumerate() {
                    let mut along = 0;
                    for (x, &cell) in row.iter().enumerate() {
                        along += i64::from(cell);
                        sums[y + 1][x + 1][kind] = sums[y][x + 1][kind] + along;
                    }
                }
            }
        }
    }

    /// Which splits of an area are near enough to the best to go on to RDO.
    pub fn splits(&mut self, state: &mut State, area: &Area) -> [bool; 4] {
        if state.recon.syntax.grid.partition.choices(area).forced().is_some() {
            return [true; 4];
        }
        let costs = self.split_costs(state, area);
        let best = costs.into_iter().fold(f32::INFINITY, f32::min);
        let samples = (area.samples() * state.parts()) as f32;
        let is_noise =
            best > NOISE_BITS * samples && costs[0] < best + NOISE_GAIN * samples && samples >= 256.0;
        let tolerance = state.limits.split_tolerance.min(if is_noise { NOISE_TOLERANCE } else { f32::MAX });
        costs.map(|cost| cost <= best + tolerance * best.sqrt())
    }

    fn tree_cost(&mut self, state: &mut State, area: &Area) -> f32 {
        if let Some(cost) = self.entry(area).trees[usize::from(area.bt_depth)] {
            return cost;
        }
        let cost = self.split_costs(state, area).into_iter().fold(f32::INFINITY, f32::min);
        *self.entry(area).trees[usize::from(area.bt_depth)].insert(cost)
    }

    /// Infinite for a split that is not allowed or not worth a look.
    fn split_costs(&mut self, state: &mut State, area: &Area) -> [f32; 4] {
        let partition = state.recon.syntax.grid.partition;
        let (choices, mut costs) = (partition.choices(area), [f32::INFINITY; 4]);
        if area.width.min(area.height) >= state.limits.bottom_up_size && choices.allow(Split::Quarters) {
            // A large transform is slow, and cannot win where its quarters are better split further.
            costs[1] = partition.parts(area, Split::Quarters).map(|part| self.tree_cost(state, &part)).sum();
            let whole: f32 =
                partition.parts(area, Split::Quarters).map(|part| self.leaf_cost(state, &part)).sum();
            if whole > costs[1] + 0.5 * whole.sqrt() {
                return costs;
            }
        }
        if choices.allow(Split::None) {
            let leaf = self.leaf(state, area);
            costs[0] = leaf.cost + state.limits.block_penalty;
            let is_small = area.width.max(area.height) <= state.limits.min_block_size;
            if leaf.is_smooth || leaf.cost < state.limits.min_split_cost || is_small {
                return costs;
            }
        }
        let may_halve = area.bt_depth < state.limits.max_bt_depth || choices.forced().is_some();
        for split in Split::ALL
            .into_iter()
            .skip(1)
            .filter(|&split| choices.allow(split) && (may_halve || split == Split::Quarters))
        {
            costs[split as usize] = SPLIT_BITS
                + partition.parts(area, split).map(|part| self.tree_cost(state, &part)).sum::<f32>();
        }
        costs
    }

    /// As one block, if it was looked at as one.
    fn leaf_cost(&mut self, state: &State, area: &Area) -> f32 {
        self.entry(area).leaf.map_or(f32::MAX / 8.0, |leaf| leaf.cost + state.limits.block_penalty)
    }

    fn leaf(&mut self, state: &mut State, area: &Area) -> Leaf {
        if let Some(leaf) = self.entry(area).leaf {
            return leaf;
        }
        state.load(area, None);
        state.spend(work::ESTIMATE);
        state.reconstructor.predictor.gather(
            state.fixed.source,
            state.recon.stride,
            &state.recon.syntax.grid.partition,
            area,
        );
        let mut leaf = if state.recon.syntax.tree == Tree::Luma {
            self.luma_leaf(state, area)
        } else {
            chroma_leaf(state, area)
        };
        if state.is_screen_content && leaf.cost > LEAST_TRANSFORMED {
            leaf.cost = leaf.cost.min(self.screen.estimate(state, area));
        }
        *self.entry(area).leaf.insert(leaf)
    }

    fn luma_leaf(&self, state: &mut State, area: &Area) -> Leaf {
        let (planar, is_smooth) = estimate(state, area, Prediction::Intra(Mode::PLANAR));
        let cost = planar + PLANAR_BITS;
        let may_pay = !is_smooth && planar >= LEAST_DIRECTIONAL && state.settings.angular_intra;
        if !may_pay || self.coherence(area) < state.limits.min_coherence {
            return Leaf { cost, prediction: Prediction::Intra(Mode::PLANAR), is_smooth };
        }
        let direction = self.dominant_direction(area);
        let (directional, is_smooth) = estimate(state, area, Prediction::Intra(direction));
        let mode = if directional + DIRECTION_BITS < cost { direction } else { Mode::PLANAR };
        Leaf { cost: cost.min(directional + DIRECTION_BITS), prediction: Prediction::Intra(mode), is_smooth }
    }
}

fn chroma_leaf(state: &mut State, area: &Area) -> Leaf {
    let luma = state.recon.syntax.ctx(area).luma;
    let from_luma = state.settings.cfl;
    let own = Prediction::Intra(luma.mode().unwrap_or(Mode::PLANAR));
    let predictions: &[Prediction] = match (state.fixed.moved[0].is_empty(), luma.is_inter()) {
        (true, _) => &[Prediction::Cclm, own],
        (false, true) => &[Prediction::Moved],
        (false, false) => &[Prediction::Moved, Prediction::Cclm],
    };
    let mut leaf = Leaf { cost: f32::INFINITY, prediction: own, is_smooth: false };
    for &prediction in predictions.iter().filter(|&&prediction| from_luma || prediction != Prediction::Cclm) {
        let (cost, is_smooth) = estimate(state, area, prediction);
        let bits = if prediction == Prediction::Moved { MOVED_BITS } else { CHROMA_BITS };
        if cost + bits < leaf.cost {
            (leaf.cost, leaf.prediction) = (cost + bits, prediction);
        }
        leaf.is_smooth = is_smooth;
        if is_smooth {
            break;
        }
    }
    leaf
}

/// The estimated cost of a prediction's residuals, and whether they are smooth.
#[inline]
fn estimate(state: &mut State, area: &Area, prediction: Prediction) -> (f32, bool) {
    let (mut cost, mut is_smooth) = (0.0, true);
    for part in 0..state.parts() {
        let uncoded = state.subtract(area, prediction, part);
        if uncoded < LEAST_TRANSFORMED {
            cost += uncoded * 1.1;
        } else {
            let (estimate, eob) = state.analyser.estimate([0; 2]);
            cost += estimate;
            is_smooth &= eob <= state.limits.smooth_eob
                && (uncoded < state.limits.smooth_cost || state.analyser.eob(state.limits.smooth_level) <= 3);
        }
    }
    (cost, is_smooth)
}
