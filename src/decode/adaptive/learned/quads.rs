//! A slice as the learned filter sees it: in quads of 2 x 2 pixels, measured in the steps that coded them.

use crate::decode::adaptive::frame::FrameSetup;
use crate::decode::adaptive::residual::coarser;
use crate::dsp::network::{CHANNELS, Channels};
use crate::format::adaptive::block::{PredictionKind, STEP_RANGE};
use crate::format::adaptive::grid::{Grid, ModeInfo};
use crate::picture::SAMPLE_LIMIT;

/// Where the step's weight is read on a plane's curve.
pub(crate) const USUAL_DISTANCE: usize = 24;
/// An input of one.
const ONE: i16 = 256;

/// A quad's sum and its differences across, down and diagonally.
pub(crate) type Haar = [i32; 4];

/// What a block's samples are measured in.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    /// In 64ths of a working sample.
    pub step: u32,
    /// `2^29` over that.
    inverse: u32,
    /// Its logarithm, in half octaves.
    rank: i16,
}

impl Scale {
    fn new(step: u32) -> Self {
        Self { step, inverse: (1 << 29) / step, rank: u64::from(step).pow(2).ilog2() as i16 }
    }

    /// Half of a value, in 256ths of the step, and at most 16 steps.
    #[inline(always)]
    fn measure(self, value: i32) -> i16 {
        ((i64::from(value) * i64::from(self.inverse) + (1 << 15)) >> 16).clamp(-4096, 4096) as i16
    }
}

/// How one plane of a slice lies under the quads.
pub(crate) struct PlaneQuads<'a> {
    grid: &'a Grid,
    stride: usize,
    shift: (usize, usize),
    /// By a block's step.
    scales: [Scale; 2 * STEP_RANGE as usize + 1],
}

impl PlaneQuads<'_> {
    /// A quad's first sample.
    #[inline(always)]
    fn corner(&self, x: usize, y: usize) -> (usize, usize) {
        ((2 * x) >> self.shift.0, (2 * y) >> self.shift.1)
    }

    /// Where a quad's four samples are. Where the plane is halved or ends, the same one comes again.
    #[inline(always)]
    fn places(&self, x: usize, y: usize) -> [usize; 4] {
        let ((left, top), size) = (self.corner(x, y), &self.grid.partition);
        let right = usize::from(self.shift.0 == 0 && left + 1 < size.width);
        let down = self.stride * usize::from(self.shift.1 == 0 && top + 1 < size.height);
        let first = top * self.stride + left;
        [first, first + right, first + down, first + down + right]
    }

    #[inline(always)]
    fn cell(&self, x: usize, y: usize) -> ModeInfo {
        let (left, top) = self.corner(x, y);
        self.grid.cells[self.grid.index(left, top)]
    }

    #[inline(always)]
    fn scale(&self, cell: ModeInfo) -> Scale {
        self.scales[(i32::from(cell.step) + STEP_RANGE) as usize]
    }

    /// `None` in a copy or a palette, which are left as they are.
    #[inline(always)]
    pub fn filtered_scale(&self, x: usize, y: usize) -> Option<Scale> {
        let cell = self.cell(x, y);
        (cell.kind() == PredictionKind::Intra).then(|| self.scale(cell))
    }

    #[inline(always)]
    pub fn haar(&self, samples: &[i16], x: usize, y: usize) -> Haar {
        let [a, b, c, d] = self.places(x, y);
        butterflies([samples[a].into(), samples[b].into(), samples[c].into(), samples[d].into()])
    }

    /// Adds a correction whose parts count 2^15ths of the step in each sample.
    #[inline(always)]
    pub fn correct(&self, samples: &mut [i16], (x, y): (usize, usize), correction: Haar) {
        let Some(scale) = self.filtered_scale(x, y) else { return };
        let ([a, b, c, d], [sum, across, down, diagonal]) = (self.places(x, y), correction);
        let (wide, tall) = (i32::from(b != a), i32::from(c != a));
        let changes = butterflies([sum, across * wide, down * tall, diagonal * wide * tall]);
        let corrected = |place: usize, change: i32| {
            let change = ((i64::from(change) * i64::from(scale.step) + (1 << 20)) >> 21) as i32;
            (i32::from(samples[place]) + change).clamp((-SAMPLE_LIMIT).into(), SAMPLE_LIMIT.into()) as i16
        };
        // A sample that comes twice has the same change both times.
        (samples[a], samples[b], samples[c], samples[d]) = (
            corrected(a, changes[0]),
            corrected(b, changes[1]),
            corrected(c, changes[2]),
            corrected(d, changes[3]),
        );
    }
}

