//! How much an input may ask for. Each limit is checked before anything is allocated for it.

use crate::{Error, Remedy, Result};

/// The largest inputs that are accepted. Past one, the error is of kind
/// [`Limit`](crate::ErrorKind::Limit).
///
/// ```
/// use orthocodec::{ErrorKind, Limits, media};
///
/// let mut limits = Limits::default();
/// limits.pixels = 1920 * 1080;
/// let error = media::read(&b"P6 3840 2160 255 ..."[..], &limits).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Limit);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Pixels in a picture or in one frame. The default is 2^28.
    pub pixels: u64,
    /// Bytes of profiles, EXIF and other metadata, all together. The default is 16 MiB.
    pub metadata_bytes: usize,
    /// Rows of a matrix. The default is 1024, which is also the most that can be generated.
    pub matrix_size: usize,
    /// Bytes in a file of numbers. The default is 64 MiB.
    pub table_bytes: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { pixels: 1 << 28, metadata_bytes: 16 << 20, matrix_size: 1024, table_bytes: 64 << 20 }
    }
}

impl Limits {
    pub(crate) fn check_pixels(&self, width: usize, height: usize) -> Result<()> {
        if (width as u64).checked_mul(height as u64).is_none_or(|pixels| pixels > self.pixels) {
            return Err(Error::limit(format!(
                "{width} x {height} is more than the limit of {} pixels",
                self.pixels
            ))
            .with_remedy(Remedy::MorePixels));
        }
        Ok(())
    }

    pub(crate) fn check_metadata(&self, bytes: usize) -> Result<()> {
        if bytes > self.metadata_bytes {
            return Err(Error::limit(format!(
                "{bytes} bytes of metadata are more than the limit of {}",
                self.metadata_bytes
            )));
        }
        Ok(())
    }

    pub(crate) fn check_matrix_size(&self, size: usize) -> Result<()> {
        if size > self.matrix_size {
            return Err(Error::limit(format!(
                "a matrix of {size} rows is more than the limit of {}",
                self.matrix_size
            )));
        }
        Ok(())
    }
}
