//! The video formats that can be written, and what each can hold.

use std::borrow::Cow;

use super::{FileFormat, convert, signal, tags, y4m, yuv};
use crate::dsp::colour::yuv::{BT_709, usual_weights};
use crate::picture::{ColourTags, Geometry, UNSPECIFIED};
use crate::{Description, Layout, Metadata, OutputStage, Picture, PixelFormat, Result, Tag};

/// A format for video.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VideoFormat {
    /// Grey or YUV at a steady rate, for [`Y4mWriter`](super::Y4mWriter).
    Y4m,
    /// Lossless FFV1 in Matroska, with colour tags and each frame's time, for [`MovieWriter`](super::MovieWriter).
    Matroska,
    /// H.264 in MP4, in 8-bit 4:2:0 with even sides, for [`MovieWriter`](super::MovieWriter). It is lossy, and plays anywhere.
    Mp4,
    /// For [`AnimationWriter`](super::AnimationWriter), with 256 colours in a frame.
    Gif,
    /// Animated PNG, likewise. It is exact for grey and RGB.
    Apng,
}

impl VideoFormat {
    /// What a video would lose in this format, each as a phrase such as "alpha".
    pub fn losses(self, description: &Description) -> Vec<String> {
        let Description { format, metadata, .. } = description;
        let (is_y4m, is_movie) = (self == Self::Y4m, matches!(self, Self::Matroska | Self::Mp4));
        let sound = (!is_movie && description.has_sound()).then(|| "the sound".to_owned());
        if let Self::Gif | Self::Apng = self {
            let all = || {
                tags::lost(&signal::as_picture(metadata), &Metadata::default())
                    .into_iter()
                    .map(str::to_owned)
                    .collect()
            };
            let losses: Vec<String> =
                if self == Self::Gif { all() } else { FileFormat::Png.losses(description) };
            return losses.into_iter().chain(sound).collect();
        }
        let has_hdr = [Tag::MASTERING, Tag::LIGHT_LEVEL].iter().any(|&tag| metadata.get(tag).is_some());
        let losses = [
            (format.has_alpha() && self != Self::Matroska, "alpha"),
            (format.depth() > 8 && self == Self::Mp4, "all but 8 bits of each sample"),
            (format.layout() == Layout::Rgb && is_y4m, "exact RGB"),
            (ColourTags::of(metadata).names_colours() && is_y4m, "the colour tags"),
            (has_hdr && self != Self::Matroska, "HDR mastering data"),
            (metadata.get(Tag::TIMES).is_some() && is_y4m, "the frames' uneven times"),
        ];
        let mut of_pictures = metadata.clone();
        [Tag::CODE_POINTS, Tag::MASTERING, Tag::LIGHT_LEVEL]
            .into_iter()
            .for_each(|tag| drop(of_pictures.remove(tag)));
        let losses = losses.into_iter().filter(|&(lost, _)| lost).map(|(_, what)| what);
        losses.chain(tags::lost(&of_pictures, &Metadata::default())).map(str::to_owned).chain(sound).collect()
    }

    /// The closest that this format comes to a video. For Y4M and MP4, RGB becomes YUV 4:4:4, by the matrix that
    /// players assume for its size. ffmpeg takes it from there to MP4's layout.
    pub fn nearest(self, description: &Description) -> Result<Description> {
        let mut nearest =
            Description { format: self.nearest_pixels(description.format)?, ..description.clone() };
        if nearest.format.layout().is_yuv() && !description.format.layout().is_yuv() {
            let usual =
                if usual_weights(&Geometry::new(nearest.width, nearest.height, nearest.format)) == BT_709 {
                    1
                } else {
                    6
                };
            ColourTags {
                matrix: if self == Self::Mp4 { usual } else { UNSPECIFIED },
                is_full_range: Some(false),
                ..ColourTags::of(&nearest.metadata)
            }
            .store(&mut nearest.metadata);
        }
        Ok(nearest)
    }

    /// A frame in the format that [`nearest`](Self::nearest) gives.
    pub fn convert(self, frame: &Picture) -> Result<Cow<'_, Picture>> {
        let format = self.nearest_pixels(frame.format())?;
        if (format.layout(), format.has_alpha()) == (frame.format().layout(), frame.format().has_alpha()) {
            convert::to_depth(frame, format.depth())
        } else if format.layout().is_yuv() {
            yuv::from_rgb(
                &*OutputStage::new().format(PixelFormat::new(Layout::Rgb, format.depth())?).apply(frame)?,
            )
            .map(Cow::Owned)
        } else {
            convert::to_format(frame, format)
        }
    }

    fn nearest_pixels(self, format: PixelFormat) -> Result<PixelFormat> {
        let (layout, depth) = (format.layout(), format.depth());
        match self {
            Self::Y4m => PixelFormat::new(if layout == Layout::Rgb { Layout::Yuv444 } else { layout }, depth),
            Self::Mp4 => PixelFormat::new(if layout.is_yuv() { layout } else { Layout::Yuv444 }, 8),
            Self::Gif if format.has_alpha() => Ok(PixelFormat::RGBA8),
            Self::Gif => Ok(PixelFormat::RGB8),
            Self::Apng => FileFormat::Png.nearest(format),
            Self::Matroska if !format.has_alpha() => PixelFormat::new(layout, y4m::portable_depth(format)),
            // FFV1 has alpha at 8, 10, 12 and 16 bits, and beside grey only at 8.
            Self::Matroska if depth == 8 => Ok(format),
            Self::Matroska => {
                PixelFormat::new(Layout::Rgb, if depth > 12 { 16 } else { depth.next_multiple_of(2) })?
                    .with_alpha()
            }
        }
    }
}
