//! The flags that take metadata out, or make the colours do without it.

use std::fmt::Display;

use orthocodec::{Metadata, Picture, media};

use crate::failure::{About, Failure, Outcome};
use crate::messages;

#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Metadata")]
pub struct Cleaning {
    /// Leave out the ICC profile, EXIF, XMP, text and other metadata, and do not warn of what cannot be kept
    #[arg(long)]
    strip: bool,

    /// Leave out places, names, serial numbers, maker notes and thumbnails; keep colour, date and camera model
    #[arg(long)]
    strip_private: bool,

    /// Convert a picture's colours to sRGB, which needs no profile
    #[arg(long)]
    srgb: bool,
}

impl Cleaning {
    pub fn strips(self) -> bool {
        self.strip || self.strip_private
    }

    pub fn changes_nothing(self) -> bool {
        !self.strips() && !self.srgb
    }

    /// Whether the samples of a picture with this metadata change.
    pub fn converts(self, metadata: &Metadata) -> bool {
        self.srgb && media::differs_from_srgb(metadata)
    }

    pub fn metadata(self, metadata: Metadata) -> Metadata {
        match self {
            Self { strip: true, .. } => media::stripped(metadata),
            Self { strip_private: true, .. } => media::without_private(metadata),
            _ => metadata,
        }
    }

    pub fn picture(self, picture: Picture, name: impl Display) -> Outcome<Picture> {
        let picture = if self.srgb { media::to_srgb(picture).about(&name)? } else { picture };
        let metadata = self.checked(picture.metadata(), name);
        Ok(picture.with_metadata(metadata))
    }

    /// For a JPEG file that is not [converted](Self::converts).
    pub fn jpeg(self, file: Vec<u8>, name: impl Display) -> Outcome<Vec<u8>> {
        if !self.strips() {
            return Ok(file);
        }
        let metadata = self.checked(&media::jpeg_metadata(&file).about(&name)?, &name);
        let (file, warnings) = media::jpeg_with_metadata(&file, &metadata).about(&name)?;
        warnings.iter().for_each(|warning| messages::warning(format_args!("{name}: {warning}")));
        Ok(file)
    }

    pub fn check_video(self, name: impl Display) -> Outcome {
        if self.srgb {
            Err(Failure::failed("--srgb is for pictures, not for video")).about(name)
        } else {
            Ok(())
        }
    }

    /// The metadata that is left, with a warning if the colours then change.
    fn checked(self, metadata: &Metadata, name: impl Display) -> Metadata {
        let left = self.metadata(metadata.clone());
        if self.strip && media::differs_from_srgb(metadata) && !media::differs_from_srgb(&left) {
            messages::warning(format_args!(
                "{name}: its colours are not sRGB, and will look wrong after --strip; add --srgb to convert them"
            ));
        }
        left
    }
}
