//! A picture whose rows are fetched when they are needed.

use std::io;

use crate::picture::Geometry;
use crate::{Picture, Result, Samples};

/// Fills a buffer with whole rows of 8-bit samples, from the row of that number on.
pub(crate) type ReadRows<'a> = &'a (dyn Fn(usize, &mut [u8]) -> io::Result<()> + Sync);

/// The rows from `top` on as a picture of their own, in the memory of `bytes`.
pub(super) fn read_picture(
    read: ReadRows,
    geometry: &Geometry,
    top: usize,
    mut bytes: Vec<u8>,
) -> Result<Picture> {
    bytes.resize(geometry.pixels() * geometry.format.channels(), 0);
    read(top, &mut bytes)?;
    Picture::new(geometry.width, geometry.height, geometry.format, Samples::U8(bytes))
}
