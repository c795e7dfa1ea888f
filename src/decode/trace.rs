//! What a picture's file says of single blocks, as the decoder's own readers find it.

use crate::picture::FRACTION_BITS;

/// A working sample, in units of an 8-bit one.
pub(crate) const WORKING_UNIT: f64 = 1.0 / (1 << FRACTION_BITS) as f64;

/// One plane of one block. Its lists go row after row, and its real numbers are in units of an 8-bit sample.
#[derive(Clone, Debug, Default)]
pub(crate) struct CodedBlock {
    pub plane: usize,
    /// Its left, top, width and height, in samples of the plane.
    pub area: [usize; 4],
    /// Effort `fast` has none.
    pub prediction: Option<Predicted>,
    /// The members of the file's set, across and down.
    pub matrices: [usize; 2],
    pub secondary: Option<Secondary>,
    pub levels: Vec<i32>,
    pub steps: Vec<f64>,
    /// What the levels stand for.
    pub dequantised: Vec<f64>,
    /// By syntax element, in the order in which they first come.
    pub bits: Vec<(&'static str, f64)>,
}

/// In working samples.
#[derive(Clone, Debug)]
pub(crate) struct Predicted {
    pub name: String,
    pub samples: Vec<i16>,
    /// With the residual added, and before any loop filter.
    pub reconstruction: Vec<i16>,
}

/// A secondary transform, as a matrix over some of a block's coefficients.
#[derive(Clone, Debug)]
pub(crate) struct Secondary {
    pub kernel: u8,
    pub places: Vec<usize>,
    /// A row for each of those places, times the coefficients there, gives what is quantised. It has the step weights in it.
    pub rows: Vec<Vec<f64>>,
}

impl CodedBlock {
    /// With no levels yet.
    pub fn new(plane: usize, area: [usize; 4], steps: Vec<f64>) -> Self {
        let (levels, dequantised) = (vec![0; steps.len()], vec![0.0; steps.len()]);
        Self { plane, area, levels, steps, dequantised, ..Self::default() }
    }

    pub fn charge(&mut self, element: &'static str, bits: f64) {
        match self.bits.iter_mut().find(|(name, _)| *name == element) {
            Some((_, sum)) => *sum += bits,
            None => self.bits.extend((bits > 0.0).then_some((element, bits))),
        }
    }

    pub fn total_bits(&self) -> f64 {
        self.bits.iter().fold(0.0, |sum, (_, bits)| sum + bits)
    }
}
