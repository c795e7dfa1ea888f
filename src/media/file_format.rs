//! The picture formats that can be written, and what each can hold.

use std::fmt;
use std::str::FromStr;

use super::directory::Directory;
use super::resolution::Resolution;
use super::{convert, depth, exif, jpeg, png, signal, tags};
use crate::{Description, Error, Layout, Metadata, PixelFormat, Result, Tag};

/// A format for [`write`](super::write()). It parses from, and displays as, a file extension.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FileFormat {
    /// PNG, which holds everything.
    Png,
    /// PGM, PPM or PAM, whichever holds the picture's channels.
    Pnm,
    /// PGM (`P5`): grey.
    Pgm,
    /// PPM (`P6`): RGB.
    Ppm,
    /// PAM (`P7`): grey or RGB, with or without alpha.
    Pam,
    /// Uncompressed TIFF.
    Tiff,
    /// BMP.
    Bmp,
    /// Lossless WebP.
    WebP,
    /// JPEG at quality 95.
    Jpeg,
    /// PBM (`P4`): black and white, as by [`write_bilevel`](super::write_bilevel).
    Pbm,
}

/// The usual extension of each format comes first.
const EXTENSIONS: [(&str, FileFormat); 12] = [
    ("png", FileFormat::Png),
    ("pnm", FileFormat::Pnm),
    ("pbm", FileFormat::Pbm),
    ("pgm", FileFormat::Pgm),
    ("ppm", FileFormat::Ppm),
    ("pam", FileFormat::Pam),
    ("tiff", FileFormat::Tiff),
    ("tif", FileFormat::Tiff),
    ("bmp", FileFormat::Bmp),
    ("webp", FileFormat::WebP),
    ("jpg", FileFormat::Jpeg),
    ("jpeg", FileFormat::Jpeg),
];

impl FileFormat {
    /// What a picture would lose in this format, each as a phrase such as "alpha".
    pub fn losses(self, description: &Description) -> Vec<String> {
        let from = depth::restored_format(description.format, &description.metadata, self);
        let Ok(to) = self.nearest(from) else { return Vec::new() };
        let metadata = signal::as_picture(&description.metadata);
        let kept = self.kept_metadata(&metadata, to);
        let precision = format!("{} of the {} bits per sample", from.depth().saturating_sub(8), from.depth());
        let exif = kept.get(Tag::EXIF).and_then(|exif| Directory::first(exif).ok());
        let losses = [
            (from.has_alpha() && !to.has_alpha(), "alpha"),
            (from.layout() != Layout::Grey && to.layout() == Layout::Grey, "colour"),
            (from.depth() > to.depth(), &precision),
            (
                self == Self::Tiff && exif.is_some_and(|first| exif::breaks_maker_note(&first)),
                exif::NOTE_OFFSETS,
            ),
        ];
        let losses = losses.into_iter().filter(|&(lost, _)| lost).map(|(_, what)| what);
        losses.chain(tags::lost(&metadata, &kept)).map(str::to_owned).collect()
    }

    /// The closest that this format comes to a picture's channels and depth.
    pub(super) fn nearest(self, format: PixelFormat) -> Result<PixelFormat> {
        let is_grey = match self {
            Self::Pbm | Self::Pgm => true,
            Self::Ppm | Self::WebP => false,
            Self::Bmp => format.channels() == 1,
            _ => format.layout() == Layout::Grey,
        };
        let depth = match self {
            Self::Bmp | Self::WebP | Self::Jpeg | Self::Pbm => 8,
            Self::Png | Self::Tiff => format.depth().next_multiple_of(8),
            _ => format.depth(),
        };
        let nearest = PixelFormat::new(if is_grey { Layout::Grey } else { Layout::Rgb }, depth)?;
        let holds_alpha = !matches!(self, Self::Pbm | Self::Pgm | Self::Ppm | Self::Jpeg);
        if format.has_alpha() && holds_alpha { nearest.with_alpha() } else { Ok(nearest) }
    }

    /// The metadata that goes into a file of this format with these channels.
    pub(super) fn kept_metadata(self, metadata: &Metadata, format: PixelFormat) -> Metadata {
        let profile_fits = match convert::profile_space(metadata) {
            Some(b"GRAY") => format.layout() == Layout::Grey,
            Some(b"CMYK" | b"Lab ") => false,
            _ => true,
        };
        let mut kept = Metadata::default();
        for (tag, bytes) in metadata.iter().filter(|&(tag, _)| tag != Tag::ICC || profile_fits) {
            let holds = match (self, tag) {
                (Self::Jpeg, _) => {
                    jpeg::kept_part(tag, metadata).into_iter().for_each(|part| kept.set(tag, part));
                    continue;
                }
                (Self::Png, _) => png::fits(tag, bytes, format),
                (Self::Tiff, Tag::EXIF) => exif::as_tiff_fields(bytes).is_some(),
                (Self::Tiff, Tag::ICC | Tag::XMP | Tag::IPTC | tags::RESOLUTION) => true,
                (Self::WebP, Tag::ICC | Tag::EXIF | Tag::XMP) => true,
                (Self::Bmp, Tag::ICC) => format.layout() == Layout::Rgb,
                (Self::Bmp, tags::RESOLUTION) => {
                    Resolution::of(metadata).is_some_and(|found| found.is_per_metre)
                }
                _ => false,
            };
            if holds {
                kept.set(tag, bytes);
            }
        }
        kept
    }
}

impl FromStr for FileFormat {
    type Err = Error;

    fn from_str(extension: &str) -> Result<Self> {
        let found = EXTENSIONS.iter().find(|(known, _)| known.eq_ignore_ascii_case(extension));
        found.map(|&(_, format)| format).ok_or_else(|| {
            let known = EXTENSIONS.map(|(known, _)| known).join(", ");
            Error::parameter(format!("pictures are written as {known}, not as {extension:?}"))
        })
    }
}

impl fmt::Display for FileFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            EXTENSIONS.iter().find(|(_, format)| format == self).map_or("", |(extension, _)| extension),
        )
    }
}
