//! The partition search of one tree in one slice: rate-distortion optimisation (RDO) over each CTU's splits.

use super::leaf::BlockSearch;
use super::observer::Observer;
use super::pre_analysis::PreAnalysis;
use super::state::State;
use crate::decode::adaptive::slice::ReconBuffer;
use crate::entropy::coder::{Counter, Writer};
use crate::format::adaptive::area::{Area, CTU_SIZE, Split};
use crate::format::adaptive::block::{Mark, Plan};
use crate::format::adaptive::ctu::Walk;
use crate::format::adaptive::recent::Recent;
use crate::format::adaptive::syntax::BlockContext;
use crate::format::adaptive::vector::Vector;

/// No binary split of an inter block is tried if its quarters gain so many roots of its cost: in a CTU, and within one.
const CLEAR_GAINS: [f32; 2] = [2.0, 3.5];
/// Vectors that differ by more quarters of a sample than this are simply unlike.
const UNLIKE: u16 = 8;

/// Static costs more than so many bits a sample.
const STATIC_BITS: f32 = 1.5;

/// Distributions change slowly, so the trellis takes them anew only once in so many CTUs.
const PRICING_INTERVAL: usize = 16;

pub(super) struct TreeSearch<'a, 'b> {
    pub state: State<'a, 'b>,
    /// Its probabilities are those that bits are counted by.
    pub writer: &'a mut Writer,
    observer: &'a dyn Observer,
    pre_analysis: PreAnalysis,
    blocks: BlockSearch,
    /// Its plan holds the best decisions so far, followed by those on trial.
    walk: Walk,
}

impl<'a, 'b> TreeSearch<'a, 'b> {
    pub fn new(state: State<'a, 'b>, writer: &'a mut Writer, observer: &'a dyn Observer) -> Self {
        let (pre_analysis, walk) = Default::default();
        Self { blocks: BlockSearch::new(&state), state, writer, observer, pre_analysis, walk }
    }

    /// Decides and reconstructs a CTU, which may have its pre-analysis already. Returns its plan.
    pub fn search(&mut self, ctu: &Area, pre_analysis: Option<PreAnalysis>) -> &Plan {
        self.walk.plan.clear();
        self.state.start(ctu);
        if self.state.recon.syntax.level_symbols && (ctu.x / CTU_SIZE).is_multiple_of(PRICING_INTERVAL) {
            self.blocks.trellis.price_symbols(&self.writer.model, self.state.recon.syntax.tree);
        }
        match pre_analysis {
            Some(pre_analysis) => self.pre_analysis = pre_analysis,
            None => self.pre_analysis.start(&mut self.state, ctu),
        }
        self.state.recon.syntax.palettes.clear();
        let recent = self.recent();
        self.decide(ctu, f32::INFINITY);
        self.forget_since(&recent);
        self.observer.ctu(&mut self.state, &self.walk.plan);
        &self.walk.plan
    }

    /// Writes the CTU that was just searched.
    pub fn write(&mut self, ctu: &Area) {
        write(self.state.recon, self.writer, &mut self.walk, ctu);
    }

    /// Adds the best way to code an area to the plan, reconstructs it, and returns its cost. Once that is
    /// sure to exceed `limit`, the plan and the reconstruction buffer may be left unfinished.
    fn decide(&mut self, area: &Area, limit: f32) -> f32 {
        let (ctx, start) = (self.state.recon.syntax.ctx(area), self.walk.plan.end());
        let choices = self.state.recon.syntax.grid.partition.choices(area);
        let estimated = (!self.state.has_motion()).then(|| self.pre_analysis.splits(&mut self.state, area));
        let (mut best, mut winner, mut reconstructed) = (f32::INFINITY, Split::None, false);
        let (mut whole, mut is_promising, recent) = (f32::INFINITY, true, self.recent());
        // The pre-analysis knows nothing of strokes.
        let (mut is_vetoed, mut may_win) = (false, [true; 4]);
        for split in Split::ALL.into_iter().filter(|&split| choices.allow(split)) {
            let wanted = match estimated {
                Some(splits) => splits[split as usize] || is_vetoed,
                None if best.is_infinite() => true,
                None => {
                    is_promising && may_win[split as usize] && self.is_worth_splitting(area, whole, start)
                }
            };
            if !wanted {
                continue;
            }
            self.forget_since(&recent);
            let trial = self.walk.plan.end();
            // Binary splits are tried only if the quad split wins, or loses narrowly.
            let is_guide = split == Split::Quarters && estimated.is_none();
            let slack = if is_guide { self.state.limits.inter_bt_tolerance * whole.sqrt() } else { 0.0 };
            let cost = self.try_split(&ctx, split, best.min(limit) + slack);
            is_promising &= !is_guide || cost < f32::MAX;
            if is_guide && is_promising && whole.is_finite() && self.state.limits.prunes_inter_bt {
                [may_win[Split::Columns as usize], may_win[Split::Rows as usize]] =
                    self.promising_halves(area, whole, cost);
            }
            if split == Split::None {
                (whole, is_vetoed) = (cost, self.blocks.is_vetoed);
                is_promising = !self.blocks.is_unchanged
                    && (self.state.settings.guards_strokes || !self.is_static(area, whole));
            }
            if cost < best {
                self.walk.plan.remove(start, trial);
                (best, winner) = (cost, split);
            } else {
                self.walk.plan.remove(trial, self.walk.plan.end());
            }
            reconstructed = winner == split && split != Split::None;
        }
        if !reconstructed && best <= limit {
            self.forget_since(&recent);
            self.reconstruct_from(start);
        }
        best
    }

