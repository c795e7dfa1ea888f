//! One channel in the lossy codec's working form, which is the same for every depth.

/// A working sample counts sixteenths of an 8-bit unit, from mid-grey.
pub(crate) const FRACTION_BITS: u32 = 4;

/// The largest magnitude of a working sample. White in orthonormal colours is 127.5 * 16 * sqrt(3),
/// or 3533; the difference of two samples fits 14 bits with its sign.
pub(crate) const SAMPLE_LIMIT: i16 = 4095;

/// Working samples, row after row with no gaps.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Plane {
    pub width: usize,
    pub height: usize,
    pub samples: Vec<i16>,
}

impl Plane {
    /// A plane of mid-grey.
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, height, samples: vec![0; width * height] }
    }

    #[inline]
    pub fn row(&self, y: usize) -> &[i16] {
        &self.samples[y * self.width..][..self.width]
    }

    #[inline]
    pub fn row_mut(&mut self, y: usize) -> &mut [i16] {
        &mut self.samples[y * self.width..][..self.width]
    }

    /// The samples from a position on, for kernels that step by `width`.
    #[inline]
    pub fn at(&self, x: usize, y: usize) -> &[i16] {
        &self.samples[y * self.width + x..]
    }
}
