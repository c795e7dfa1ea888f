//! The search of one tree in one band: for each unit, which splits to try, and which wins.

use std::sync::Mutex;

use super::analyse::{Analyser, Price};
use super::budget::Budget;
use super::harvest::ResidualBlock;
use super::importance::Importance;
use super::leaf::Trials;
use super::motion::Hints;
use super::survey::Survey;
use super::trellis::Trellis;
use crate::decode::adaptive::band::Canvas;
use crate::decode::adaptive::bases::Bases;
use crate::decode::adaptive::paint::Painter;
use crate::entropy::coder::{Counter, Writer};
use crate::format::adaptive::area::{Area, Partition, Split};
use crate::format::adaptive::block::{Mark, Plan, Prediction, Tree};
use crate::format::adaptive::syntax::Site;
use crate::picture::Plane;

/// No split of a block with motion pays where it costs less than this whole.
const LEAST_SPLIT: f32 = 20.0;

pub(super) struct Search<'a, 'b> {
    pub canvas: &'a mut Canvas<'b>,
    pub writer: &'a mut Writer,
    pub budget: Budget,
    /// Laid out like the canvas's planes.
    pub source: [&'a [i16]; 2],
    /// In a predicted frame, the chroma planes as the luma's motion moves them.
    pub moved: [Vec<i16>; 2],
    importance: Option<&'a Importance>,
    usual_price: Price,
    pub painter: Painter<'b>,
    pub analyser: Analyser<'a>,
    pub trellis: Trellis,
    pub trials: Trials,
    pub survey: Survey,
    pub hints: Hints,
    /// The best decisions so far, followed by those on trial.
    pub plan: Plan,
}

impl<'a, 'b> Search<'a, 'b> {
    /// `source` holds all of the band's planes.
    pub fn new(
        canvas: &'a mut Canvas<'b>,
        writer: &'a mut Writer,
        (bases, budget): (&'a Bases, Budget),
        source: &'a [Plane],
        importance: Option<&'a Importance>,
    ) -> Self {
        let (tools, tree) = (canvas.frame.tools, canvas.syntax.tree);
        let moves = tree == Tree::Chroma && canvas.frame.references.is_some();
        Self {
            writer,
            budget,
            source: [0, 1]
                .map(|part| source[tree.planes()].get(part).map_or(&[][..], |plane| &plane.samples)),
            moved: canvas.painted().map(|plane| if moves { plane.to_vec() } else { Vec::new() }),
            importance,
            usual_price: Price::new(canvas.step, 1.0, None),
            painter: Painter::new(canvas),
            analyser: Analyser::new(tools, bases),
            trellis: Trellis::new(tools.cpu, budget),
            trials: Trials::default(),
            survey: Survey::default(),
            hints: Hints::default(),
            plan: Plan::default(),
            canvas,
        }
    }

    /// Decides, paints and writes every unit, and adds its residuals to `harvest`.
    pub fn run(mut self, harvest: Option<&Mutex<Vec<ResidualBlock>>>) {
        let Partition { width, height, .. } = self.canvas.syntax.grid.partition;
        for unit in Area::units(width, height) {
            self.plan.clear();
            self.start_survey(&unit);
            self.decide(&unit, f32::INFINITY);
            self.canvas.syntax.code_unit(self.writer, &unit, &mut self.plan, &mut self.trellis.sums);
            if let Some(Ok(mut harvest)) = harvest.map(Mutex::lock) {
                harvest.extend(self.harvest());
            }
        }
    }

    /// Whether blocks have motion of their own. Their costs then hang on their neighbours' choices,
    /// which a survey cannot know.
    pub fn has_motion(&self) -> bool {
        !self.canvas.syntax.grid.motion.is_empty()
    }

    #[inline]
    pub fn parts(&self) -> usize {
        self.canvas.syntax.tree.planes().len()
    }

    /// Points the analyser at an area, which would like to keep `step`.
    #[inline]
    pub fn load(&mut self, area: &Area, step: Option<i8>) {
        let shift = self.canvas.frame.tools.geometry.shift(self.canvas.syntax.tree as usize);
        let price = self
            .importance
            .map_or(self.usual_price, |map| Price::new(self.canvas.step, map.mean(area, shift), step));
        self.analyser.load(self.source, self.canvas.stride, area, price);
    }

    /// Predicts one plane of the analyser's area into the painter's block.
    #[inline]
    pub fn predict(&mut self, area: &Area, prediction: Prediction, part: usize) {
        self.painter.predict(self.canvas, &self.moved[part], area, prediction, part);
    }

    /// Adds the best way to code an area to the plan, paints it, and returns its cost. Once that is
    /// sure to exceed `limit`, the plan and the canvas may be left unfinished.
    fn decide(&mut self, area: &Area, limit: f32) -> f32 {
        let (site, start) = (self.canvas.syntax.site(area), self.plan.end());
        let choices = self.canvas.syntax.grid.partition.choices(area);
        let surveyed = (!self.has_motion()).then(|| self.surveyed_splits(area));
        let (mut best, mut winner, mut painted) = (f32::INFINITY, Split::None, false);
        let mut whole = f32::INFINITY;
        for split in Split::ALL.into_iter().filter(|&split| choices.allow(split)) {
            let wanted = match surveyed {
                Some(splits) => splits[split as usize],
                None => best.is_infinite() || self.is_worth_splitting(area, whole, start),
            };
            if !wanted {
                continue;
            }
            let trial = self.plan.end();
            let cost = self.try_split(&site, split, best.min(limit));
            if split == Split::None {
                whole = cost;
            }
            if cost < best {
                self.plan.remove(start, trial);
                (best, winner) = (cost, split);
            } else {
                self.plan.remove(trial, self.plan.end());
            }
            painted = winner == split && split != Split::None;
        }
        if !painted && best <= limit {
            self.paint_from(start);
        }
        best
    }

    fn try_split(&mut self, site: &Site, split: Split, limit: f32) -> f32 {
        self.plan.splits.push(split);
        let mut cost = Counter::measure(&self.writer.model, |counter| {
            self.canvas.syntax.code_split(counter, site, split)
        });
        if split == Split::None {
            return cost + self.budget.block_toll + self.decide_block(site);
        }
        for part in self.canvas.syntax.grid.partition.parts(&site.area, split) {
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
        let blocks = &self.plan.blocks[best.blocks..];
        let settled = blocks.len() == 1 && blocks[0].count() == 0;
        let least = if settled { self.budget.settled * (area.samples() as f32).sqrt() } else { 0.0 };
        whole > least + LEAST_SPLIT
    }

    /// Paints the plan's blocks from a mark on.
    fn paint_from(&mut self, start: Mark) {
        for (block, coefficients) in self.plan.iter_from(start) {
            self.painter.paint(self.canvas, block, coefficients, Some(&self.moved));
            self.canvas.syntax.grid.record(block, coefficients);
        }
    }
}
