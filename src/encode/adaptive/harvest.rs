//! The residuals that the search really meets, for fitting matrices to them.

use std::sync::Mutex;

use super::gop::AdaptiveEncoder;
use super::observer::Observer;
use super::state::State;
use crate::encode::Setup;
use crate::format::adaptive::block::{Block, Plan, Tree};
use crate::tasks::lock;
use crate::{Picture, Result, Step};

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

/// Codes a picture, or a video's key frame and the frames after it, and returns the residuals of
/// the luma blocks that have coefficients, in an order that does not depend on threads.
pub(crate) fn residuals(setup: &Setup, frames: &[Picture], step: Step) -> Result<Vec<ResidualBlock>> {
    let blocks = Mutex::new(Vec::<ResidualBlock>::new());
    AdaptiveEncoder::observe(setup, frames, step, &blocks)?;
    let mut blocks = std::mem::take(&mut *lock(&blocks));
    blocks.sort_unstable();
    Ok(blocks)
}

impl Observer for Mutex<Vec<ResidualBlock>> {
    fn ctu(&self, state: &mut State, plan: &Plan) {
        let blocks = of_ctu(state, plan);
        lock(self).extend(blocks);
    }
}

/// A CTU's luma blocks that have coefficients.
fn of_ctu(state: &mut State, plan: &Plan) -> Vec<ResidualBlock> {
    let is_luma = state.recon.syntax.tree == Tree::Luma;
    let blocks: Vec<_> = plan.blocks.iter().filter(|block| is_luma && block.count() > 0).copied().collect();
    let residual = |block: Block| {
        let area = &block.area;
        state.load(area, None);
        state.reconstructor.gather(state.recon, area);
        state.predict(area, block.prediction, 0);
        ResidualBlock {
            width: area.width,
            height: area.height,
            matrices: block.residuals[0].matrices,
            knee: state.analyser.lambda.scale.recip().ceil() as u32,
            samples: state
                .analyser
                .source(0)
                .iter()
                .zip(&state.reconstructor.block.0)
                .map(|(a, b)| a - b)
                .collect(),
        }
    };
    blocks.into_iter().map(residual).collect()
}
