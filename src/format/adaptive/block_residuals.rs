//! What a block says around its levels: whether each plane has any, its matrices, and its step.

use super::area::{Area, side_class};
use super::block::{Block, Coefficient, Prediction, PredictionKind, Residual, STEP_RANGE, Tree};
use super::contexts as context;
use super::residual::{self, Channel, Neighbourhood, ResidualSite};
use super::scan;
use super::secondary::Class;
use super::syntax::{Site, Syntax};
use crate::dsp::intra::Mode;
use crate::entropy::coder::BinCoder;

/// How a block was predicted, as a context of whether it has coefficients. An inter block counts by the
/// number of its motion candidate instead, up to [`Self::Moved`].
enum Predicted {
    Smooth,
    Directional,
    Moved,
    FittedLuma,
    ScaledLuma,
}

/// What the end of a scan is guessed from. The first chroma plane's end adds its rank to the last.
enum EndGuide {
    SmoothOrInter,
    Directional,
    NoPartner,
    Partner,
}

/// Whose matrices are named.
enum MatrixUser {
    IntraLuma,
    InterLuma,
    Chroma,
}

/// A prediction as a context of its matrices. Directions come before these, eight to a context.
enum MatrixMode {
    Planar = 9,
    Flat,
    Inter,
    FromLuma,
}

/// Stands for the other axis's member while that is not yet known.
const NO_MEMBER: usize = 8;

/// What a change of step is expected from.
enum StepGuide {
    UnlikeNeighbours,
    LikeNeighbours,
    Luma,
}

