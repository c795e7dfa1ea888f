//! What a block says around its levels: whether each plane has any, its matrices, and its step.

use super::area::{Area, side_class};
use super::block::{Block, Coefficient, Prediction, STEP_RANGE, Tree};
use super::contexts as context;
use super::residual::{self, Neighbourhood, Setting};
use super::scan;
use super::syntax::{Site, Syntax};
use crate::dsp::intra::Mode;
use crate::entropy::coder::Coder;

impl Syntax<'_> {
    /// For each plane: whether it has coefficients, those, and its matrices. Then the step.
    #[inline]
    pub(super) fn code_residuals<C: Coder>(
        &self,
        coder: &mut C,
        site: &Site,
        block: &mut Block,
        coefficients: &mut Vec<Coefficient>,
        start: usize,
        sums: &mut Neighbourhood,
    ) {
        let mut partner = start..start;
        for part in 0..self.tree.planes().len() {
            let residual = &mut block.residuals[part];
            let setting = self.setting(site, &block.prediction, part, &coefficients[partner.clone()]);
            if !self.code_is_coded(coder, site, &block.prediction, &setting, residual.count > 0) {
                continue;
            }
            let own = partner.end..partner.end + usize::from(residual.count);
            let found = residual::code(coder, &setting, sums, &coefficients[own]);
            if C::READS {
                residual.count = found.len() as u16;
                coefficients.extend_from_slice(found);
            }
            partner = partner.end..partner.end + usize::from(residual.count);
            let end = coefficients[partner.start].index as usize;
            residual.matrices =
                self.code_matrices(coder, &block.area, &block.prediction, end, residual.matrices);
        }
        block.step = self.code_step(coder, site, block.count() > 0, block.step);
    }

    /// What the neighbours and the other planes say of the residual of a tree's `part`th plane.
    #[inline]
    pub fn setting<'b>(
        &self,
        site: &'b Site,
        prediction: &Prediction,
        part: usize,
        partner: &'b [Coefficient],
    ) -> Setting<'b> {
        let area = &site.area;
        let channel = match self.tree {
            Tree::Luma => usize::from(prediction.is_inter()),
            Tree::Chroma => 2 + part,
        };
        let as_rank = |density: u8| match density {
            0 => 0,
            _ => usize::from(density).saturating_sub(scan::missing_ranks(area)).max(1),
        };
        let [left, above] = site.neighbours.map(|cell| cell.density);
        let around = if left.min(above) == 0 { (left + above) * 3 / 4 } else { (left + above).div_ceil(2) };
        let guide = match (self.tree, partner.first()) {
            (Tree::Chroma, Some(last)) => 3 + scan::rank(last.index as usize),
            (Tree::Chroma, None) => 2,
            (Tree::Luma, _) => {
                usize::from(matches!(prediction, Prediction::Intra(mode) if mode.is_directional()))
            }
        };
        let end_contexts = [
            context::END_BY_SIZE.at([channel, area.size_class(), 0]),
            context::END_BY_NEIGHBOURS.at([self.tree as usize, as_rank(around), 0]),
            context::END_BY_GUIDE.at([guide, 0]),
        ];
        Setting { area, channel, end_contexts, partner }
    }

    /// Whether a plane has coefficients.
    #[inline]
    pub fn code_is_coded<C: Coder>(
        &self,
        coder: &mut C,
        site: &Site,
        prediction: &Prediction,
        setting: &Setting,
        coded: bool,
    ) -> bool {
        coder.element("residual flags");
        let [left, above] = site.neighbours.map(|cell| usize::from(cell.density).div_ceil(4));
        let kind = match *prediction {
            Prediction::Intra(mode) => usize::from(mode.is_directional()),
            Prediction::Inter { candidate, .. } => usize::from(candidate).min(2),
            Prediction::Moved => 2,
            Prediction::FittedLuma => 3,
            Prediction::ScaledLuma(_) => 4,
        };
        let guide = match (setting.channel, setting.partner.first()) {
            (3, Some(last)) => 1 + scan::rank(last.index as usize),
            (3, None) => 0,
            _ => site.luma.density.into(),
        };
        let contexts = [
            context::CODED_BY_SIZE.at([setting.channel, site.area.size_class(), kind]),
            context::CODED_BY_DENSITY.at([setting.channel, left, above]),
            context::CODED_BY_GUIDE.at([setting.channel, guide]),
        ];
        coder.decision(contexts, coded)
    }

    /// The member of the set for each direction, given where the scan ends.
    #[inline]
    pub fn code_matrices<C: Coder>(
        &self,
        coder: &mut C,
        area: &Area,
        prediction: &Prediction,
        end: usize,
        matrices: [u8; 2],
    ) -> [u8; 2] {
        coder.element("matrices");
        let kind = if self.tree == Tree::Chroma { 2 } else { usize::from(prediction.is_inter()) };
        let mode = match *prediction {
            Prediction::Intra(mode) if mode.is_directional() => (mode.direction() + 5) / 8,
            Prediction::Intra(mode) => 9 + usize::from(mode == Mode::FLAT),
            Prediction::Inter { .. } | Prediction::Moved => 11,
            Prediction::FittedLuma | Prediction::ScaledLuma(_) => 12,
        };
        let reach = usize::from(end > 0) + usize::from(end > 9);
        let (mut coded, mut other) = ([0; 2], 8);
        for (axis, side) in [area.width, area.height].into_iter().enumerate() {
            let contexts = [
                context::MATRIX_BY_SIDE.at([kind, side_class(side), reach, 0]),
                context::MATRIX_BY_MODE.at([axis, mode, 0]),
                context::MATRIX_BY_OTHER.at([kind, other, 0]),
            ];
            other =
                coder.unary(contexts, usize::from(self.members[side_class(side)]) - 1, matrices[axis].into());
            coded[axis] = other as u8;
        }
        coded
    }

    /// A block with coefficients may change the step that its neighbours suggest.
    #[inline]
    pub fn code_step<C: Coder>(&self, coder: &mut C, site: &Site, coded: bool, step: i8) -> i8 {
        let expected = site.step;
        if !(self.varied_steps && coded) {
            return expected;
        }
        coder.element("steps");
        let contexts = [context::STEP.at([
            if self.luma.is_some() {
                2
            } else {
                usize::from(site.neighbours[0].step == site.neighbours[1].step)
            },
            0,
        ])];
        let change = coder.signed(contexts, 5, (step - expected).into());
        (i32::from(expected) + change).clamp(-STEP_RANGE, STEP_RANGE) as i8
    }
}
