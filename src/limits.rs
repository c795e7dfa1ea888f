//! How much a file may ask for.

use crate::{Error, Result};

/// Sizes past which a file is refused, before anything is allocated for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Pixels in a picture or frame.
    pub pixels: u64,
    /// Bytes of profiles, EXIF and other metadata together.
    pub metadata_bytes: usize,
    /// Rows in a matrix.
    pub matrix_size: usize,
    /// Bytes in a file of numbers.
    pub table_bytes: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { pixels: 1 << 28, metadata_bytes: 1 << 24, matrix_size: 1024, table_bytes: 1 << 26 }
    }
}

impl Limits {
    pub(crate) fn check_pixels(&self, width: usize, height: usize) -> Result<()> {
        if width as u128 * height as u128 > u128::from(self.pixels) {
            let most = self.pixels;
            return Err(Error::limit(format!(
                "{width} x {height} is over {most} pixels; raise --max-pixels"
            )));
        }
        Ok(())
    }
}
