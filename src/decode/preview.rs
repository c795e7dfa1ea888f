//! The small copy at the start of a picture's file.

use super::channels::ChannelDecoders;
use super::gops::Gops;
use super::jpeg::ShowJpeg;
use crate::error::damaged;
use crate::format::{ChunkParser, Coder, ContainerParser};
use crate::{Description, Error, Limits, Picture, Result};

/// The width and the height of the file that is the preview of this `picture`.
pub(super) fn size(file: &[u8], picture: &Description) -> Result<(usize, usize)> {
    let Description { width, height, .. } = open(file, picture)?.header().description;
    Ok((width, height))
}

/// Decodes that file, and gives it the picture's metadata.
pub(super) fn decode(file: &[u8], picture: Description, show_jpeg: ShowJpeg) -> Result<Picture> {
    let mut gops = Gops::new(open(file, &picture)?);
    let mut coders = ChannelDecoders::new(gops.container.header(), show_jpeg)?;
    let small = coders.decode(&gops.next()?.ok_or_else(unlike)?)?.pop();
    Ok(small.ok_or_else(unlike)?.with_metadata(picture.metadata))
}

fn open(file: &[u8], picture: &Description) -> Result<ContainerParser> {
    let mut chunks = ChunkParser::default();
    chunks.push(file);
    chunks.is_ended = true;
    let container = ContainerParser::new(&mut chunks, &Limits::default())?;
    let (header, small) = (container.header(), &container.header().description);
    let is_alike =
        small.format == picture.format && small.width <= picture.width && small.height <= picture.height;
    if is_alike && !header.is_video() && header.coder != Coder::Jpeg { Ok(container) } else { Err(unlike()) }
}

fn unlike() -> Error {
    damaged("its preview is no copy of its picture")
}
