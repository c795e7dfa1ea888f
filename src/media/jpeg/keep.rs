//! Keeping a JPEG file byte for byte, and changing its metadata without touching its scans.

use super::metadata;
use super::segments::{self, Frame, START_OF_SCAN};
use crate::encode::{model_jpeg, store_jpeg};
use crate::error::damaged;
use crate::format::jpeg::KeptJpeg;
use crate::media::loaded::{Loaded, checked_size, interleaved, stand_in};
use crate::media::{cmyk, convert, exif, orientation};
use crate::{Description, Encoder, Error, ErrorKind, Limits, Metadata, PixelFormat, Result, Tag};

/// What [`encode_jpeg`] made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EncodedJpeg {
    /// The compressed file.
    pub file: Vec<u8>,
    /// Its upright picture; or why the JPEG file could not be modelled, and is stored as it is.
    pub picture: Result<Description, String>,
}

/// Compresses a JPEG file so that [`Decoder::read_jpeg`](crate::Decoder::read_jpeg) gives back its very bytes. Of the encoder's
/// settings, only the effort and the preview count. The result is decoded and compared before it is given.
///
/// A rare or damaged file is stored as it is, with at most 100 bytes more.
///
/// ```
/// use orthocodec::media::{self, FileFormat};
/// use orthocodec::{Decoder, Encoder, Limits};
///
/// let mut jpeg = Vec::new();
/// media::write(&media::open("assets/sample.png")?, FileFormat::Jpeg, &mut jpeg)?;
/// let file = media::encode_jpeg(&jpeg, &Limits::default(), &Encoder::new())?.file;
/// assert!(file.len() < jpeg.len() * 4 / 5);
/// assert_eq!(Decoder::new(file.as_slice())?.read_jpeg()?, jpeg);
/// # Ok::<(), orthocodec::Error>(())
/// ```
pub fn encode_jpeg(file: &[u8], limits: &Limits, encoder: &Encoder) -> Result<EncodedJpeg> {
    if !file.starts_with(b"\xff\xd8\xff") {
        return Err(Error::format("this is not a JPEG file"));
    }
    let modelled = describe(file, limits).and_then(|(description, kept)| {
        Ok(EncodedJpeg {
            file: model_jpeg(file, description.clone(), kept, encoder)?,
            picture: Ok(description),
        })
    });
    match modelled {
        Err(cause) if cause.kind() == ErrorKind::Format => {
            Ok(EncodedJpeg { file: store_jpeg(file)?, picture: Err(cause.to_string()) })
        }
        outcome => outcome,
    }
}

fn describe(file: &[u8], limits: &Limits) -> Result<(Description, KeptJpeg)> {
    let (segments, _) = segments::split(file)?;
    let frame = Frame::find(&segments).ok_or_else(|| damaged("it has no picture"))?;
    let size = checked_size(frame.width.into(), frame.height.into(), limits)?;
    let mut metadata = metadata::read(&segments)?;
    limits.check_metadata(metadata.iter().map(|(_, bytes)| bytes.len()).sum())?;
    let has_ink_profile = frame.blocks.len() == 4 && cmyk::profile(metadata.get(Tag::ICC)).is_some();
    if convert::has_foreign_profile(&metadata) {
        metadata.remove(Tag::ICC);
    }
    let (turn, (width, height)) = orientation::make_upright(&mut metadata, None, size);
    let format = interleaved(if frame.blocks.len() == 1 { 1 } else { 3 }, 8)?;
    let kept = KeptJpeg { strength: None, orientation: turn.to_exif(), has_ink_profile };
    Ok((Description { metadata, ..Description::new(width, height, format) }, kept))
}

/// A JPEG file's metadata as it stands there, before any turn.
pub fn jpeg_metadata(file: &[u8]) -> Result<Metadata> {
    metadata::read(&segments::split(file)?.0)
}

/// The same coefficients with other metadata, and with nothing after the picture. The turn that it asks for stays, and so does a
/// CMYK profile. The warnings say if a movie or another picture is lost.
pub fn jpeg_with_metadata(file: &[u8], given: &Metadata) -> Result<(Vec<u8>, Vec<String>)> {
    let (segments, trailer) = segments::split(file)?;
    let (before, mut kept) = (metadata::read(&segments)?, Metadata::default());
    for (tag, bytes) in [
        (Tag::EXIF, before.get(Tag::EXIF).and_then(exif::turn_alone)),
        (Tag::ICC, cmyk::profile(before.get(Tag::ICC)).map(Vec::from)),
    ]
    .into_iter()
    .chain(given.iter().map(|(tag, _)| (tag, metadata::kept_part(tag, given))))
    {
        bytes.into_iter().for_each(|bytes| kept.set(tag, bytes));
    }
    let mut changed = b"\xff\xd8".to_vec();
    // JFIF says that the colours are luma and chroma. Its thumbnail is left out.
    if let Some(jfif) =
        segments.iter().find(|segment| segment.marker == 0xe0 && segment.body.starts_with(b"JFIF\0"))
    {
        let density =
            jfif.body.get(7..12).filter(|_| kept.get(Tag::RESOLUTION).is_some()).unwrap_or(b"\0\0\x01\0\x01");
        changed.extend([b"\xff\xe0\0\x10JFIF\0\x01\x01", density, b"\0\0"].concat());
    }
    changed.extend(metadata::segments(&kept));
    for (at, segment) in segments.iter().enumerate() {
        let end = if segment.marker == START_OF_SCAN { segments[at + 1].start } else { segment.end };
        if !matches!(segment.marker, 0xe0..=0xef | 0xfe)
            || (segment.marker == 0xee && segment.body.starts_with(b"Adobe"))
        {
            changed.extend(&file[segment.start..end]);
        }
    }
    Ok((changed, Loaded::new(stand_in(PixelFormat::GREY8)).followed_by(trailer).warnings))
}
