//! `codec encode`: a picture or video to a compressed file.

mod settings;

use std::io::{Read, Write};
use std::path::Path;

use orthocodec::media::{self, Content, EncodedJpeg, Loaded, Streamed};
use orthocodec::{Decoder, Description, Encoder, PixelFormat};

pub use self::settings::Settings;
use crate::batch::Operands;
use crate::cleaning::Cleaning;
use crate::depth::DepthFlag;
use crate::destination::Destination;
use crate::failure::{About, Failure, Outcome};
use crate::framing::Framing;
use crate::input::{Input, JPEG_START, PixelLimit};
use crate::output::Output;
use crate::span::Span;
use crate::summary::Summary;
use crate::video::{Audio, Headless, Video};
use crate::{folders, messages, platform, threads};

/// What compressed files are called in `--out-dir`.
pub const EXTENSION: &str = "ortho";

/// Compress a picture or video
///
/// Reads PNG, JPEG, JPEG XL, WebP, TIFF, BMP, GIF, PNM, TGA, QOI, Y4M and its own files, whatever their names; raw video;
/// and numbered pictures such as frame%03d.png. AVIF, HEIC and movies need avifdec, heif-convert and ffmpeg.
#[derive(clap::Args)]
#[command(
    override_usage = "codec encode [OPTIONS] IN OUT\n       codec encode [OPTIONS] --out-dir DIR IN...",
    after_help = "Examples:
  codec encode --transform dtt photo.png photo.ortho
  codec encode --lossless --out-dir packed photos
  codec encode --fit 1600x1200 --srgb --strip photo.jpg web.ortho
  ffmpeg -i clip.mkv -f yuv4mpegpipe - | codec encode --bitrate 800k - clip.ortho"
)]
pub struct Arguments {
    #[command(flatten)]
    operands: Operands,

    #[command(flatten)]
    settings: Settings,

    #[command(flatten)]
    framing: Framing,

    #[command(flatten)]
    span: Span,

    /// Keep only the first frame of an animation
    #[arg(long, help_heading = "Video")]
    still: bool,

    /// Leave out a movie's sound
    #[arg(long, help_heading = "Video")]
    no_audio: bool,

    #[command(flatten)]
    cleaning: Cleaning,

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
    arguments.operands.run(folders::is_media, false, &|path: &Path, destination: &Destination| {
        let input = arguments.headless.open(path)?;
        let output = destination.create(EXTENSION)?;
        destination.named().map_or(Ok(()), spare_original)?;
        let input = if arguments.still { input } else { input.with_animation(&arguments.limit.limits())? };
        if destination.named().is_some_and(folders::is_named_like_media) {
            messages::warning(format_args!("{output}: its extension is another format's, but only `codec decode` will read it; name it .{EXTENSION}"));
        }
        // Numbered pictures are not one file.
        let source_bytes = input.regular_path().and(input.length()).unwrap_or(0);
        let summary = match input.is_video() {
            true => encode_video(&encoder, input, output, &arguments),
            false => encode_picture(&encoder, input, output, &arguments),
        }?;
        arguments.settings.warn_if_unspent(&summary);
        if summary.has_grown(source_bytes) {
            messages::note(format_args!("{}: it is larger than its source, which has {source_bytes} bytes", summary.name));
        }
        Ok(summary)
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
    mut input: Input,
    mut output: Output,
    arguments: &Arguments,
) -> Outcome<Summary> {
    let name = input.to_string();
    arguments.span.check_picture().about(&name)?;
    let is_as_stored = arguments.depth.depth.is_none() && arguments.framing.changes_nothing();
    if (input.is_jpeg() || input.content() == Content::Compressed)
        && arguments.settings.is_lossless()
        && is_as_stored
    {
        let mut file = Vec::new();
        input.read_to_end(&mut file).about(&name)?;
        if let Ok(mut decoder) = Decoder::with_limits(file.as_slice(), &arguments.limit.limits())
            && decoder.holds_jpeg()
        {
            file = decoder.read_jpeg().about(&name)?;
        }
        if file.starts_with(JPEG_START)
            && !media::jpeg_metadata(&file).is_ok_and(|metadata| arguments.cleaning.converts(&metadata))
        {
            return keep_jpeg(encoder, (&arguments.cleaning.jpeg(file, &name)?, &name), output, arguments);
        }
        input = input.put_back(file);
    }
    let raw = input.raw_samples(&arguments.limit.limits()).filter(|_| is_as_stored);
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
        is_as_stored.then(|| arguments.streamed(encoder, &input)).flatten()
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
        let picture = media::reframe(picture, arguments.framing.stage()).about(&name)?;
        let picture = arguments.cleaning.picture(picture, &name)?;
        let description = Description::of(&picture);
        arguments.settings.warn_if_crowded(&name, encoder, &description);
        threads::start_for(&description);
        let file = encoder.encode(&picture).inspect(|file| arguments.note_if_lossless(&name, file));
        (file.and_then(|file| Ok(output.write_all(&file)?)), description)
    };
    output.blame(coded, &name)?;
    Summary::encoded(output, description, 1)
}

fn keep_jpeg(
    encoder: &Encoder,
    (jpeg, name): (&[u8], &str),
    mut output: Output,
    arguments: &Arguments,
) -> Outcome<Summary> {
    let EncodedJpeg { file, picture, .. } =
        media::encode_jpeg(jpeg, &arguments.limit.limits(), encoder).about(name)?;
    output.write_all(&file).about(&output)?;
    match picture {
        Ok(description) => Summary::encoded(output, description, 1),
        Err(cause) => {
            messages::warning(format_args!("{name}: stored as it is, and no smaller: {cause}"));
            Summary::encoded(output, Description::new(1, 1, PixelFormat::GREY8), 1)
                .map(Summary::without_picture)
        }
    }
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
    arguments.cleaning.check_video(&input)?;
    let audio = if arguments.no_audio { Audio::Ignored } else { Audio::Kept };
    let (name, video) = (input.to_string(), input.video_with(&arguments.limit.limits(), u64::MAX, audio)?);
    let wanted = arguments.span.frames(&video.description).about(&name)?;
    let video = if arguments.span.is_given() { video.clipped(wanted) } else { video };
    if video.expected_frames == Some(0) && arguments.span.is_given() {
        return Err(Failure::failed("it ends before --from")).about(name);
    }
    let video = if arguments.heeds_depth() { arguments.depth.video(video, &name)? } else { video };
    if let Some(change) = video.changes.first().filter(|_| arguments.settings.is_lossless()) {
        let way = "leave out --lossless, or convert it with ffmpeg first";
        return Err(Failure::failed(format!("{name}: it cannot be kept exactly, because {change}; {way}")));
    }
    let video = if arguments.framing.changes_nothing() {
        video
    } else {
        video.reframed(arguments.framing.stage()).about(&name)?
    };
    video.warn_of_changes(&name);
    arguments.warn_of_dropped(&name, &video.dropped_metadata);
    let Video { mut description, frames, expected_frames, again, sound, .. } = video;
    let encoder = &sound.into_iter().fold(encoder.clone(), Encoder::sound);
    description.metadata = arguments.cleaning.metadata(description.metadata);
    arguments.settings.warn_if_crowded(&name, encoder, &description);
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
        let is_plain = self.settings.is_fast() && self.cleaning.changes_nothing();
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
        if !self.cleaning.strips() && !metadata.is_empty() {
            messages::warning(format_args!(
                "{name}: dropped metadata that cannot be kept: {}",
                metadata.join(", ")
            ));
        }
    }
}
