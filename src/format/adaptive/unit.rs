//! A unit's tree: its splits and its blocks' predictions. The same functions read, write and count.

use super::area::{Area, Split, side_class};
use super::block::{Block, Mark, Plan, Prediction, Tree};
use super::contexts as context;
use super::modes::{self, LumaModes};
use super::motion;
use super::residual::Neighbourhood;
use super::syntax::{Site, Syntax};
use super::vector::Motion;
use crate::dsp::intra::Mode;
use crate::entropy::coder::BinCoder;

impl Syntax<'_> {
    /// A whole unit. A reader fills the empty `plan`; a writer codes it.
    pub fn code_unit<C: BinCoder>(
        &mut self,
        coder: &mut C,
        unit: &Area,
        plan: &mut Plan,
        sums: &mut Neighbourhood,
    ) {
        self.code_area(coder, unit, plan, &mut Mark::default(), sums);
    }

    fn code_area<C: BinCoder>(
        &mut self,
        coder: &mut C,
        area: &Area,
        plan: &mut Plan,
        at: &mut Mark,
        sums: &mut Neighbourhood,
    ) {
        let site = self.site(area);
        let split = self.code_split(coder, &site, plan.splits.get(at.splits).copied().unwrap_or_default());
        at.splits += 1;
        if split != Split::None {
            return self
                .grid
                .partition
                .parts(area, split)
                .for_each(|part| self.code_area(coder, &part, plan, at, sums));
        }
        let mut block =
            plan.blocks.get(at.blocks).copied().unwrap_or(Block { area: *area, ..Block::default() });
        block.prediction = self.code_prediction(coder, &site, block.prediction);
        self.code_residuals(coder, &site, &mut block, &mut plan.coefficients, at.coefficients, sums);
        let lists =
            plan.coefficients[at.coefficients..][..block.count()].split_at(block.residuals[0].count.into());
        self.grid.record(&block, lists.into());
        if C::READS {
            plan.blocks.push(block);
        }
        at.blocks += 1;
        at.coefficients += block.count();
    }

    /// Split or not; then quarters or halves; then which halves.
    #[inline]
    pub fn code_split<C: BinCoder>(&self, coder: &mut C, site: &Site, split: Split) -> Split {
        let Site { area, neighbours: [left, above], luma, .. } = site;
        let choices = self.grid.partition.choices(area);
        if let Some(split) = choices.forced() {
            return split;
        }
        coder.element("partitions");
        let kind = 2 * usize::from(self.timing.is_some()) + self.tree as usize;
        let relative =
            |theirs: usize, ours: usize| (side_class(theirs) + 2).saturating_sub(side_class(ours)).min(4);
        let guide = match self.luma {
            Some((_, shift)) => [
                relative(luma.width(), area.width << shift.0),
                relative(luma.height(), area.height << shift.1),
            ],
            None => [left, above].map(|cell| usize::from(cell.density).div_ceil(6)),
        };
        let contexts = |question: usize| {
            let sides = [relative(left.height(), area.height), relative(above.width(), area.width)];
            [
                context::SPLIT_BY_SHAPE.at([kind, area.shape(), question]),
                context::SPLIT_BY_NEIGHBOURS.at([kind, sides[0], sides[1], question]),
                context::SPLIT_BY_DEPTH.at([
                    kind,
                    self.grid.partition.halvings.into(),
                    area.halvings.into(),
                    question,
                ]),
                context::SPLIT_BY_GUIDE.at([kind, guide[0], guide[1], question]),
            ]
        };
        if !coder.decision(contexts(0), split != Split::None) {
            return Split::None;
        }
        let (columns, rows) = (choices.allow(Split::Columns), choices.allow(Split::Rows));
        if choices.allow(Split::Quarters)
            && (!(columns || rows) || coder.decision(contexts(1), split == Split::Quarters))
        {
            return Split::Quarters;
        }
        if columns && (!rows || coder.decision(contexts(2), split == Split::Columns)) {
            Split::Columns
        } else {
            Split::Rows
        }
    }

    /// Whether a block of a predicted frame comes from other frames.
    #[inline]
    pub fn code_is_inter<C: BinCoder>(&self, coder: &mut C, site: &Site, inter: bool) -> bool {
        if self.timing.is_none() {
            return false;
        }
        coder.element("inter flags");
        let around = site.neighbours.iter().filter(|cell| cell.is_inter()).count();
        let contexts = match self.tree {
            Tree::Luma => [0, around, site.area.size_class()],
            Tree::Chroma => [1, around, site.area.size_class() / 3 + 3 * usize::from(site.luma.is_inter())],
        };
        coder.decision([context::INTER.at(contexts)], inter)
    }

    #[inline]
    pub fn code_prediction<C: BinCoder>(
        &self,
        coder: &mut C,
        site: &Site,
        prediction: Prediction,
    ) -> Prediction {
        let inter = self.code_is_inter(coder, site, prediction.is_inter());
        match (self.tree, self.timing.as_ref().filter(|_| inter)) {
            (Tree::Luma, None) => {
                let mode = if let Prediction::Intra(mode) = prediction { mode } else { Mode::PLANAR };
                Prediction::Intra(LumaModes::new(&site.area, site.neighbours).code(coder, mode))
            }
            (Tree::Luma, Some(timing)) => {
                let given = match prediction {
                    Prediction::Inter { candidate, motion } => (candidate, motion),
                    _ => (0, Motion::STILL),
                };
                let candidates = motion::candidates(&self.grid, timing, &site.area);
                let (candidate, motion) =
                    motion::code(coder, &candidates, timing.distances, &site.area, given);
                Prediction::Inter { candidate, motion }
            }
            (Tree::Chroma, None) => {
                modes::code_chroma(coder, &site.area, site.neighbours, site.luma, prediction)
            }
            (Tree::Chroma, Some(_)) => Prediction::Moved,
        }
    }
}
