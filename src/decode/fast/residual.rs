//! From a strip of coefficients to samples.

use crate::Result;
use crate::dsp::cpu::{Cpu, on_cpu};
use crate::dsp::strip::StripTransform;
use crate::format::fast::grid::Grid;
use crate::format::fast::scan::Scan;
use crate::format::{Header, Step, curves};
use crate::matrix::{Family, FixedPoint, Matrix};
use crate::picture::SAMPLE_LIMIT;

/// The matrix that `auto` stands for at this effort.
pub(crate) fn default_matrix(size: usize) -> Result<Matrix> {
    Family::Dct.matrix(size)
}

/// The matrix that rebuilds a file's blocks.
pub(crate) fn synthesis(header: &Header) -> Result<FixedPoint> {
    let size = Grid::new(header).size;
    if header.matrices.is_auto() {
        return Ok(default_matrix(size)?.synthesis());
    }
    Ok(header.matrices.synthesis(size)?.swap_remove(0))
}

/// What every strip of a GOP is rebuilt with.
pub(crate) struct Residual {
    pub cpu: Cpu,
    pub grid: Grid,
    pub key: bool,
    /// Whether blocks have steps of their own.
    pub block_steps: bool,
    /// Whether the decoder notes which blocks have levels.
    pub is_audited: bool,
    /// By plane.
    pub scans: Vec<Scan>,
    inverse: StripTransform,
}

impl Residual {
    pub fn new(header: &Header, synthesis: &FixedPoint, key: bool, step: Step) -> Self {
        let grid = Grid::new(header);
        let weights = |plane| match header.tools.curves {
            Some(curves) => {
                let frequencies = curves::frequencies(synthesis);
                curves::block_weights(&curves.curve(plane), &frequencies, &frequencies)
            }
            None => header.quant.weights(grid.size, grid.size, plane),
        };
        let scan = |plane| Scan::new(&grid, &weights(plane), step, plane, key);
        let scans = (0..grid.geometry.planes()).map(scan).collect();
        Self {
            cpu: Cpu::current(),
            grid,
            key,
            block_steps: key && header.tools.block_steps,
            is_audited: false,
            scans,
            inverse: StripTransform::inverse(synthesis, grid.headroom(key)),
        }
    }

    /// Turns a strip's coefficients into samples, in place.
    pub fn invert(&self, plane: usize, strip: &mut [i16]) {
        self.inverse.apply(self.cpu, strip, self.grid.blocks(plane));
    }

    /// Adds samples to their prediction or, in a key frame, puts them in its place.
    pub fn add(&self, samples: &[i16], frame: &mut [i16]) {
        let kept = if self.key { 0 } else { -1 };
        on_cpu!(self.cpu, {
            for (target, &sample) in frame.iter_mut().zip(samples) {
                *target = (*target & kept).saturating_add(sample).clamp(-SAMPLE_LIMIT, SAMPLE_LIMIT);
            }
        });
    }
}
