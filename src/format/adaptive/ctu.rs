//! A CTU's coding tree: its splits and its blocks' predictions. The same functions read, write and count.

use super::area::{Area, Split, side_class};
use super::block::{Block, Mark, Plan, Prediction, PredictionKind, Tree};
use super::contexts as context;
use super::grid::ModeInfo;
use super::ibc::{NO_VECTOR, Suggestions};
use super::modes::{self, LumaModes};
use super::motion;
use super::palette::Palette;
use super::residual::Neighbourhood;
use super::syntax::{BlockContext, ReconSamples, Syntax};
use super::vector::Motion;
use crate::dsp::intra::Mode;
use crate::entropy::coder::BinCoder;

/// A way through one CTU after another.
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
    pub fn start(&mut self, ctu: &Area) {
        self.pending.push(*ctu);
        self.at = Mark::default();
    }

    pub fn is_done(&self) -> bool {
        self.pending.is_empty()
    }
}

impl Syntax<'_> {
    /// The rest of a CTU. With screen tools a reader stops after each block, which must be reconstructed
    /// before the next is read.
    pub fn code_blocks<C: BinCoder>(&mut self, coder: &mut C, walk: &mut Walk, reconstructed: &ReconSamples) {
        let Walk { plan, sums, pending, at } = walk;
        while let Some(area) = pending.pop() {
            let ctx = self.ctx(&area);
            let split = self.code_split(coder, &ctx, plan.splits.get(at.splits).copied().unwrap_or_default());
            at.splits += 1;
            if split != Split::None {
                pending.extend(self.grid.partition.parts(&area, split).rev());
                continue;
            }
            let mut block = plan.blocks.get(at.blocks).copied().unwrap_or(Block { area, ..Block::default() });
            block.prediction = self.code_prediction(coder, &ctx, block.prediction);
            if let Prediction::Palette(place) = block.prediction {
                if C::READS {
                    self.palettes.push(Palette::default().code(coder, reconstructed, &self.recent, &area));
                } else {
                    self.palettes[place as usize].code(coder, reconstructed, &self.recent, &area);
                }
            }
            self.code_residuals(coder, &ctx, &mut block, &mut plan.coefficients, at.coefficients, sums);
            let own = &plan.coefficients[at.coefficients..][..block.count()];
            self.record(&block, own.split_at(block.residuals[0].count.into()).into());
            at.blocks += 1;
            at.coefficients += block.count();
            if C::READS {
                plan.blocks.push(block);
                if self.screen || C::AUDITS {
                    return;
                }
            }
        }
    }

    /// Split or not; then quarters or halves; then which halves.
    #[inline]
    pub fn code_split<C: BinCoder>(&self, coder: &mut C, ctx: &BlockContext, split: Split) -> Split {
        let BlockContext { area, neighbours: [left, above], luma, .. } = ctx;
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
                    self.grid.partition.bt_depth.into(),
                    area.bt_depth.into(),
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

    /// Inter or not; then, with screen tools, IBC or not, and a palette or not.
    #[inline]
    pub fn code_kind<C: BinCoder>(
        &self,
        coder: &mut C,
        ctx: &BlockContext,
        source: PredictionKind,
    ) -> PredictionKind {
        if self.code_is_inter(coder, ctx, source == PredictionKind::Inter) {
            return PredictionKind::Inter;
        }
        if !self.screen {
            return PredictionKind::Intra;
        }
        coder.element("screen flags");
        let tree = self.tree as usize;
        let kind = |cell: ModeInfo| cell.kind() as usize % PredictionKind::Inter as usize;
        let ([left, above], is_predicted) = (ctx.neighbours, usize::from(self.timing.is_some()));
        let density = usize::from(left.density.max(above.density)).div_ceil(4);
        for (question, asked) in [PredictionKind::Ibc, PredictionKind::Palette].into_iter().enumerate() {
            let contexts = [
                context::SOURCE_BY_NEIGHBOURS.at([tree, kind(left), kind(above), question]),
                context::SOURCE_BY_SIZE.at([tree, ctx.area.size_class(), question]),
                context::SOURCE_BY_GUIDE.at([tree, is_predicted, kind(ctx.luma), density, question]),
            ];
            if coder.decision(contexts, source == asked) {
                return asked;
            }
        }
        PredictionKind::Intra
    }

    #[inline]
    fn code_is_inter<C: BinCoder>(&self, coder: &mut C, ctx: &BlockContext, inter: bool) -> bool {
        if self.timing.is_none() {
            return false;
        }
        coder.element("inter flags");
        let around = ctx.neighbours.iter().filter(|cell| cell.is_inter()).count();
        let contexts = match self.tree {
            Tree::Luma => [0, around, ctx.area.size_class()],
            Tree::Chroma => [1, around, ctx.area.size_class() / 3 + 3 * usize::from(ctx.luma.is_inter())],
        };
        coder.decision([context::INTER.at(contexts)], inter)
    }

    /// All of it but a palette's own colours and indices.
    #[inline]
    pub fn code_prediction<C: BinCoder>(
        &self,
        coder: &mut C,
        ctx: &BlockContext,
        prediction: Prediction,
    ) -> Prediction {
        let source = self.code_kind(coder, ctx, prediction.kind());
        match (self.tree, self.timing.as_ref().filter(|_| source == PredictionKind::Inter)) {
            _ if source == PredictionKind::Palette && C::READS => {
                Prediction::Palette(self.palettes.len() as u32)
            }
            _ if source == PredictionKind::Palette => prediction,
            (Tree::Chroma, _) if source == PredictionKind::Ibc => Prediction::IbcFromLuma,
            (Tree::Luma, _) if source == PredictionKind::Ibc => {
                let bv = if let Prediction::Ibc(bv) = prediction { bv } else { NO_VECTOR };
                Prediction::Ibc(Suggestions::new(&self.grid, &self.recent, &ctx.area).code(coder, bv))
            }
            (Tree::Luma, None) => {
                let mode = if let Prediction::Intra(mode) = prediction { mode } else { Mode::PLANAR };
                Prediction::Intra(LumaModes::new(&ctx.area, ctx.neighbours).code(coder, mode))
            }
            (Tree::Luma, Some(timing)) => {
                let given = match prediction {
                    Prediction::Inter { candidate, motion } => (candidate, motion),
                    _ => (0, Motion::STILL),
                };
                let candidates = motion::candidates(&self.grid, timing, &ctx.area);
                let (candidate, motion) = motion::code(coder, &candidates, timing, &ctx.area, given);
                Prediction::Inter { candidate, motion }
            }
            (Tree::Chroma, None) => {
                modes::code_chroma(coder, &ctx.area, ctx.neighbours, ctx.luma, prediction)
            }
            (Tree::Chroma, Some(_)) => Prediction::Moved,
        }
    }
}
