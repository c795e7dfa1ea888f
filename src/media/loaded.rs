//! What reading a picture file gives, and the steps towards it that the formats share.

use image::ImageError;

use crate::encode::NextRows;
use crate::error::{cut_short, damaged};
use crate::picture::Geometry;
use crate::{Error, Layout, Limits, Picture, PixelFormat, Result, Samples};

/// A file of fewer pixels is not worth a second thread. A fuzzer only makes small ones.
pub(super) const LEAST_SHARED: usize = if cfg!(fuzzing) { 1 } else { 1 << 18 };
pub(super) const ANIMATED: &str = "only the first frame of this animation is taken";

/// A picture, and what its file had that it does not.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The picture, upright, with its metadata.
    pub picture: Picture,
    /// One sentence for each way in which it shows less than the file, such as a dropped frame.
    pub warnings: Vec<String>,
    /// The kinds of metadata that the file has and the picture does not, such as "extended XMP".
    pub dropped_metadata: Vec<String>,
    /// Whether it was converted from CMYK or Lab, which a warning then says.
    pub(super) is_converted: bool,
}

impl Loaded {
    pub(super) fn new(picture: Picture) -> Self {
        Self { picture, warnings: Vec::new(), dropped_metadata: Vec::new(), is_converted: false }
    }

    pub(super) fn warn_if(mut self, holds: bool, warning: &str) -> Self {
        self.warnings.extend(holds.then(|| warning.to_owned()));
        self
    }

    /// Notes a conversion from CMYK or Lab, if there is a warning of one.
    pub(super) fn converted(self, warning: Option<&str>) -> Self {
        Self { is_converted: warning.is_some(), ..self }
            .warn_if(warning.is_some(), warning.unwrap_or_default())
    }

    pub(super) fn dropped_if(mut self, holds: bool, metadata: &str) -> Self {
        self.dropped_metadata.extend(holds.then(|| metadata.to_owned()));
        self
    }

    /// Warns of what follows the end of the picture in its file, unless that is only padding.
    pub(super) fn followed_by(mut self, trailer: &[u8]) -> Self {
        let has = |sign: &[u8]| trailer.windows(sign.len()).any(|window| window == sign);
        if has(b"ftyp") {
            self.warnings
                .push("the movie that follows the picture, as in a motion photo, is not kept".to_owned());
        } else if has(b"\xff\xd8\xff") || has(b"\x89PNG") {
            self.warnings.push(
                "only the main picture is kept, not its previews, gain maps or other frames".to_owned(),
            );
        } else if trailer.iter().any(|byte| !matches!(byte, 0 | 0xff) && !byte.is_ascii_whitespace()) {
            self.dropped_metadata.push(format!("{} trailing bytes", trailer.len()));
        }
        self
    }
}

/// Is given all of a file but its samples, with a [`stand_in`] for the picture; its width and height; and a way to read its rows.
pub(super) type TakeRows<'a, T> = &'a dyn Fn(Loaded, (usize, usize), NextRows) -> Option<T>;

/// One pixel, to carry the format and the metadata of a picture that is not in memory.
pub(super) fn stand_in(format: PixelFormat) -> Picture {
    Picture::blank(&Geometry::new(1, 1, format))
}

/// A size from a file's header, if a picture can have it.
pub(super) fn checked_size(width: u32, height: u32, limits: &Limits) -> Result<(usize, usize)> {
    if width == 0 || height == 0 {
        return Err(Error::format(format!("a picture cannot be {width} x {height}")));
    }
    limits.check_pixels(width as usize, height as usize)?;
    Ok((width as usize, height as usize))
}

/// Grey, grey with alpha, RGB or RGB with alpha.
pub(super) fn interleaved(channels: usize, depth: u8) -> Result<PixelFormat> {
    let format = PixelFormat::new(if channels < 3 { Layout::Grey } else { Layout::Rgb }, depth)?;
    match channels {
        1 | 3 => Ok(format),
        2 | 4 => format.with_alpha(),
        _ => Err(Error::format(format!("pictures of {channels} channels are not supported"))),
    }
}

/// [`Picture::new`] for samples from a file, which is to blame if they do not fit.
pub(super) fn assemble(
    width: usize,
    height: usize,
    format: PixelFormat,
    samples: Samples,
) -> Result<Picture> {
    Picture::new(width, height, format, samples).map_err(damaged)
}

pub(super) fn image_error(error: ImageError) -> Error {
    match error {
        ImageError::IoError(error) => read_error(error),
        ImageError::Limits(error) => Error::limit(error),
        ImageError::Unsupported(error) => Error::format(error),
        other => damaged(other),
    }
}

pub(super) fn read_error(error: std::io::Error) -> Error {
    match error.kind() {
        std::io::ErrorKind::UnexpectedEof => cut_short(),
        std::io::ErrorKind::InvalidData | std::io::ErrorKind::InvalidInput => damaged(error),
        _ => error.into(),
    }
}
