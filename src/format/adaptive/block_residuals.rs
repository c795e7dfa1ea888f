//! What a block says around its levels: whether each plane has any, its matrices, and its step.

use super::area::{Area, side_class};
use super::block::{Block, Coefficient, Prediction, PredictionKind, Residual, STEP_RANGE, Tree};
use super::contexts as context;
use super::residual::{self, Channel, Neighbourhood, ResidualContext};
use super::scan;
use super::secondary::Class;
use super::syntax::{BlockContext, Syntax};
use crate::dsp::intra::Mode;
use crate::entropy::coder::BinCoder;

/// The syntax elements that start each plane's residual, and that end a block.
pub(crate) const CODED_FLAGS: &str = "residual flags";
pub(crate) const STEPS: &str = "steps";

/// How a block was predicted, as a context of whether it has coefficients. An inter block counts by the
/// number of its motion candidate instead, up to [`Self::Moved`].
enum Predicted {
    Smooth,
    Directional,
    Moved,
    Cclm,
    Cfl,
}

/// The context of the end of block (EOB). The first chroma plane's EOB adds its rank to the last.
enum EobGuide {
    SmoothOrInter,
    Directional,
    NoPartner,
    Partner,
}

/// Whose matrices are signalled.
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

/// The context of a delta QP.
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
        ctx: &BlockContext,
        block: &mut Block,
        coefficients: &mut Vec<Coefficient>,
        start: usize,
        sums: &mut Neighbourhood,
    ) {
        let mut partner = start..start;
        for part in 0..self.tree.planes().len() {
            let residual = &mut block.residuals[part];
            let residual_ctx =
                self.residual_ctx(ctx, &block.prediction, part, &coefficients[partner.clone()]);
            if !self.code_is_coded(coder, ctx, &block.prediction, &residual_ctx, residual.count > 0) {
                continue;
            }
            let own = partner.end..partner.end + usize::from(residual.count);
            let found = residual::code(coder, &residual_ctx, sums, &coefficients[own]);
            if C::READS {
                residual.count = found.len() as u16;
                coefficients.extend_from_slice(found);
            }
            partner = partner.end..partner.end + usize::from(residual.count);
            let end = coefficients[partner.start].index as usize;
            *residual = self.code_transform(coder, &block.area, &block.prediction, end, *residual);
        }
        block.step = self.code_step(coder, ctx, block.count() > 0, block.step);
    }

    /// What the neighbours and the other planes say of the residual of a tree's `part`th plane.
    #[inline]
    pub fn residual_ctx<'b>(
        &self,
        ctx: &'b BlockContext,
        prediction: &Prediction,
        part: usize,
        partner: &'b [Coefficient],
    ) -> ResidualContext<'b> {
        let area = &ctx.area;
        let channel = match self.tree {
            Tree::Luma if prediction.kind() != PredictionKind::Intra => Channel::InterLuma,
            Tree::Luma => Channel::IntraLuma,
            Tree::Chroma if part == 0 => Channel::FirstChroma,
            Tree::Chroma => Channel::SecondChroma,
        };
        let as_rank = |density: u8| match density {
            0 => 0,
            _ => usize::from(density).saturating_sub(scan::missing_ranks(area)).max(1),
        };
        let [left, above] = ctx.neighbours.map(|cell| cell.density);
        let around = if left.min(above) == 0 { (left + above) * 3 / 4 } else { (left + above).div_ceil(2) };
        let guide = match (self.tree, partner.first()) {
            (Tree::Chroma, Some(last)) => EobGuide::Partner as usize + scan::rank(last.index as usize),
            (Tree::Chroma, None) => EobGuide::NoPartner as usize,
            (Tree::Luma, _) if prediction.is_directional() => EobGuide::Directional as usize,
            (Tree::Luma, _) => EobGuide::SmoothOrInter as usize,
        };
        let eob_contexts = [
            context::END_BY_SIZE.at([channel as usize, area.size_class(), 0]),
            context::END_BY_NEIGHBOURS.at([self.tree as usize, as_rank(around), 0]),
            context::END_BY_GUIDE.at([guide, 0]),
        ];
        ResidualContext { area, channel, eob_contexts, partner, has_symbols: self.level_symbols }
    }

    /// The coded block flag (CBF): whether a plane has coefficients.
    #[inline]
    pub fn code_is_coded<C: BinCoder>(
        &self,
        coder: &mut C,
        ctx: &BlockContext,
        prediction: &Prediction,
        residual_ctx: &ResidualContext,
        coded: bool,
    ) -> bool {
        coder.element(CODED_FLAGS);
        let [left, above] = ctx.neighbours.map(|cell| usize::from(cell.density).div_ceil(4));
        let kind = match *prediction {
            Prediction::Intra(mode) if mode.is_directional() => Predicted::Directional as usize,
            Prediction::Intra(_) => Predicted::Smooth as usize,
            Prediction::Inter { candidate, .. } => usize::from(candidate).min(Predicted::Moved as usize),
            Prediction::Moved | Prediction::Ibc(_) | Prediction::IbcFromLuma => Predicted::Moved as usize,
            Prediction::Cclm => Predicted::Cclm as usize,
            Prediction::Cfl(_) | Prediction::Palette(_) => Predicted::Cfl as usize,
        };
        let guide = match residual_ctx.channel {
            Channel::SecondChroma => {
                residual_ctx.partner.first().map_or(0, |last| 1 + scan::rank(last.index as usize))
            }
            _ => ctx.luma.density.into(),
        };
        let channel = residual_ctx.channel as usize;
        let contexts = [
            context::CODED_BY_SIZE.at([channel, ctx.area.size_class(), kind]),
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
            Tree::Luma if prediction.kind() != PredictionKind::Intra => MatrixUser::InterLuma,
            Tree::Luma => MatrixUser::IntraLuma,
            Tree::Chroma => MatrixUser::Chroma,
        } as usize;
        let mode = match *prediction {
            Prediction::Intra(mode) if mode.is_directional() => (mode.direction() + 5) / 8,
            Prediction::Intra(Mode::DC) => MatrixMode::Flat as usize,
            Prediction::Intra(_) => MatrixMode::Planar as usize,
            Prediction::Cclm | Prediction::Cfl(_) => MatrixMode::FromLuma as usize,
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

    /// The delta QP: a block with coefficients may change the step that its neighbours predict.
    #[inline]
    pub fn code_step<C: BinCoder>(&self, coder: &mut C, ctx: &BlockContext, coded: bool, step: i8) -> i8 {
        let expected = ctx.step;
        if !(self.varied_steps && coded) {
            return expected;
        }
        coder.element(STEPS);
        let guide = match ctx.neighbours {
            _ if self.luma.is_some() => StepGuide::Luma,
            [left, above] if left.step == above.step => StepGuide::LikeNeighbours,
            _ => StepGuide::UnlikeNeighbours,
        };
        let contexts = [context::STEP.at([guide as usize, 0])];
        let change = coder.signed(contexts, 5, (step - expected).into());
        (i32::from(expected) + change).clamp(-STEP_RANGE, STEP_RANGE) as i8
    }
}
