//! Advised coding: a key frame's trees, with probabilities from small networks that see the samples so far.
//!
//! The decisions and their contexts are those of plain coding, and the contexts' weights learn as they
//! would there, so the encoder's search needs no network. Only the order differs: a residual's matrices and
//! step come before its levels.

mod guides;
mod inputs;
mod levels;
pub(crate) mod network;
mod surroundings;

use self::inputs::{ONE, count};
use self::levels::{Coded, LevelCoder};
use self::network::{Adviser, Rows, Subject};
use self::surroundings::Surroundings;
use super::band::{Band, Canvas};
use super::frame::FrameSetup;
use super::paint::Painter;
use crate::entropy::advice::Advisable;
use crate::format::adaptive::area::{Area, Partition, Split};
use crate::format::adaptive::block::{Block, Coefficient, Plan, Tree};
use crate::format::adaptive::grid::Grid;
use crate::format::adaptive::scan::Scan;
use crate::format::adaptive::syntax::Site;

/// Reads and paints a band. `found` is shown each block of luma.
pub(crate) fn paint_band(
    frame: &FrameSetup,
    band: &mut Band,
    reader: &mut dyn Advisable,
    found: &mut dyn FnMut(&Block),
) -> Vec<Grid> {
    band.paint(frame, |canvas| {
        let (mut tree, Partition { width, height, .. }) =
            (AdvisedTree::new(canvas), canvas.syntax.grid.partition);
        let mut found = |block: &Block, tree: Tree| {
            if tree == Tree::Luma {
                found(block);
            }
        };
        for unit in Area::units(width, height) {
            tree.code_unit(canvas, reader, (&unit, &Plan::default()), &mut found);
        }
    })
}

/// What is learnt in the course of one tree, and working room.
pub(crate) struct AdvisedTree<'a> {
    rows: Rows,
    blocks: BlockCoder<'a>,
}

struct BlockCoder<'a> {
    painter: Painter<'a>,
    levels: LevelCoder,
    /// Those of the block at hand, by plane.
    coefficients: [Vec<Coefficient>; 2],
}

impl<'a> AdvisedTree<'a> {
    pub fn new(canvas: &Canvas<'a>) -> Self {
        let (painter, levels) = (Painter::new(canvas), LevelCoder::new());
        Self { rows: Rows::new(), blocks: BlockCoder { painter, levels, coefficients: Default::default() } }
    }

    /// Writes the plan of a unit that is painted, or reads a unit and paints it.
    pub fn code_unit(
        &mut self,
        canvas: &mut Canvas,
        coder: &mut dyn Advisable,
        (unit, plan): (&Area, &Plan),
        found: &mut dyn FnMut(&Block, Tree),
    ) {
        let adviser = &mut Adviser::new(canvas.frame.file.cpu, coder, &mut self.rows);
        let (mut splits, mut blocks) = (plan.splits.iter(), plan.iter_from(Default::default()));
        let mut pending = vec![*unit];
        while let Some(area) = pending.pop() {
            let (site, partition) = (canvas.syntax.site(&area), canvas.syntax.grid.partition);
            let surroundings = Surroundings::new(canvas, &site);
            if partition.choices(&area).forced().is_none() {
                adviser.consult(Subject::Splits, &surroundings.listing.inputs);
            }
            let split = canvas.syntax.code_split(adviser, &site, splits.next().copied().unwrap_or_default());
            if split != Split::None {
                pending.extend(partition.parts(&area, split).rev());
                continue;
            }
            let blank = Block { area, ..Block::default() };
            let block = self.blocks.code(
                canvas,
                adviser,
                (&site, &surroundings),
                blocks.next().unwrap_or((&blank, [&[]; 2])),
            );
            let coefficients = self.blocks.coefficients.each_ref().map(Vec::as_slice);
            canvas.syntax.record(&block, coefficients);
            if adviser.reads() {
                self.blocks.painter.paint(canvas, &block, coefficients, None);
                found(&block, canvas.syntax.tree);
            }
        }
    }
}

impl BlockCoder<'_> {
    fn code(
        &mut self,
        canvas: &Canvas,
        adviser: &mut Adviser,
        (site, surroundings): (&Site, &Surroundings),
        (given, given_coefficients): (&Block, [&[Coefficient]; 2]),
    ) -> Block {
        let (syntax, area) = (&canvas.syntax, &site.area);
        adviser.consult(Subject::Modes, &surroundings.for_modes(syntax.tree, site).inputs);
        let prediction = syntax.code_prediction(adviser, site, given.prediction);
        let mut block = Block { area: *area, prediction, step: site.step, ..Block::default() };
        self.coefficients.iter_mut().for_each(Vec::clear);
        self.painter.gather(canvas, area);
        for (part, wanted) in given_coefficients.into_iter().enumerate().take(syntax.tree.planes().len()) {
            self.painter.predict(canvas, &[], area, prediction, part);
            let (predicted, (earlier, own)) =
                (&self.painter.block.0[..area.samples()], self.coefficients.split_at_mut(part));
            let partner = earlier.first().map_or(&[][..], Vec::as_slice);
            let residual_site = syntax.residual_site(site, &prediction, part, partner);
            let mut listing = surroundings.for_residual(canvas, &block, part, predicted);
            listing.add([count(partner.first().map_or(0, |last| last.index as usize + 1))]);
            adviser.consult(Subject::Residuals, &listing.inputs);
            if !syntax.code_is_coded(adviser, site, &prediction, &residual_site, !wanted.is_empty()) {
                continue;
            }
            let end = residual_site.code_end(adviser, wanted.first().map_or(0, |last| last.index as usize));
            let last = Scan::of(area).places[end];
            listing.add([ONE]).add([end, last.x.into(), last.y.into()].map(count));
            adviser.consult(Subject::Residuals, &listing.inputs);
            block.residuals[part].matrices =
                syntax.code_matrices(adviser, area, &prediction, end, given.residuals[part].matrices);
            if block.count() == 0 {
                block.step = syntax.code_step(adviser, site, true, given.step);
            }
            let residual = Coded { canvas, site, block: &block, part, predicted, end };
            self.levels.code(adviser, (&residual, &residual_site), wanted, &mut own[0]);
            block.residuals[part].count = own[0].len() as u16;
        }
        block
    }
}
