//! The search of one tree in one band: for each unit, which splits to try, and which wins.

use super::leaf::BlockSearch;
use super::observer::Observer;
use super::state::State;
use super::survey::Survey;
use crate::decode::adaptive::band::Canvas;
use crate::entropy::coder::{Counter, Writer};
use crate::format::adaptive::area::{Area, Split};
use crate::format::adaptive::block::{Mark, Plan};
use crate::format::adaptive::recent::Recent;
use crate::format::adaptive::syntax::Site;
use crate::format::adaptive::unit::Walk;

/// No split of a block with motion pays where it costs less than this whole.
const LEAST_SPLIT: f32 = 20.0;

pub(super) struct TreeSearch<'a, 'b> {
    pub state: State<'a, 'b>,
    /// Its probabilities are those that bits are counted by.
    pub writer: &'a mut Writer,
    observer: &'a dyn Observer,
    survey: Survey,
    blocks: BlockSearch,
    /// Its plan holds the best decisions so far, followed by those on trial.
    walk: Walk,
}

impl<'a, 'b> TreeSearch<'a, 'b> {
    pub fn new(state: State<'a, 'b>, writer: &'a mut Writer, observer: &'a dyn Observer) -> Self {
        let (survey, walk) = Default::default();
        Self { blocks: BlockSearch::new(&state), state, writer, observer, survey, walk }
    }

    /// Decides and paints a unit, which may have been surveyed already. Returns its plan.
    pub fn search(&mut self, unit: &Area, survey: Option<Survey>) -> &Plan {
        self.walk.plan.clear();
        self.state.start(unit);
        match survey {
            Some(survey) => self.survey = survey,
            None => self.survey.start(&mut self.state, unit),
        }
        self.state.canvas.syntax.palettes.clear();
        let recent = self.recent();
        self.decide(unit, f32::INFINITY);
        self.forget_since(&recent);
        self.observer.unit(&mut self.state, &self.walk.plan);
        &self.walk.plan
    }

    /// Writes the unit that was just searched.
    pub fn write(&mut self, unit: &Area) {
        write(self.state.canvas, self.writer, &mut self.walk, unit);
    }

    /// Adds the best way to code an area to the plan, paints it, and returns its cost. Once that is
    /// sure to exceed `limit`, the plan and the canvas may be left unfinished.
    fn decide(&mut self, area: &Area, limit: f32) -> f32 {
        let (site, start) = (self.state.canvas.syntax.site(area), self.walk.plan.end());
        let choices = self.state.canvas.syntax.grid.partition.choices(area);
        let surveyed = (!self.state.has_motion()).then(|| self.survey.splits(&mut self.state, area));
        let (mut best, mut winner, mut painted) = (f32::INFINITY, Split::None, false);
        let (mut whole, mut is_promising, recent) = (f32::INFINITY, true, self.recent());
        for split in Split::ALL.into_iter().filter(|&split| choices.allow(split)) {
            let wanted = match surveyed {
                Some(splits) => splits[split as usize],
                None if best.is_infinite() => true,
                None => is_promising && self.is_worth_splitting(area, whole, start),
            };
            if !wanted {
                continue;
            }
            self.forget_since(&recent);
            let trial = self.walk.plan.end();
            // Quarters that lose narrowly leave hope for halves.
            let is_guide = split == Split::Quarters && surveyed.is_none();
            let slack = if is_guide { self.state.limits.inter_bt_tolerance * whole.sqrt() } else { 0.0 };
            let cost = self.try_split(&site, split, best.min(limit) + slack);
            is_promising &= !is_guide || cost < f32::MAX;
            if split == Split::None {
                whole = cost;
            }
            if cost < best {
                self.walk.plan.remove(start, trial);
                (best, winner) = (cost, split);
            } else {
                self.walk.plan.remove(trial, self.walk.plan.end());
            }
            painted = winner == split && split != Split::None;
        }
        if !painted && best <= limit {
            self.forget_since(&recent);
            self.paint_from(start);
        }
        best
    }

    /// What the syntax remembers now, if trials can change that.
    #[inline]
    fn recent(&self) -> Option<Recent> {
        let syntax = &self.state.canvas.syntax;
        syntax.screen.then_some(&syntax.recent).copied()
    }

    #[inline]
    fn forget_since(&mut self, recent: &Option<Recent>) {
        if let Some(recent) = recent {
            self.state.canvas.syntax.recent = *recent;
        }
    }

    fn try_split(&mut self, site: &Site, split: Split, limit: f32) -> f32 {
        self.walk.plan.splits.push(split);
        let mut cost = Counter::measure(&self.writer.model, |counter| {
            self.state.canvas.syntax.code_split(counter, site, split)
        });
        if split == Split::None {
            let block = self.blocks.decide(
                &mut self.state,
                &self.writer.model,
                &mut self.survey,
                site,
                &mut self.walk.plan,
            );
            return cost + self.state.limits.block_penalty + block;
        }
        for part in self.state.canvas.syntax.grid.partition.parts(&site.area, split) {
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
        whole > least + LEAST_SPLIT
    }

    /// Paints the plan's blocks from a mark on.
    fn paint_from(&mut self, start: Mark) {
        let moved = self.state.fixed.moved.each_ref().map(Vec::as_slice);
        for (block, coefficients) in self.walk.plan.iter_from(start) {
            self.state.painter.paint(self.state.canvas, block, coefficients, Some(moved));
            self.state.canvas.syntax.record(block, coefficients);
        }
    }
}

/// Writes the walk's plan for a unit that is painted.
pub(super) fn write(canvas: &mut Canvas, writer: &mut Writer, walk: &mut Walk, unit: &Area) {
    let (syntax, painted) = canvas.parted();
    walk.start(unit);
    syntax.code_blocks(writer, walk, &painted);
}
