//! A picture whose rows are fetched when they are needed.

use std::io;

use crate::dsp::pages::prefer_huge;
use crate::picture::Geometry;
use crate::tasks;
use crate::{Picture, Result, Samples};

/// Fills a buffer with whole rows of 8-bit samples, from the row of that number on.
pub(crate) type ReadRows<'a> = &'a (dyn Fn(usize, &mut [u8]) -> io::Result<()> + Sync);

/// Fills a buffer with the next rows, unless they are damaged.
pub(crate) type NextRows<'a> = &'a mut (dyn FnMut(&mut [u8]) -> Option<()> + Send);

/// About how many bytes a thread reads at a time.
const PIECE: usize = 1 << 21;

/// The whole picture, read on every thread.
pub(super) fn read_whole(read: ReadRows, geometry: &Geometry) -> Result<Picture> {
    let row = geometry.width * geometry.format.channels();
    let (mut bytes, rows) = (vec![0; row * geometry.height], PIECE.div_ceil(row));
    prefer_huge(&mut bytes);
    tasks::map(bytes.chunks_mut(rows * row).enumerate(), |(piece, bytes)| read(piece * rows, bytes))
        .into_iter()
        .collect::<io::Result<()>>()?;
    Picture::new(geometry.width, geometry.height, geometry.format, Samples::U8(bytes))
}

/// The rows from `top` on as a picture of their own, in the memory of one that is `spent`.
pub(super) fn read_picture(
    read: ReadRows,
    geometry: &Geometry,
    top: usize,
    spent: Option<Picture>,
) -> Result<Picture> {
    let mut bytes =
        if let Some(Samples::U8(bytes)) = spent.map(Picture::into_samples) { bytes } else { Vec::new() };
    bytes.resize(geometry.pixels() * geometry.format.channels(), 0);
    read(top, &mut bytes)?;
    Picture::new(geometry.width, geometry.height, geometry.format, Samples::U8(bytes))
}
