//! The small copy at the start of a picture's file.

use super::channels::ChannelDecoders;
use super::gops::Gops;
use super::jpeg::ShowJpeg;
use crate::error::damaged;
use crate::format::{ChunkParser, Coder, ContainerParser};
use crate::{Description, Limits, Picture, Result};

/// Decodes the file that is the preview of this `picture`, and gives it that one's metadata.
pub(super) fn decode(file: &[u8], picture: Description, show_jpeg: ShowJpeg) -> Result<Picture> {
    let unlike = || damaged("its preview is no copy of its picture");
    let mut chunks = ChunkParser::default();
    chunks.push(file);
    chunks.is_ended = true;
    let mut gops = Gops::new(ContainerParser::new(&mut chunks, &Limits::default())?);
    let (header, small) = (gops.container.header(), &gops.container.header().description);
    let is_alike =
        small.format == picture.format && small.width <= picture.width && small.height <= picture.height;
    if !is_alike || header.is_video() || header.coder == Coder::Jpeg {
        return Err(unlike());
    }
    let mut coders = ChannelDecoders::new(header, show_jpeg)?;
    let small = coders.decode(&gops.next()?.ok_or_else(unlike)?)?.pop();
    Ok(small.ok_or_else(unlike)?.with_metadata(picture.metadata))
}
