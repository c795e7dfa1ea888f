//! `codec encode`: a picture or video to a compressed file.

mod settings;

use std::io::Write;
use std::path::Path;

use orthocodec::media::{self, Content, Loaded, Streamed};
use orthocodec::{Decoder, Description, Encoder};

pub use self::settings::Settings;
use crate::batch::{Destination, Operands};
use crate::depth::DepthFlag;
use crate::failure::{About, Failure, Outcome};
use crate::input::{Input, PixelLimit};
use crate::output::Output;
use crate::summary::Summary;
use crate::video::{Headless, Video};
use crate::{folders, messages, platform, threads};

/// What compressed files are called in `--out-dir`.
pub const EXTENSION: &str = "ortho";

/// Compress a picture or video
///
/// Reads PNG, JPEG, JPEG XL, WebP, TIFF, BMP, GIF, PNM, TGA, QOI and Y4M, whatever their names; raw video; and
/// numbered pictures such as frame%03d.png. AVIF, HEIC and movies need avifdec, heif-convert and ffmpeg.
#[derive(clap::Args)]
#[command(
    override_usage = "codec encode [OPTIONS] IN OUT\n       codec encode [OPTIONS] --out-dir DIR IN...",
    after_help = "Examples:
  codec encode --transform dtt photo.png photo.ortho
  codec encode --lossless --out-dir packed photos
  ffmpeg -i clip.mkv -f yuv4mpegpipe - | codec encode --bitrate 800k - clip.ortho"
)]
pub struct Arguments {
    #[command(flatten)]
    operands: Operands,

    /// Leave out the ICC profile, EXIF, XMP, text and other metadata, and do not warn of what cannot be kept
    #[arg(long)]
    strip: bool,

    #[command(flatten)]
    settings: Settings,

    #[command(flatten)]
    headless: Headless,

    #[command(flatten)]
    depth: DepthFlag,

    #[command(flatten)]
    limit: PixelLimit,
}

pub fn run(arguments: Arguments) -> Outcome {
    let encoder = arguments.settings.encoders()?.swap_remove(0);
    arguments.settings.warn_if_ignored();
    arguments.operands.run(folders::is_media, &|path: &Path, destination: &Destination| {
        let input = arguments.headless.open(path)?;
        let output = destination.create(EXTENSION)?;
        destination.named().map_or(Ok(()), spare_original)?;
        let summary = match input.is_video() {
            true => encode_video(&encoder, input, output, &arguments),
            false => encode_picture(&encoder, input, output, &arguments),
        };
        summary.inspect(|summary| arguments.settings.warn_if_unspent(summary))
    })
}

/// `codec encode *.png` in a folder of two pictures must not cost the second.
fn spare_original(output: &Path) -> Outcome {
    let is_original = |found| !matches!(found, Content::Compressed | Content::Unknown);
    if output != "-" && output.is_file() && folders::content(output).is_ok_and(is_original) {
        let cause =
            "this picture or video would be lost; name another output, or use --out-dir for several inputs";
        return Err(Failure::failed(cause)).about(output.display());
    }
    Ok(())
}

fn encode_picture(
    encoder: &Encoder,
    input: Input,
    mut output: Output,
    arguments: &Arguments,
) -> Outcome<Summary> {
    let (name, jpeg_bytes) = (input.to_string(), input.length().filter(|_| input.is_jpeg()));
    let raw = input.raw_samples(&arguments.limit.limits()).filter(|_| arguments.depth.depth.is_none());
    let (coded, description) = if let Some((description, offset)) = raw {
        let row_bytes = (description.width * description.format.channels()) as u64;
        let read = |row: usize, rows: &mut [u8]| {
            platform::read_at(input.file(), rows, offset + row as u64 * row_bytes)
        };
        threads::start_for(&description);
        let coded =
            encoder.encode_rows(&description, read, HeaderKeeper { output: &mut output, start: Vec::new() });
        (coded.map(|kept| arguments.note_if_lossless(&name, &kept.start)), description)
    } else if let Some(Streamed { file, description, warnings, dropped_metadata, .. }) =
        arguments.streamed(encoder, &input)
    {
        warnings.iter().for_each(|warning| messages::warning(format_args!("{name}: {warning}")));
        arguments.warn_of_dropped(&name, &dropped_metadata);
        (output.write_all(&file).map_err(Into::into), description)
    } else {
        let Loaded { picture, dropped_metadata, .. } = input.load(&arguments.limit.limits())?;
        arguments.warn_of_dropped(&name, &dropped_metadata);
        let picture = if arguments.heeds_depth() {
            arguments.depth.picture(picture, &name).about(&name)?
        } else {
            picture
        };
        let picture = if arguments.strip { media::strip(picture) } else { picture };
        let description = Description::of(&picture);
        threads::start_for(&description);
        let file = encoder.encode(&picture).inspect(|file| arguments.note_if_lossless(&name, file));
        (file.and_then(|file| Ok(output.write_all(&file)?)), description)
    };
    output.blame(coded, &name)?;
    let summary = Summary::encoded(output, description, 1)?;
    if let Some(bytes) = jpeg_bytes.filter(|&bytes| arguments.settings.is_lossless() && bytes < summary.bytes)
    {
        messages::note(format_args!(
            "{name}: the lossless file is larger than this JPEG's {bytes} bytes, and no better; keep the JPEG"
        ));
    }
    Ok(summary)
}

