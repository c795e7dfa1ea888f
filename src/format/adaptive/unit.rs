//! A unit's tree: its splits and its blocks' predictions. The same functions read, write and count.

use super::area::{Area, Split, side_class};
use super::block::{Block, Mark, Plan, Prediction, PredictionKind, Tree};
use super::contexts as context;
use super::copy::{NO_OFFSET, Suggestions};
use super::grid::Cell;
use super::modes::{self, LumaModes};
use super::motion;
use super::palette::Palette;
use super::residual::Neighbourhood;
use super::syntax::{Painted, Site, Syntax};
use super::vector::Motion;
use crate::dsp::intra::Mode;
use crate::entropy::coder::BinCoder;

/// A way through one unit after another.
#[derive(Default)]
pub(crate) struct Walk {
    /// A reader fills it; a writer codes it.
    pub plan: Plan,
    pub sums: Neighbourhood,
    /// The areas still to come, the next one last.
    pending: Vec<Area>,
    at: Mark,
}

impl Walk {
    pub fn start(&mut self, unit: &Area) {
        self.pending.push(*unit);
        self.at = Mark::default();
    }

    pub fn is_done(&self) -> bool {
        self.pending.is_empty()
    }
}

impl Syntax<'_> {
    /// The rest of a unit. With screen tools a reader stops after each block, which must be painted
    /// before the next is read.
    pub fn code_blocks<C: BinCoder>(&mut self, coder: &mut C, walk: &mut Walk, painted: &Painted) {
        let Walk { plan, sums, pending, at } = walk;
        while let Some(area) = pending.pop() {
            let site = self.site(&area);
            let split =
                self.code_split(coder, &site, plan.splits.get(at.splits).copied().unwrap_or_default());
            at.splits += 1;
            if split != Split::None {
                pending.extend(self.grid.partition.parts(&area, split).rev());
                continue;
            }
            let mut block = plan.blocks.get(at.blocks).copied().unwrap_or(Block { area, ..Block::default() });
            block.prediction = self.code_prediction(coder, &site, block.prediction);
            if let Prediction::Palette(place) = block.prediction {
                if C::READS {
                    self.palettes.push(Palette::default().code(coder, painted, &self.recent, &area));
                } else {
                    self.palettes[place as usize].code(coder, painted, &self.recent, &area);
                }
            }
            self.code_residuals(coder, &site, &mut block, &mut plan.coefficients, at.coefficients, sums);
            let own = &plan.coefficients[at.coefficients..][..block.count()];
            self.record(&block, own.split_at(block.residuals[0].count.into()).into());
            at.blocks += 1;
            at.coefficients += block.count();
            if C::READS {
                plan.blocks.push(block);
                if self.screen {
                    return;
                }
            }
        }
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

    /// From other frames or not; then, with screen tools, a copy or not, and a palette or not.
    #[inline]
    pub fn code_source<C: BinCoder>(
        &self,
        coder: &mut C,
        site: &Site,
        source: PredictionKind,
    ) -> PredictionKind {
        if self.code_is_inter(coder, site, source == PredictionKind::OtherFrames) {
            return PredictionKind::OtherFrames;
        }
        if !self.screen {
            return PredictionKind::Near;
        }
        coder.element("screen flags");
        let tree = self.tree as usize;
        let kind = |cell: Cell| cell.source() as usize % PredictionKind::OtherFrames as usize;
        let ([left, above], is_predicted) = (site.neighbours, usize::from(self.timing.is_some()));
        let density = usize::from(left.density.max(above.density)).div_ceil(4);
        for (question, asked) in [PredictionKind::Copy, PredictionKind::Palette].into_iter().enumerate() {
            let contexts = [
                context::SOURCE_BY_NEIGHBOURS.at([tree, kind(left), kind(above), question]),
                context::SOURCE_BY_SIZE.at([tree, site.area.size_class(), question]),
                context::SOURCE_BY_GUIDE.at([tree, is_predicted, kind(site.luma), density, question]),
            ];
            if coder.decision(contexts, source == asked) {
                return asked;
            }
        }
        PredictionKind::Near
    }

    #[inline]
    fn code_is_inter<C: BinCoder>(&self, coder: &mut C, site: &Site, inter: bool) -> bool {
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

    /// All of it but a palette's own colours and indices.
    #[inline]
    pub fn code_prediction<C: BinCoder>(
        &self,
        coder: &mut C,
        site: &Site,
        prediction: Prediction,
    ) -> Prediction {
        let source = self.code_source(coder, site, prediction.source());
        match (self.tree, self.timing.as_ref().filter(|_| source == PredictionKind::OtherFrames)) {
            _ if source == PredictionKind::Palette && C::READS => {
                Prediction::Palette(self.palettes.len() as u32)
            }
            _ if source == PredictionKind::Palette => prediction,
            (Tree::Chroma, _) if source == PredictionKind::Copy => Prediction::CopiedLikeLuma,
            (Tree::Luma, _) if source == PredictionKind::Copy => {
                let offset = if let Prediction::Copy(offset) = prediction { offset } else { NO_OFFSET };
                Prediction::Copy(Suggestions::new(&self.grid, &self.recent, &site.area).code(coder, offset))
            }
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
                let (candidate, motion) = motion::code(coder, &candidates, timing, &site.area, given);
                Prediction::Inter { candidate, motion }
            }
            (Tree::Chroma, None) => {
                modes::code_chroma(coder, &site.area, site.neighbours, site.luma, prediction)
            }
            (Tree::Chroma, Some(_)) => Prediction::Moved,
        }
    }
}
