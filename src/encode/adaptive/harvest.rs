//! The residuals that the search really meets, for fitting matrices to them.

use super::state::State;
use crate::format::adaptive::block::{Block, Plan, Tree};

/// A luma block's source less the prediction that was chosen for it, in working samples.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ResidualBlock {
    pub width: usize,
    pub height: usize,
    /// The members of the set that were chosen across and down.
    pub matrices: [u8; 2],
    /// The search takes a coefficient `c` to cost about `log2(1 + (c / knee)^2)` bits, distortion included.
    pub knee: u32,
    /// Row after row.
    pub samples: Vec<i16>,
}

/// What is collected from the units as they are finished.
pub(super) enum Harvest {
    Residuals(Vec<ResidualBlock>),
    #[cfg(feature = "internals")]
    Corners(Vec<super::lessons::Corner>),
    /// This comes from a key frame's only band.
    #[cfg(feature = "internals")]
    Lesson(Option<super::lessons::Lesson>),
}

impl Harvest {
    pub fn gather(&mut self, state: &mut State, plan: &Plan) {
        match self {
            Self::Residuals(blocks) => blocks.extend(residuals(state, plan)),
            #[cfg(feature = "internals")]
            Self::Corners(corners) => corners.extend(super::lessons::Corner::all(state, plan)),
            #[cfg(feature = "internals")]
            Self::Lesson(_) => {}
        }
    }
}

/// A unit's luma blocks that have coefficients.
fn residuals(state: &mut State, plan: &Plan) -> Vec<ResidualBlock> {
    let is_luma = state.canvas.syntax.tree == Tree::Luma;
    let blocks: Vec<_> = plan.blocks.iter().filter(|block| is_luma && block.count() > 0).copied().collect();
    let residual = |block: Block| {
        let area = &block.area;
        state.load(area, None);
        state.painter.gather(state.canvas, area);
        state.predict(area, block.prediction, 0);
        ResidualBlock {
            width: area.width,
            height: area.height,
            matrices: block.residuals[0].matrices,
            knee: state.analyser.price.scale.recip().ceil() as u32,
            samples: state
                .analyser
                .source(0)
                .iter()
                .zip(&state.painter.block.0)
                .map(|(a, b)| a - b)
                .collect(),
        }
    };
    blocks.into_iter().map(residual).collect()
}