#[inline(always)]
fn butterflies([a, b, c, d]: [i32; 4]) -> [i32; 4] {
    [a + b + c + d, a - b + c - d, a + b - c - d, a - b - c + d]
}

pub(crate) struct Quads<'a> {
    pub planes: Vec<PlaneQuads<'a>>,
    /// Across and down.
    pub size: (usize, usize),
    is_weighted: bool,
}

impl<'a> Quads<'a> {
    pub fn new(frame: &FrameSetup, grids: &'a [Grid]) -> Self {
        let (file, luma) = (frame.file, &grids[0].partition);
        let plane = |plane: usize| {
            let weight = u64::from(file.weight_at(plane, USUAL_DISTANCE));
            let scales = std::array::from_fn(|i| {
                let step = coarser(frame.plane_step(plane), 2 * (i as i32 - STEP_RANGE));
                Scale::new((u64::from(step) * weight / 64) as u32)
            });
            let (stride, shift) = (file.stride(plane), file.geometry.shift(plane));
            PlaneQuads { grid: &grids[plane.min(1)], stride, shift, scales }
        };
        Self {
            planes: (0..file.geometry.planes()).map(plane).collect(),
            size: (luma.width.div_ceil(2), luma.height.div_ceil(2)),
            is_weighted: file.tools.curves.is_some(),
        }
    }

    /// The network's inputs for a row of quads. Those of missing planes are zero.
    pub fn describe(&self, samples: &[&mut [i16]; 3], y: usize, row: &mut [Channels]) {
        row.fill([0; CHANNELS]);
        let below = (y + 1).min(self.size.1 - 1);
        for (number, (plane, samples)) in self.planes.iter().zip(samples).enumerate() {
            let mut next = plane.haar(samples, 0, y);
            for (x, inputs) in row.iter_mut().enumerate() {
                let [sum, across, down, diagonal] = next;
                next = plane.haar(samples, (x + 1).min(self.size.0 - 1), y);
                let (scale, lower) = (plane.scale(plane.cell(x, y)), plane.haar(samples, x, below)[0]);
                let values = [across, down, diagonal, (sum - next[0]) >> 1, (sum - lower) >> 1];
                for (input, value) in inputs[5 * number..][..5].iter_mut().zip(values) {
                    *input = scale.measure(value);
                }
            }
        }
        for (x, inputs) in row.iter_mut().enumerate() {
            self.describe_blocks((x, y), inputs);
        }
    }

    #[inline(always)]
    fn describe_blocks(&self, (x, y): (usize, usize), inputs: &mut Channels) {
        let flag = |is_set: bool| ONE * i16::from(is_set);
        let starts = |place: usize, side: usize| flag(place & (side - 1) == 0);
        let size = |side: usize| ONE / 2 * (side.trailing_zeros() as i16 - 4);
        let density = |cell: ModeInfo| ONE / 16 * i16::from(cell.density);
        let cell = self.planes[0].cell(x, y);
        let (width, height, rank) = (cell.width(), cell.height(), self.planes[0].scale(cell).rank);
        inputs[15..26].copy_from_slice(&[
            starts(2 * x, width),
            starts(2 * x + 2, width),
            starts(2 * y, height),
            starts(2 * y + 2, height),
            size(width),
            size(height),
            flag(cell.density > 0),
            density(cell),
            flag(cell.mode_class() == 2),
            ONE / 4 * (rank - 28),
            flag(self.is_weighted),
        ]);
        if let Some(chroma) = self.planes.get(1) {
            let (cell, (left, top)) = (chroma.cell(x, y), chroma.corner(x, y));
            inputs[26..].copy_from_slice(&[
                starts(left, cell.width()),
                starts(top, cell.height()),
                (size(cell.width()) + size(cell.height())) / 2,
                density(cell),
                ONE / 4 * (chroma.scale(cell).rank - rank),
                flag(chroma.shift.0 > 0),
            ]);
        }
    }
}
