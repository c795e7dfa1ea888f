//! `codec encode`: a picture or video to a compressed file.

mod settings;

use std::io::{self, Write};
use std::path::Path;

use orthocodec::media::{self, Content, Loaded};
use orthocodec::{Description, Encoder, Limits};

use self::settings::Settings;
use crate::batch::{Destination, Operands};
use crate::failure::{About, Failure, Outcome};
use crate::input::{Input, PixelLimit};
use crate::output::Output;
use crate::summary::Summary;
use crate::{folders, messages, platform, threads};

/// What compressed files are called in `--out-dir`.
pub const EXTENSION: &str = "ortho";

/// Compress a picture or video
///
/// Reads PNG, JPEG, WebP, TIFF, BMP, GIF, PNM, TGA, QOI and Y4M, whatever their names; and MP4, MOV,
/// MKV, WebM and AVI if ffmpeg is installed.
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

    /// Leave out the ICC profile, EXIF and PNG's colour chunks, and do not warn of other metadata
    #[arg(long)]
    strip: bool,

    #[command(flatten)]
    settings: Settings,

    #[command(flatten)]
    limit: PixelLimit,
}

pub fn run(arguments: Arguments) -> Outcome {
    let (encoder, limits) = (arguments.settings.encoder()?, arguments.limit.limits());
    arguments.settings.warn_if_ignored();
    arguments.operands.run(folders::is_media, &|path: &Path, destination: &Destination| {
        let input = Input::open(path)?;
        let output = destination.create(EXTENSION)?;
        destination.named().map_or(Ok(()), spare_original)?;
        let summary = match input.is_video() {
            true => encode_video(&encoder, input, output, &limits),
            false => encode_picture(&encoder, input, output, &limits, arguments.strip),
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
    limits: &Limits,
    strip: bool,
) -> Outcome<Summary> {
    let name = input.to_string();
    let (coded, description) = if let Some((description, offset)) = input.raw_samples(limits) {
        let row_bytes = (description.width * description.format.channels()) as u64;
        let read = |row: usize, rows: &mut [u8]| {
            platform::read_at(input.file(), rows, offset + row as u64 * row_bytes)
        };
        threads::start_for(&description);
        (encoder.encode_rows(&description, read, &mut output).map(drop), description)
    } else {
        let Loaded { picture, dropped_metadata, .. } = input.load(limits)?;
        if !strip && !dropped_metadata.is_empty() {
            let dropped = dropped_metadata.join(", ");
            messages::warning(format_args!("{name}: dropped metadata that cannot be kept: {dropped}"));
        }
        let picture = if strip { media::strip(picture) } else { picture };
        let description = Description::of(&picture);
        threads::start_for(&description);
        (encoder.encode(&picture).and_then(|file| Ok(output.write_all(&file)?)), description)
    };
    output.blame(coded, name)?;
    Summary::encoded(output, description, 1)
}

fn encode_video(encoder: &Encoder, input: Input, mut output: Output, limits: &Limits) -> Outcome<Summary> {
    let (name, path) = (input.to_string(), input.regular_path().map(Path::to_owned));
    let is_movie = input.content() == Content::Movie;
    let video = input.video(limits)?;
    if is_movie {
        messages::warning(format_args!("{name}: only the video is coded; audio and subtitles are not kept"));
    }
    let description = video.description().clone();
    let bar =
        messages::progress(messages::shows_progress().then(|| video.expected_frames()).flatten(), "frames");
    let coded = match path {
        // A file can be read again, which a size, a bitrate or a PSNR needs in order to be met closely.
        Some(path) => {
            let mut first = Some(video);
            let open = || {
                bar.reset();
                let video = first.take().map_or_else(|| Input::open(&path)?.video(limits), Ok);
                Ok(video.map_err(|failure| io::Error::other(failure.to_string()))?.inspect(|_| bar.inc(1)))
            };
            encoder.encode_video(&description, open, &mut output).map(drop)
        }
        None => encoder.video(description.clone(), &mut output).and_then(|mut stream| {
            video.inspect(|_| bar.inc(1)).try_for_each(|frame| stream.push(frame?))?;
            stream.finish().map(drop)
        }),
    };
    output.blame(coded, name)?;
    Summary::encoded(output, description, bar.position())
}
