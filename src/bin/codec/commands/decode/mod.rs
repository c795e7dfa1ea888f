//! `codec decode`: a compressed file to a picture or a video.

mod source;
mod video;

use std::fmt::Display;
use std::io::Write;
use std::num::NonZeroU64;
use std::path::Path;

use orthocodec::media::{self, Content, FileFormat, VideoFormat};
use orthocodec::{Description, Picture};

use self::source::CompressedFile;
use self::video::{write_movie, write_numbered, write_y4m};
use super::encode::EXTENSION;
use crate::batch::Operands;
use crate::cleaning::Cleaning;
use crate::destination::Destination;
use crate::failure::{About, Failure, Outcome};
use crate::framing::Framing;
use crate::input::PixelLimit;
use crate::numbered::Pattern;
use crate::output::Output;
use crate::span::Span;
use crate::summary::Summary;
use crate::{folders, messages, raw, threads};

/// Expand a compressed file to a picture or a video
#[derive(clap::Args)]
#[command(
    override_usage = "codec decode [OPTIONS] IN OUT\n       codec decode [OPTIONS] --out-dir DIR IN...",
    after_help = "Examples:
  codec decode photo.ortho photo.png
  codec decode --preview --fit 256x256 photo.ortho thumbnail.png
  codec decode --crop 1000,800,500,300 photo.ortho part.png
  codec decode --start 120 clip.ortho still.png
  codec decode clip.ortho clip.mkv
  codec decode --from 1:05 --to 1:20 clip.ortho part.mp4
  codec decode clip.ortho - | ffplay -"
)]
pub struct Arguments {
    #[command(flatten)]
    operands: Operands,

    /// png, pnm, pbm, pgm, ppm, pam, tiff, bmp, webp, jpg, gif, apng, y4m, mkv or mp4; or original, which is jpg for a JPEG file that was kept
    /// without loss, and the default for others [default: OUT's extension; without one, png for a picture or an animation, and y4m for other video]
    #[arg(long, value_parser = Format::chosen)]
    format: Option<Format>,

    /// With --out-dir, also replace a different file that lies beside its compressed one
    #[arg(long, conflicts_with = "no_clobber", help_heading = "General")]
    replace: bool,

    /// Write black and white at one bit a pixel, as png or tiff; pbm always is
    #[arg(long)]
    one_bit: bool,

    /// The first frame to write, counted from 0
    #[arg(long, value_name = "F", help_heading = "Video", conflicts_with = "from")]
    start: Option<u64>,

    /// How many frames to write [default: all the rest]
    #[arg(long, value_name = "N", help_heading = "Video", conflicts_with = "to")]
    frames: Option<NonZeroU64>,

    #[command(flatten)]
    span: Span,

    /// Leave out the sound
    #[arg(long, help_heading = "Video")]
    no_audio: bool,

    /// Instead of failing, skip a video's damaged frames, or enlarge a damaged picture's preview; with a warning
    #[arg(long)]
    salvage: bool,

    /// Write the small copy that a large picture starts with, which is quick; or else the picture
    #[arg(long, help_heading = "Parts and sizes")]
    preview: bool,

    #[command(flatten)]
    framing: Framing,

    #[command(flatten)]
    cleaning: Cleaning,

    #[command(flatten)]
    limit: PixelLimit,
}

