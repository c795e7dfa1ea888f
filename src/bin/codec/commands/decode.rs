//! `codec decode`: a compressed file to a picture or Y4M.

use std::fs::File;
use std::io::{Seek, Write};
use std::num::NonZeroU64;
use std::ops::Range;
use std::path::Path;

use orthocodec::media::{self, Content, FileFormat, Y4mWriter};
use orthocodec::{Decoder, Description, Picture};

use super::encode::EXTENSION;
use crate::batch::{Destination, Operands};
use crate::failure::{About, Failure, Outcome};
use crate::input::{Input, PixelLimit};
use crate::output::Output;
use crate::summary::Summary;
use crate::threads;
use crate::{folders, messages, raw};

/// Expand a compressed file to a picture or a Y4M video
#[derive(clap::Args)]
#[command(
    override_usage = "codec decode [OPTIONS] IN OUT\n       codec decode [OPTIONS] --out-dir DIR IN...",
    after_help = "Examples:
  codec decode photo.ortho photo.png
  codec decode --start 120 clip.ortho still.png
  codec decode clip.ortho - | ffplay -"
)]
pub struct Arguments {
    #[command(flatten)]
    operands: Operands,

    /// png, pnm, pgm, ppm, pam, tiff, bmp, webp, jpg or y4m [default: OUT's extension; without one,
    /// png for a picture and y4m for a video]
    #[arg(long, value_parser = Format::named)]
    format: Option<Format>,

    /// Leave out the ICC profile, EXIF and PNG's colour chunks
    #[arg(long)]
    strip: bool,

    /// The first frame to write, counted from 0
    #[arg(long, value_name = "F", help_heading = "Video")]
    start: Option<u64>,

    /// How many frames to write [default: all the rest]
    #[arg(long, value_name = "N", help_heading = "Video")]
    frames: Option<NonZeroU64>,

    /// Skip damaged groups of frames, with a warning, instead of failing
    #[arg(long, help_heading = "Video")]
    salvage: bool,

    #[command(flatten)]
    limit: PixelLimit,
}

#[derive(Clone, Copy)]
enum Format {
    Picture(FileFormat),
    Y4m,
}

impl Format {
    fn named(name: &str) -> Result<Self, String> {
        if name.eq_ignore_ascii_case("y4m") {
            return Ok(Self::Y4m);
        }
        name.parse().map(Self::Picture).map_err(|error| format!("{error}; video is written as y4m"))
    }
}

pub fn run(arguments: Arguments) -> Outcome {
    arguments.operands.run(is_compressed, &|path: &Path, destination: &Destination| {
        let format = arguments.chosen_format(destination)?;
        let mut source = Source::open(path, &arguments)?;
        let usual = if source.is_video() { Format::Y4m } else { Format::Picture(FileFormat::Png) };
        let summary = match format.unwrap_or(usual) {
            Format::Y4m => write_video(&mut source, destination.create("y4m")?, &arguments),
            Format::Picture(format) => {
                write_picture(&mut source, destination.create(&format.to_string())?, format, &arguments)
            }
        };
        for lost in source.decoder.lost() {
            messages::warning(format_args!("{}: {} lost", source.name, describe(lost)));
        }
        summary
    })
}

/// Whether a file in a folder is one of this codec's, or is named like one.
fn is_compressed(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
        || matches!(folders::content(path), Ok(Content::Compressed) | Err(_))
}

impl Arguments {
    fn chosen_format(&self, destination: &Destination) -> Outcome<Option<Format>> {
        let (None, Some(path)) = (self.format, destination.named()) else { return Ok(self.format) };
        let format =
            path.extension().map(|extension| Format::named(&extension.to_string_lossy())).transpose();
        format
            .map_err(|cause| Failure::misuse(format!("{cause}; rename it or give --format")))
            .about(path.display())
    }
}

/// A compressed file, wound forward to `--start`.
struct Source {
    name: String,
    decoder: Decoder<Input>,
    start: u64,
    /// A second handle that shares the decoder's position, and the file's length.
    gauge: Option<(File, u64)>,
}

