//! One file of a gallery: its thumbnail and its large view, in formats that browsers show.

use std::io::Write;
use std::path::{Path, PathBuf};

use orthocodec::media::{self, FileFormat, VideoFormat};
use orthocodec::{Decoder, Description, Limits, OutputStage};
use serde_json::{Value, json};

use crate::clip_writer::write_clip;
use crate::failure::{About, Failure, Outcome};
use crate::input::Input;
use crate::output::Clobber;

/// The longest side of a thumbnail, and of a picture that is one of several.
const THUMBNAIL_SIDE: usize = 400;
const LARGE_SIDE: usize = 2048;

pub struct Exhibit {
    source: PathBuf,
    limits: Limits,
    caption: String,
    thumbnail: PathBuf,
    large: PathBuf,
    view: View,
}

#[derive(Clone, Copy)]
enum View {
    Picture(OutputStage, FileFormat),
    /// The file that was kept, as it is.
    Jpeg,
    Clip(VideoFormat),
}

impl Exhibit {
    /// Writes its thumbnail into a `folder`, under a `number`. One that `is_alone` is shown whole and without loss.
    pub fn new(
        source: &Path,
        (folder, number): (&Path, usize),
        is_alone: bool,
        limits: Limits,
    ) -> Outcome<Self> {
        let input = Input::open(source)?;
        let bytes = input.length().unwrap_or(0);
        let decoder = Decoder::with_limits(input, &limits).about(source.display())?;
        let description = decoder.description();
        let Description { width, height, format, .. } = *description;
        let is_reduced = !is_alone && width.max(height) > LARGE_SIDE;
        let is_exact = is_alone || (decoder.is_lossless() && !is_reduced);
        // Places and names do not belong in a cache.
        let public = media::without_private(description.metadata.clone());
        let mut still = description.clone();
        still.metadata = public;
        let compact =
            if FileFormat::Jpeg.losses(&still).is_empty() { FileFormat::Jpeg } else { FileFormat::Png };
        let (view, extension, remark) = match () {
            () if description.plays().is_some() => (View::Clip(VideoFormat::Apng), "png".to_owned(), ""),
            () if description.frame_rate.is_some() => {
                (View::Clip(VideoFormat::Mp4), "mp4".to_owned(), "; coded again to be played")
            }
            () if is_exact && decoder.holds_jpeg() && !decoder.lacks_jpeg_picture() => {
                (View::Jpeg, "jpg".to_owned(), "")
            }
            () if is_exact => (View::Picture(OutputStage::new(), FileFormat::Png), "png".to_owned(), ""),
            () => (
                View::Picture(OutputStage::new().fit(LARGE_SIDE, LARGE_SIDE), compact),
                compact.to_string(),
                "; this is a copy, so view the file alone to see its very pixels",
            ),
        };
        let caption = match decoder.lacks_jpeg_picture() {
            true => format!("a JPEG file, {bytes} bytes{remark}"),
            false => format!("{width} x {height}, {format}, {bytes} bytes{remark}"),
        };
        let [thumbnail, large] = [format!("{number}-small.{compact}"), format!("{number}.{extension}")]
            .map(|name| folder.join(name));
        let exhibit = Self { source: source.to_owned(), limits, caption, thumbnail, large, view };
        let small = OutputStage::new().fit(THUMBNAIL_SIDE, THUMBNAIL_SIDE);
        exhibit.write_picture(decoder, (small, compact), &exhibit.thumbnail)?;
        Ok(exhibit)
    }

    pub fn json(&self) -> Value {
        let name = |path: &Path| path.file_name().map(|name| name.to_string_lossy().into_owned());
        json!({
            "caption": self.caption,
            "thumbnail": name(&self.thumbnail),
            "large": name(&self.large),
            "isVideo": matches!(self.view, View::Clip(VideoFormat::Mp4)),
        })
    }

    pub fn write_large(&self) -> Outcome {
        let name = self.source.display();
        let mut decoder = Decoder::with_limits(Input::open(&self.source)?, &self.limits).about(&name)?;
        if let View::Picture(stage, format) = self.view {
            return self.write_picture(decoder, (stage, format), &self.large);
        }
        let mut output = Clobber::default().create(&self.large)?;
        if let View::Jpeg = self.view {
            let file = decoder.read_jpeg().about(&name)?;
            let public = media::without_private(media::jpeg_metadata(&file).about(&name)?);
            output.write_all(&media::jpeg_with_metadata(&file, &public).about(&name)?.0).about(&output)?;
        } else if let View::Clip(format) = self.view {
            let mut description = decoder.description().clone();
            description.metadata = media::without_private(description.metadata);
            write_clip(&mut output, (&description, format), &name, |write| {
                std::iter::from_fn(|| decoder.read_frame().transpose())
                    .try_for_each(|frame| write(frame.about(&name)?))
            })?;
        }
        output.finish().map(drop)
    }

    /// A thumbnail comes from the preview, if there is one.
    fn write_picture(
        &self,
        mut decoder: Decoder<Input>,
        (stage, format): (OutputStage, FileFormat),
        path: &Path,
    ) -> Outcome {
        let name = self.source.display();
        let picture = if decoder.lacks_jpeg_picture() {
            media::reframe(Input::open(&self.source)?.picture(&self.limits)?, stage).about(&name)?
        } else {
            decoder.preview(path == self.thumbnail);
            let frame = decoder.set_output(stage).and_then(|()| decoder.read_frame()).about(&name)?;
            frame.ok_or_else(|| Failure::failed("the video has no frames")).about(&name)?.picture
        };
        let (public, mut output) =
            (media::without_private(picture.metadata().clone()), Clobber::default().create(path)?);
        media::write(&picture.with_metadata(public), format, &mut output).about(&output)?;
        output.finish().map(drop)
    }
}
