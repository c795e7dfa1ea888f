//! Fits the initial probabilities of efforts `normal` and `best` to a folder of RGB pictures.
//!
//!     cargo run --release --features internals --example fit_weights -- psnr|perceptual|screen|video|symbols FOLDER OUTPUT
//!
//! The encoder's choices depend on the weights, so run it twice. For `screen`, the pictures are the first 30 of
//! `draw_screens.py`; for `video`, the folder holds the clips of `cut_clips.py`. The result belongs in
//! `src/format/adaptive/priors`, with a coding tool that selects it. That of `psnr` is `secondary.bin`.

use std::error::Error;
use std::fs::File;
use std::io::BufReader;
use std::path::PathBuf;

use orthocodec::lab::initial_weights::{fit_initial_weights, fit_symbols};
use orthocodec::{Effort, Encoder, Limits, Picture, PixelFormat, Step, Target, Tune, media};
use rayon::prelude::*;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [kind, folder, output] = &arguments[..] else {
        return Err("usage: fit_weights KIND FOLDER OUTPUT".into());
    };
    let mut paths = folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    let files = match kind.to_str() {
        Some("psnr") => from_pictures(paths, files)?,
        Some("perceptual") => from_pictures(paths, perceptual_files)?,
        Some("screen") => from_pictures(paths, screen_files)?,
        Some("video") => paths.par_iter().enumerate().map(video_file).collect::<Result<_, _>>()?,
        Some("symbols") => from_pictures(paths, symbol_files)?,
        _ => return Err("the kinds of priors are psnr, perceptual, screen, video and symbols".into()),
    };
    let fit = if kind.as_os_str() == "symbols" { fit_symbols } else { fit_initial_weights };
    std::fs::write(output, fit(&files)?)?;
    println!("fitted to {} files of {} bytes", files.len(), files.iter().map(Vec::len).sum::<usize>());
    Ok(())
}

type Files = orthocodec::Result<Vec<Vec<u8>>>;

fn from_pictures(mut paths: Vec<PathBuf>, files: fn(&[Picture], usize) -> Files) -> Files {
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "png"));
    let mut pictures = paths.par_iter().map(media::open).collect::<Result<Vec<_>, _>>()?;
    pictures.retain(|picture| picture.format() == PixelFormat::RGB8);
    let files = (0..pictures.len()).into_par_iter().map(|index| files(&pictures, index));
    Ok(files.collect::<Result<Vec<_>, _>>()?.concat())
}

/// One clip, at its share of the steps, tunings and efforts.
fn video_file((index, path): (usize, &PathBuf)) -> orthocodec::Result<Vec<u8>> {
    let frames = media::Y4mReader::new(BufReader::new(File::open(path)?), &Limits::default())?;
    let tune = if index % 3 == 2 { Tune::Perceptual } else { Tune::Psnr };
    let step = Target::Step(Step::new((2.2 + (index * 3 % 7) as f64 / 3.5).exp2())?);
    let effort = if index % 4 == 1 { Effort::Best } else { Effort::Normal };
    let mut video = Encoder::new()
        .tune(tune)
        .effort(effort)
        .target(step)
        .video(frames.description().clone(), Vec::new())?;
    frames.into_iter().try_for_each(|frame| video.push(frame?))?;
    video.finish()
}

/// One picture at two steps.
fn perceptual_files(pictures: &[Picture], index: usize) -> Files {
    let encode = |octaves: f64, effort: Effort| {
        let step = Target::Step(Step::new((octaves + (index % 7) as f64 / 7.0).exp2())?);
        Encoder::new().tune(Tune::Perceptual).effort(effort).target(step).encode(&pictures[index])
    };
    let fine = encode(if index.is_multiple_of(12) { 1.0 } else { 3.3 }, Effort::Normal)?;
    Ok(vec![fine, encode(4.3, coarse_effort(index))?])
}

/// One picture in both tunings.
fn symbol_files(pictures: &[Picture], index: usize) -> Files {
    let encode = |tune: Tune, turn: usize| {
        let octaves = if turn.is_multiple_of(31) { 1.0 } else { 3.3 + (turn % 7) as f64 / 3.0 };
        let encoder = Encoder::new().tune(tune).target(Target::Step(Step::new(octaves.exp2())?));
        orthocodec::lab::initial_weights::encode_lossy(encoder, &pictures[index])
    };
    Ok(vec![encode(Tune::Psnr, index)?, encode(Tune::Perceptual, index + 3)?])
}

/// One screenshot in both tunings.
fn screen_files(pictures: &[Picture], index: usize) -> Files {
    let encode = |tune: Tune, octaves: f64| {
        let step = Target::Step(Step::new((octaves + (index % 7) as f64 / 3.5).exp2())?);
        orthocodec::lab::initial_weights::encode_lossy(
            Encoder::new().tune(tune).target(step),
            &pictures[index],
        )
    };
    Ok(vec![encode(Tune::Psnr, 4.5)?, encode(Tune::Perceptual, 4.0)?])
}

/// One picture at two steps, which are now and then very fine or tuned for SSIM.
fn files(pictures: &[Picture], index: usize) -> Files {
    let encode = |octaves: f64, tune: Tune, effort: Effort| {
        let step = Target::Step(Step::new((octaves + (index % 7) as f64 / 4.7).exp2())?);
        Encoder::new().tune(tune).effort(effort).target(step).encode(&pictures[index])
    };
    let tune = if index.is_multiple_of(8) { Tune::Ssim } else { Tune::Psnr };
    let fine = encode(if index.is_multiple_of(24) { 0.5 } else { 3.2 }, tune, Effort::Normal)?;
    Ok(vec![fine, encode(4.7, Tune::Psnr, coarse_effort(index))?])
}

fn coarse_effort(index: usize) -> Effort {
    if index % 12 == 5 { Effort::Best } else { Effort::Normal }
}