impl Syntax<'_> {
    /// For each plane: whether it has coefficients, those, and its matrices. Then the step.
    #[inline]
    pub(super) fn code_residuals<C: BinCoder>(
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
            let residual_site =
                self.residual_site(site, &block.prediction, part, &coefficients[partner.clone()]);
            if !self.code_is_coded(coder, site, &block.prediction, &residual_site, residual.count > 0) {
                continue;
            }
            let own = partner.end..partner.end + usize::from(residual.count);
            let found = residual::code(coder, &residual_site, sums, &coefficients[own]);
            if C::READS {
                residual.count = found.len() as u16;
                coefficients.extend_from_slice(found);
            }
            partner = partner.end..partner.end + usize::from(residual.count);
            let end = coefficients[partner.start].index as usize;
            *residual = self.code_transform(coder, &block.area, &block.prediction, end, *residual);
        }
        block.step = self.code_step(coder, site, block.count() > 0, block.step);
    }

    /// What the neighbours and the other planes say of the residual of a tree's `part`th plane.
    #[inline]
    pub fn residual_site<'b>(
        &self,
        site: &'b Site,
        prediction: &Prediction,
        part: usize,
        partner: &'b [Coefficient],
    ) -> ResidualSite<'b> {
        let area = &site.area;
        let channel = match self.tree {
            Tree::Luma if prediction.source() != PredictionKind::Near => Channel::InterLuma,
            Tree::Luma => Channel::IntraLuma,
            Tree::Chroma if part == 0 => Channel::FirstChroma,
            Tree::Chroma => Channel::SecondChroma,
        };
        let as_rank = |density: u8| match density {
            0 => 0,
            _ => usize::from(density).saturating_sub(scan::missing_ranks(area)).max(1),
        };
        let [left, above] = site.neighbours.map(|cell| cell.density);
        let around = if left.min(above) == 0 { (left + above) * 3 / 4 } else { (left + above).div_ceil(2) };
        let guide = match (self.tree, partner.first()) {
            (Tree::Chroma, Some(last)) => EndGuide::Partner as usize + scan::rank(last.index as usize),
            (Tree::Chroma, None) => EndGuide::NoPartner as usize,
            (Tree::Luma, _) if prediction.is_directional() => EndGuide::Directional as usize,
            (Tree::Luma, _) => EndGuide::SmoothOrInter as usize,
        };
        let end_contexts = [
            context::END_BY_SIZE.at([channel as usize, area.size_class(), 0]),
            context::END_BY_NEIGHBOURS.at([self.tree as usize, as_rank(around), 0]),
            context::END_BY_GUIDE.at([guide, 0]),
        ];
        ResidualSite { area, channel, end_contexts, partner }
    }

    /// Whether a plane has coefficients.
    #[inline]
    pub fn code_is_coded<C: BinCoder>(
        &self,
        coder: &mut C,
        site: &Site,
        prediction: &Prediction,
        residual_site: &ResidualSite,
        coded: bool,
    ) -> bool {
        coder.element("residual flags");
        let [left, above] = site.neighbours.map(|cell| usize::from(cell.density).div_ceil(4));
        let kind = match *prediction {
            Prediction::Intra(mode) if mode.is_directional() => Predicted::Directional as usize,
            Prediction::Intra(_) => Predicted::Smooth as usize,
            Prediction::Inter { candidate, .. } => usize::from(candidate).min(Predicted::Moved as usize),
            Prediction::Moved | Prediction::Copy(_) | Prediction::CopiedLikeLuma => Predicted::Moved as usize,
            Prediction::FittedLuma => Predicted::FittedLuma as usize,
            Prediction::ScaledLuma(_) | Prediction::Palette(_) => Predicted::ScaledLuma as usize,
        };
        let guide = match residual_site.channel {
            Channel::SecondChroma => {
                residual_site.partner.first().map_or(0, |last| 1 + scan::rank(last.index as usize))
            }
            _ => site.luma.density.into(),
        };
        let channel = residual_site.channel as usize;
        let contexts = [
            context::CODED_BY_SIZE.at([channel, site.area.size_class(), kind]),
            context::CODED_BY_DENSITY.at([channel, left, above]),
            context::CODED_BY_GUIDE.at([channel, guide]),
        ];
        coder.decision(contexts, coded)
    }

    /// The secondary kernels that a block may use.
    #[inline]
    pub fn class(&self, area: &Area, prediction: &Prediction) -> Option<Class> {
        if self.secondary { Class::of(self.tree, area, prediction) } else { None }
    }

    /// A residual's kernel or else its matrices, given where the scan ends.
    #[inline]
    pub fn code_transform<C: BinCoder>(
        &self,
        coder: &mut C,
        area: &Area,
        prediction: &Prediction,
        end: usize,
        residual: Residual,
    ) -> Residual {
        coder.element("matrices");
        let class = self.class(area, prediction);
        let kernel = class.and_then(|class| class.code(coder, (self.tree, area), end, residual.kernel));
        let matrices = if kernel.is_some() {
            [0; 2]
        } else {
            self.code_matrices(coder, area, prediction, end, residual.matrices)
        };
        Residual { matrices, kernel, ..residual }
    }

    /// The member of the set for each direction.
    #[inline]
    fn code_matrices<C: BinCoder>(
        &self,
        coder: &mut C,
        area: &Area,
        prediction: &Prediction,
        end: usize,
        matrices: [u8; 2],
    ) -> [u8; 2] {
        let kind = match self.tree {
            Tree::Luma if prediction.source() != PredictionKind::Near => MatrixUser::InterLuma,
            Tree::Luma => MatrixUser::IntraLuma,
            Tree::Chroma => MatrixUser::Chroma,
        } as usize;
        let mode = match *prediction {
            Prediction::Intra(mode) if mode.is_directional() => (mode.direction() + 5) / 8,
            Prediction::Intra(Mode::FLAT) => MatrixMode::Flat as usize,
            Prediction::Intra(_) => MatrixMode::Planar as usize,
            Prediction::FittedLuma | Prediction::ScaledLuma(_) => MatrixMode::FromLuma as usize,
            _ => MatrixMode::Inter as usize,
        };
        let reach = usize::from(end > 0) + usize::from(end > 9);
        let (mut coded, mut other) = ([0; 2], NO_MEMBER);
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
    pub fn code_step<C: BinCoder>(&self, coder: &mut C, site: &Site, coded: bool, step: i8) -> i8 {
        let expected = site.step;
        if !(self.varied_steps && coded) {
            return expected;
        }
        coder.element("steps");
        let guide = match site.neighbours {
            _ if self.luma.is_some() => StepGuide::Luma,
            [left, above] if left.step == above.step => StepGuide::LikeNeighbours,
            _ => StepGuide::UnlikeNeighbours,
        };
        let contexts = [context::STEP.at([guide as usize, 0])];
        let change = coder.signed(contexts, 5, (step - expected).into());
        (i32::from(expected) + change).clamp(-STEP_RANGE, STEP_RANGE) as i8
    }
}