impl Source {
    fn open(path: &Path, arguments: &Arguments) -> Outcome<Self> {
        let input = Input::open(path)?;
        let (name, start) = (input.to_string(), arguments.start.unwrap_or(0));
        let gauge = input.file().try_clone().ok().zip(input.length());
        let mut decoder = Decoder::with_limits(input, &arguments.limit.limits()).about(&name)?;
        decoder.salvage(arguments.salvage);
        if start > 0 {
            decoder.skip_to(start).map_err(Failure::failed).about(&name)?;
        }
        Ok(Self { name, decoder, start, gauge })
    }

    fn is_video(&self) -> bool {
        self.decoder.description().frame_rate.is_some()
    }

    fn next_frame(&mut self) -> Outcome<Option<Picture>> {
        self.decoder.next_frame().about(&self.name)
    }

    /// About how many frames there are from `--start` on, by the share of the file that `done` took.
    fn expected_frames(&self, done: u64) -> Option<u64> {
        let (file, length) = self.gauge.as_ref()?;
        let share = (&mut &*file).stream_position().ok()? as f64 / *length as f64;
        Some((((self.start + done) as f64 / share) as u64).saturating_sub(self.start))
    }

    fn nothing_there(&self) -> Failure {
        let cause = match self.decoder.lost() {
            [] => format!("it ends before frame {}, counted from 0", self.start),
            _ => "no frame could be recovered".to_owned(),
        };
        Failure::failed(format!("{}: {cause}", self.name))
    }
}

fn write_picture(
    source: &mut Source,
    mut output: Output,
    format: FileFormat,
    arguments: &Arguments,
) -> Outcome<Summary> {
    if arguments.frames.is_some_and(|frames| frames.get() > 1) {
        return Err(Failure::misuse("a picture holds one frame; write more as y4m")).about(&output);
    }
    let mut description = source.decoder.description().clone();
    threads::start_for(&description);
    let is_whole_picture = !source.is_video() && source.start == 0 && !arguments.salvage && !arguments.strip;
    if let Some(header) = raw::header(&description, format).filter(|_| is_whole_picture) {
        output.write_all(header.as_bytes()).about(&output)?;
        let written = source.decoder.write_rows(&mut output);
        output.blame(written, &source.name)?;
    } else {
        let picture = source.next_frame()?.ok_or_else(|| source.nothing_there())?;
        let picture = picture.with_metadata(description.metadata);
        let picture = if arguments.strip { media::strip(picture) } else { picture };
        let is_chosen = source.is_video() && (arguments.start.is_some() || arguments.frames.is_some());
        if !is_chosen && source.next_frame()?.is_some() {
            messages::warning(format_args!(
                "{output}: only the first frame is written; choose one with --start, or write y4m"
            ));
        }
        media::write(&picture, format, &mut output).about(&output)?;
        description = Description::of(&picture);
    }
    let losses = format.losses(&description);
    if !losses.is_empty() {
        messages::warning(format_args!(
            "{output}: dropped {}, which {format} cannot hold; png can",
            losses.join(", ")
        ));
    }
    Summary::decoded(output, description, 1)
}

fn write_video(source: &mut Source, mut output: Output, arguments: &Arguments) -> Outcome<Summary> {
    let (description, name) = (source.decoder.description().clone(), output.to_string());
    let wanted = arguments.frames.map(NonZeroU64::get);
    let bar = messages::progress(wanted.or(source.expected_frames(1)), "frames");
    let mut writer = Y4mWriter::new(&mut output, &description).about(&name)?;
    while Some(bar.position()) != wanted
        && let Some(frame) = source.next_frame()?
    {
        writer.push(&frame).about(&name)?;
        if let Some(frames) = source.expected_frames(bar.position() + 1).filter(|_| wanted.is_none()) {
            bar.set_length(frames);
        }
        bar.inc(1);
    }
    let frames = bar.position();
    if frames == 0 && (source.start > 0 || !source.decoder.lost().is_empty()) {
        return Err(source.nothing_there());
    }
    if wanted.is_some_and(|wanted| frames < wanted) {
        messages::warning(format_args!(
            "{}: it ends after {}",
            source.name,
            messages::count(frames, "frame")
        ));
    }
    Summary::decoded(output, description, frames)
}

fn describe(frames: &Range<u64>) -> String {
    match frames.end {
        u64::MAX => format!("everything from frame {} on is", frames.start),
        end if end == frames.start + 1 => format!("frame {} is", frames.start),
        end => format!("frames {} to {} are", frames.start, end - 1),
    }
}
