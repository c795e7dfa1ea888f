//! What the streams of a frame were found to hold.

use crate::entropy::audit::Accounts;
use crate::format::adaptive::block::Block;
use crate::matrix::Transform;
use crate::{MappedBlock, Statistics};

/// The findings in one slice.
#[derive(Default)]
pub(crate) struct Findings {
    pub accounts: Accounts,
    /// The luma blocks, in the frame's coordinates.
    pub blocks: Vec<Block>,
}

/// Adds a frame's slices. `names` are those of the matrices.
pub(super) fn add_frame(statistics: &mut Statistics, names: &[String], slices: &[Findings]) {
    let first = statistics.map.is_empty();
    statistics.matrix_names = names.to_vec();
    for (&element, &bits) in slices.iter().flat_map(|slice| &slice.accounts.bits) {
        statistics.add_bits(element, bits);
    }
    let mut uses = [0; Transform::MAX_MEMBERS];
    for Block { area, residuals: [residual, _], .. } in slices.iter().flat_map(|slice| &slice.blocks) {
        let [horizontal, vertical] = residual.matrices.map(usize::from);
        *statistics.sizes.entry((area.width, area.height)).or_default() += 1;
        let has_residual = residual.count > 0;
        if has_residual {
            uses[horizontal] += 1;
            uses[vertical] += 1;
        } else {
            statistics.blocks_without_residual += 1;
        }
        if first {
            statistics.map.push(MappedBlock {
                x: area.x,
                y: area.y,
                width: area.width,
                height: area.height,
                horizontal,
                vertical,
                has_residual,
            });
        }
    }
    for (name, uses) in names.iter().zip(uses) {
        *statistics.matrices.entry(name.clone()).or_default() += uses;
    }
}
