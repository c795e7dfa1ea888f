//! A way to watch the search, for the programs that fit matrices, kernels and filters to what it meets.

use super::state::State;
use crate::decode::adaptive::frame::FrameSetup;
use crate::format::adaptive::block::Plan;
use crate::format::adaptive::grid::Grid;
use crate::picture::Plane;

pub(super) trait Observer: Sync {
    /// A CTU of one tree is decided and reconstructed. The state's scratch memory may be used.
    fn ctu(&self, _state: &mut State, _plan: &Plan) {}

    /// A slice is reconstructed from its source, and deblocked.
    fn slice(&self, _frame: &FrameSetup, _grids: &[Grid], _source: &[Plane], _planes: &[&mut [i16]; 3]) {}
}

/// Watches nothing.
impl Observer for () {}