    /// The history of block vectors and palette colours, if trials can change it.
    #[inline]
    fn recent(&self) -> Option<Recent> {
        let syntax = &self.state.recon.syntax;
        syntax.screen.then_some(&syntax.recent).copied()
    }

    #[inline]
    fn forget_since(&mut self, recent: &Option<Recent>) {
        if let Some(recent) = recent {
            self.state.recon.syntax.recent = *recent;
        }
    }

    fn try_split(&mut self, ctx: &BlockContext, split: Split, limit: f32) -> f32 {
        self.walk.plan.splits.push(split);
        let mut cost = Counter::measure(&self.writer.model, |counter| {
            self.state.recon.syntax.code_split(counter, ctx, split)
        });
        if split == Split::None {
            let block = self.blocks.decide(
                &mut self.state,
                &self.writer.model,
                &mut self.pre_analysis,
                ctx,
                &mut self.walk.plan,
            );
            return cost + self.state.limits.block_penalty + block;
        }
        for part in self.state.recon.syntax.grid.partition.parts(&ctx.area, split) {
            let part_limit = limit - cost;
            let part_cost = self.decide(&part, part_limit);
            if part_cost > part_limit {
                return f32::MAX;
            }
            cost += part_cost;
        }
        cost
    }

    /// For an area with motion, given its cost as one block and the best decision so far at `best`.
    fn is_worth_splitting(&self, area: &Area, whole: f32, best: Mark) -> bool {
        let blocks = &self.walk.plan.blocks[best.blocks..];
        let settled = blocks.len() == 1 && blocks[0].count() == 0;
        let least =
            if settled { self.state.limits.skip_early_exit * (area.samples() as f32).sqrt() } else { 0.0 };
        whole > least + self.state.limits.min_inter_split_cost
    }

    /// Whether columns and rows are worth a try, for an area that was just tried in quarters. Halves do best where they join
    /// the quarters that move alike.
    fn promising_halves(&self, area: &Area, whole: f32, quarters: f32) -> [bool; 2] {
        let syntax = &self.state.recon.syntax;
        let is_settled = quarters < whole - CLEAR_GAINS[usize::from(area.width < CTU_SIZE)] * whole.sqrt();
        let (Some(timing), false) = (syntax.timing, is_settled) else { return [false; 2] };
        let [a, b, c, d] = [(1, 1), (3, 1), (1, 3), (3, 3)].map(|(x, y)| {
            let middle = syntax.grid.index(area.x + x * area.width / 4, area.y + y * area.height / 4);
            syntax.grid.motion[middle].both(timing.distances)
        });
        let apart = |a: [Vector; 2], b: [Vector; 2]| -> u16 {
            a.as_flattened().iter().zip(b.as_flattened()).map(|(a, b)| a.abs_diff(*b).min(UNLIKE)).sum()
        };
        let (columns, rows) = (apart(a, c) + apart(b, d), apart(a, b) + apart(c, d));
        [columns <= rows, rows <= columns]
    }

    /// Whether the area that was just tried as one block is white noise that no motion explains. Smaller blocks gain
    /// nothing there, though they would all seem worth a try. Only a CTU has too long a scan.
    fn is_static(&self, area: &Area, whole: f32) -> bool {
        if !self.state.has_motion() || area.width == CTU_SIZE || whole < STATIC_BITS * area.samples() as f32 {
            return false;
        }
        let source = self.state.analyser.source(0);
        let mean = source.iter().map(|&sample| i64::from(sample)).sum::<i64>() / source.len() as i64;
        let variance: i64 = source.iter().map(|&sample| (i64::from(sample) - mean).pow(2)).sum();
        // Unrelated neighbours differ by twice the variance.
        [1, area.width].into_iter().all(|distance| {
            let steps = source.iter().zip(&source[distance..]).map(|(&a, &b)| i64::from(a - b).pow(2));
            5 * steps.sum::<i64>() > 8 * variance
        })
    }

    /// Reconstructs the plan's blocks from a mark on.
    fn reconstruct_from(&mut self, start: Mark) {
        let moved = self.state.fixed.moved.each_ref().map(Vec::as_slice);
        for (block, coefficients) in self.walk.plan.iter_from(start) {
            self.state.reconstructor.reconstruct(self.state.recon, block, coefficients, Some(moved));
            self.state.recon.syntax.record(block, coefficients);
        }
    }
}

/// Writes the walk's plan for a CTU that is reconstructed.
pub(super) fn write(recon: &mut ReconBuffer, writer: &mut Writer, walk: &mut Walk, ctu: &Area) {
    let (syntax, reconstructed) = recon.split();
    walk.start(ctu);
    syntax.code_blocks(writer, walk, &reconstructed);
}
