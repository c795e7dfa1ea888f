//! `codec metrics`: how far one picture or video is from another.

use std::path::PathBuf;

use orthocodec::lab::{Metric, Quality};
use orthocodec::{Limits, Picture, Samples};

use crate::depth::DepthFlag;
use crate::failure::{About, Failure, Outcome};
use crate::input::{Input, PixelLimit};
use crate::json::{Json, fields};
use crate::messages;
use crate::output::{self, Clobber};
use crate::video::Headless;

/// Measure PSNR, SSIM, MS-SSIM and SSIMULACRA 2 between two pictures or two videos
#[derive(clap::Args)]
#[command(after_help = "Example:
  codec metrics photo.png decoded.png")]
pub struct Arguments {
    /// The original
    a: PathBuf,

    /// The picture or video to compare with it
    b: PathBuf,

    /// Write the measures as JSON too; with -, as JSON only
    #[arg(long, value_name = "PATH")]
    json: Option<PathBuf>,

    /// Whether to measure SSIMULACRA 2, which is slow [default: yes for pictures, no for videos]
    #[arg(long, value_name = "yes|no", num_args = 0..=1, require_equals = true, default_missing_value = "yes")]
    #[arg(value_parser = clap::builder::BoolishValueParser::new(), hide_possible_values = true)]
    ssimulacra2: Option<bool>,

    #[command(flatten)]
    headless: Headless,

    #[command(flatten)]
    depth: DepthFlag,

    #[command(flatten)]
    pixels: PixelLimit,

    #[command(flatten)]
    clobber: Clobber,
}

pub fn run(arguments: Arguments) -> Outcome {
    if arguments.a == *"-" && arguments.b == *"-" {
        return Err(Failure::misuse("only one of the two can be standard input"));
    }
    let (a, b) = (arguments.headless.open(&arguments.a)?, arguments.headless.open(&arguments.b)?);
    let limits = arguments.pixels.limits();
    let (a, b) = if a.is_video() || b.is_video() {
        (a.with_animation(&limits)?, b.with_animation(&limits)?)
    } else {
        (a, b)
    };
    let json = arguments.json.as_deref().map(|path| arguments.clobber.create(path)).transpose()?;
    let both = format!("{a} and {b}");
    let metric =
        if arguments.ssimulacra2.unwrap_or(!a.is_video()) { Metric::Ssimulacra2 } else { Metric::Psnr };
    let picture = |input: Input| {
        let name = input.to_string();
        arguments.depth.picture(input.picture(&limits)?, &name).about(name)
    };
    let quality = match (a.is_video(), b.is_video()) {
        (false, false) => pictures(&picture(a)?, &picture(b)?, metric, &both)?,
        (true, true) => videos([a, b], arguments.depth, &limits, metric, &both)?,
        _ => return Err(Failure::failed("a picture cannot be compared with a video")).about(both),
    };
    json.map(|json| json.save(to_json(&quality))).transpose()?;
    if arguments.json.is_some_and(|path| path == *"-") { Ok(()) } else { output::print(quality.to_string()) }
}

/// What is infinite or not available is `null`.
fn to_json(quality: &Quality) -> String {
    let mut object = fields! {
        "psnr": quality.psnr,
        "ssim": quality.ssim,
        "ms_ssim": quality.ms_ssim,
        "ssimulacra2": quality.ssimulacra2,
    };
    if let Some(planes) = quality.plane_psnr {
        for (key, psnr) in ["psnr_y", "psnr_u", "psnr_v"].into_iter().zip(planes) {
            object.push((key.to_owned(), psnr.into()));
        }
    }
    format!("{}\n", Json::object(object))
}

fn pictures(a: &Picture, b: &Picture, metric: Metric, both: &str) -> Outcome<Quality> {
    if a.format().has_alpha() || b.format().has_alpha() {
        messages::note("alpha is not measured, nor the colour under clear pixels");
    }
    Quality::measure(a, b, metric).about(both)
}

fn videos(
    [a, b]: [Input; 2],
    depth: DepthFlag,
    limits: &Limits,
    metric: Metric,
    both: &str,
) -> Outcome<Quality> {
    let names = [a.to_string(), b.to_string()];
    let open = |input: Input, name| depth.video(input.video(limits, u64::MAX)?, name);
    let (mut a, mut b) = (open(a, &names[0])?, open(b, &names[1])?);
    if a.description.format.layout().is_yuv() != b.description.format.layout().is_yuv() {
        (a, b) = (a.into_yuv()?, b.into_yuv()?);
    }
    a.warn_of_changes(&names[0]);
    b.warn_of_changes(&names[1]);
    let is_converted = !(a.changes.is_empty() && b.changes.is_empty());
    let has_alpha = a.description.format.has_alpha() || b.description.format.has_alpha();
    let bar = messages::progress(a.expected_frames, "frames");
    // With alpha, not every sample is measured, so a checksum shows whether they are all the same.
    let checksums = [(); 2].map(|()| std::cell::RefCell::new(crc32fast::Hasher::new()));
    // A damaged frame is the fault of one file; a mismatch is that of both.
    let culprit = std::cell::Cell::new(both);
    let blame = |side: usize, frame: &orthocodec::Result<Picture>| match frame.as_ref().map(Picture::samples)
    {
        Err(_) => culprit.set(&names[side]),
        Ok(Samples::U8(bytes)) if has_alpha => checksums[side].borrow_mut().update(bytes),
        Ok(Samples::U16(words)) if has_alpha => {
            checksums[side].borrow_mut().update(bytemuck::cast_slice(words))
        }
        Ok(_) => {}
    };
    let (a, b) =
        (bar.wrap_iter(a.frames).inspect(|frame| blame(0, frame)), b.frames.inspect(|frame| blame(1, frame)));
    let quality = Quality::measure_videos(a, b, metric).about(culprit.get())?;
    let [a, b] = checksums.map(|checksum| checksum.into_inner().finalize());
    let doubt = match quality.psnr {
        f64::INFINITY if is_converted => {
            "they agree once converted, but the conversion may hide a difference"
        }
        f64::INFINITY if a != b => "they differ only in alpha or under clear pixels, which are not measured",
        _ => return Ok(quality),
    };
    Err(Failure::failed(doubt)).about(both)
}