#[derive(Clone, Copy)]
enum Format {
    Picture(FileFormat),
    Y4m,
    Movie(VideoFormat, &'static str),
    Animation(VideoFormat, &'static str),
    Original,
}

impl Format {
    fn chosen(name: &str) -> Result<Self, String> {
        if name.eq_ignore_ascii_case("original") { Ok(Self::Original) } else { Self::named(name) }
    }

    fn named(name: &str) -> Result<Self, String> {
        match name.to_lowercase().as_str() {
            "y4m" => Ok(Self::Y4m),
            "mkv" => Ok(Self::Movie(VideoFormat::Matroska, "mkv")),
            "gif" => Ok(Self::Animation(VideoFormat::Gif, "gif")),
            "apng" => Ok(Self::Animation(VideoFormat::Apng, "apng")),
            "mp4" => Ok(Self::Movie(VideoFormat::Mp4, "mp4")),
            _ => name
                .parse()
                .map(Self::Picture)
                .map_err(|error| format!("{error}; video is written as y4m, mkv, mp4, gif or apng")),
        }
    }
}

pub fn run(arguments: Arguments) -> Outcome {
    arguments.operands.run(is_compressed, !arguments.replace, &|path: &Path, destination: &Destination| {
        let format = arguments.chosen_format(destination)?;
        let mut source = CompressedFile::open(path, &arguments)?;
        let is_animation = source.description.plays().is_some();
        let usual =
            if source.is_video() && !is_animation { Format::Y4m } else { Format::Picture(FileFormat::Png) };
        let pattern = destination.named().filter(|_| source.is_video()).and_then(Pattern::of);
        let is_original = matches!(format, Some(Format::Original));
        let destination = &if is_original { destination.restoring() } else { *destination };
        let format = match format {
            Some(Format::Original) if source.decoder.holds_jpeg() => Format::Picture(FileFormat::Jpeg),
            format => format.filter(|_| !is_original).unwrap_or(usual),
        };
        let format = match format {
            Format::Picture(FileFormat::Png)
                if is_animation && pattern.is_none() && !arguments.picks_a_frame() =>
            {
                Format::Animation(VideoFormat::Apng, "png")
            }
            format => format,
        };
        if source.is_video() || !matches!(format, Format::Picture(_)) {
            arguments.cleaning.check_video(&source.name)?;
        }
        if arguments.preview && !source.is_video() && !matches!(format, Format::Picture(_)) {
            return Err(Failure::misuse("--preview is for a still picture's format, such as png"));
        }
        source.set_output(matches!(format, Format::Picture(_) | Format::Animation(..)))?;
        if arguments.one_bit
            && !matches!(
                format,
                Format::Picture(FileFormat::Png | FileFormat::Tiff | FileFormat::Pbm | FileFormat::Pnm)
            )
        {
            return Err(Failure::misuse("--one-bit is for png, tiff and pbm"));
        }
        let summary = match (format, pattern) {
            (Format::Y4m | Format::Original, _) => {
                write_y4m(&mut source, destination.create("y4m")?, &arguments)
            }
            (Format::Movie(format, extension) | Format::Animation(format, extension), _) => {
                write_movie(&mut source, destination.create(extension)?, (format, extension), &arguments)
            }
            (Format::Picture(format), Some(pattern)) => {
                write_numbered(&mut source, destination, &pattern, format, &arguments)
            }
            (Format::Picture(format), None) => {
                write_picture(&mut source, destination.create(&format.to_string())?, format, &arguments)
            }
        };
        source.warn_of_lost_frames();
        summary
    })
}

/// Whether a file in a folder is one of this codec's, or is named like one.
pub fn is_compressed(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
        || matches!(folders::content(path), Ok(Content::Compressed) | Err(_))
}

impl Arguments {
    fn description(&self, source: &CompressedFile) -> Description {
        let mut description = source.description.clone();
        description.metadata = self.cleaning.metadata(description.metadata);
        if self.no_audio { description.without_sound() } else { description }
    }

    /// Whether a picture is to be of the frame at a place, rather than of an animation from there on.
    fn picks_a_frame(&self) -> bool {
        self.frames.map_or((self.start.is_some() || self.span.is_given()) && !self.span.has_end(), |frames| {
            frames.get() == 1
        })
    }

    /// Writes a picture, and tells whether one bit a pixel changed it.
    fn write(&self, picture: &Picture, format: FileFormat, output: &mut Output) -> Outcome<bool> {
        let is_one_bit = self.one_bit || format == FileFormat::Pbm;
        let write = if is_one_bit { media::write_bilevel } else { media::write };
        write(picture, format, &mut *output).about(&*output)?;
        Ok(is_one_bit && !media::is_bilevel(picture))
    }

    fn chosen_format(&self, destination: &Destination) -> Outcome<Option<Format>> {
        let (None, Some(path)) = (self.format, destination.named()) else { return Ok(self.format) };
        let format =
            path.extension().map(|extension| Format::named(&extension.to_string_lossy())).transpose();
        format
            .map_err(|cause| Failure::misuse(format!("{cause}; rename it or give --format")))
            .about(path.display())
    }
}

fn write_picture(
    source: &mut CompressedFile,
    mut output: Output,
    format: FileFormat,
    arguments: &Arguments,
) -> Outcome<Summary> {
    if arguments.frames.is_some_and(|frames| frames.get() > 1) {
        return Err(Failure::misuse(
            "a picture holds one frame; write more as y4m or mkv, or as frame%03d.png",
        ))
        .about(&output);
    }
    let mut description = arguments.description(source);
    if format == FileFormat::Jpeg
        && source.decoder.holds_jpeg()
        && arguments.framing.changes_nothing()
        && !arguments.preview
        && !arguments.cleaning.converts(&source.decoder.description().metadata)
    {
        let file = arguments.cleaning.jpeg(source.decoder.read_jpeg().about(&source.name)?, &source.name)?;
        output.write_all(&file).about(&output)?;
        let summary = Summary::decoded(output, description, 1)?;
        return Ok(if source.decoder.lacks_jpeg_picture() { summary.without_picture() } else { summary });
    }
    if !source.decoder.lacks_jpeg_picture() {
        threads::start_for(source.decoder.description());
    }
    let is_whole_picture = !source.is_video()
        && source.start == 0
        && arguments.cleaning.changes_nothing()
        && !(arguments.salvage
            || arguments.preview
            || arguments.one_bit
            || source.decoder.lacks_jpeg_picture());
    if let Some(header) = raw::header(&description, format).filter(|_| is_whole_picture) {
        output.write_all(header.as_bytes()).about(&output)?;
        let written = source.decoder.write_rows(&mut output);
        output.blame(written, &source.name)?;
    } else if format == FileFormat::Png && is_whole_picture && raw::is_plain(&description) {
        let written =
            media::write_png_rows(&description, &mut output, |mut rows| source.decoder.write_rows(&mut rows));
        output.blame(written, &source.name)?;
    } else {
        let picture = source.next_picture()?;
        if !source.is_video() {
            description = Description::of(&picture);
        }
        let is_chosen = if source.is_video() { arguments.picks_a_frame() } else { arguments.preview };
        if !is_chosen && source.next_frame()?.is_some() {
            messages::warning(format_args!(
                "{output}: only the first frame is written; choose one with --start, or write y4m"
            ));
        }
        if arguments.write(&picture, format, &mut output)? {
            warn_of_threshold(&output);
        }
    }
    warn_of_losses(&output, &format.losses(&description), &format.to_string(), "png");
    let mut still = description;
    still.frame_rate = None;
    Summary::decoded(output, still, 1)
}

fn warn_of_threshold(name: impl Display) {
    messages::warning(format_args!(
        "{name}: greys, colours and alpha become black or white, at one bit a pixel"
    ));
}

fn warn_of_losses(name: impl Display, losses: &[String], format: &str, better: &str) {
    if !losses.is_empty() {
        let advice = if better == format { String::new() } else { format!("; {better} can") };
        messages::warning(format_args!(
            "{name}: dropped {}, which {format} cannot hold{advice}",
            losses.join(", ")
        ));
    }
}