/// Passes a file on, and keeps enough of its start for a header without metadata.
struct HeaderKeeper<'a> {
    output: &'a mut Output,
    start: Vec<u8>,
}

impl Write for HeaderKeeper<'_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        let count = self.output.write(bytes)?;
        self.start.extend(bytes[..count].iter().take(256 - self.start.len()));
        Ok(count)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.output.flush()
    }
}

fn encode_video(
    encoder: &Encoder,
    input: Input,
    mut output: Output,
    arguments: &Arguments,
) -> Outcome<Summary> {
    let (name, video) = (input.to_string(), input.video(&arguments.limit.limits(), u64::MAX)?);
    let video = if arguments.heeds_depth() { arguments.depth.video(video, &name)? } else { video };
    if let Some(change) = video.changes.first().filter(|_| arguments.settings.is_lossless()) {
        let way = "leave out --lossless, or convert it with ffmpeg first";
        return Err(Failure::failed(format!("{name}: it cannot be kept exactly, because {change}; {way}")));
    }
    video.warn_of_changes(&name);
    arguments.warn_of_dropped(&name, &video.dropped_metadata);
    let Video { mut description, frames, expected_frames, again, .. } = video;
    if arguments.strip {
        description.metadata = media::stripped(description.metadata);
    }
    let bar = messages::progress(expected_frames, "frames");
    let coded = match again {
        // A file can be read again, which a size, a bitrate or a PSNR needs in order to be met closely.
        Some(again) => {
            let mut first = Some(frames);
            let open = || {
                bar.reset();
                Ok(first.take().map_or_else(&again, Ok)?.inspect(|_| bar.inc(1)))
            };
            encoder.encode_video(&description, open, &mut output).map(drop)
        }
        None => encoder.video(description.clone(), &mut output).and_then(|mut stream| {
            frames.inspect(|_| bar.inc(1)).try_for_each(|frame| stream.push(frame?))?;
            stream.finish_with_peak().map(|(_, peak)| arguments.settings.warn_if_overspent(&name, peak))
        }),
    };
    output.blame(coded, name)?;
    Summary::encoded(output, description, bar.position())
}

impl Arguments {
    /// The file, if it can be made while the input is read. If not, the input is left as it was.
    fn streamed(&self, encoder: &Encoder, input: &Input) -> Option<Streamed> {
        let is_plain = self.settings.is_fast() && !self.strip && self.depth.depth.is_none();
        let path = input.regular_path().filter(|_| is_plain && (input.is_jpeg() || input.is_png()))?;
        media::encode_streamed(&std::fs::read(path).ok()?, &self.limit.limits(), encoder)
    }

    /// A narrow range needs no note unless the target is on the scale of the samples.
    fn heeds_depth(&self) -> bool {
        self.depth.depth.is_some() || self.settings.is_numeric()
    }

    fn note_if_lossless(&self, name: &str, file: &[u8]) {
        if !self.settings.is_lossless() && Decoder::new(file).is_ok_and(|decoder| decoder.is_lossless()) {
            messages::note(format_args!(
                "{name}: kept without loss, which can take ten times as long to open; --effort fast is quick to open"
            ));
        }
    }

    fn warn_of_dropped(&self, name: &str, metadata: &[String]) {
        if !self.strip && !metadata.is_empty() {
            messages::warning(format_args!(
                "{name}: dropped metadata that cannot be kept: {}",
                metadata.join(", ")
            ));
        }
    }
}
