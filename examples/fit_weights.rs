//! Fits the initial probabilities of efforts `normal` and `best` to a folder of RGB pictures.
//!
//!     cargo run --release --features internals --example fit_weights -- psnr|perceptual|screen|video FOLDER OUTPUT
//!
//! The encoder's choices depend on the weights, so run it twice. For `screen`, the pictures are the
//! first 30 of `draw_screens.py`; for `video`, the folder holds the clips of `cut_clips.py`. The result belongs in
//! `src/format/adaptive/priors`, beside the released files, with a coding tool that selects it.

use std::error::Error;
use std::fs::File;
use std::io::BufReader;
use std::path::PathBuf;

use orthocodec::lab::initial_weights::fit_initial_weights;
use orthocodec::{
    Description, Effort, Encoder, Layout, Limits, Picture, PixelFormat, Samples, Step, Target, Tune, media,
};
use rayon::prelude::*;

const CLIP_SIZE: (usize, usize) = (256, 192);
const CLIP_FRAMES: usize = 33;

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
        _ => return Err("the kinds of priors are psnr, perceptual, screen and video".into()),
    };
    std::fs::write(output, fit_initial_weights(&files, kind != "psnr")?)?;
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

/// One clip, at its share of the steps and tunings.
fn video_file((index, path): (usize, &PathBuf)) -> orthocodec::Result<Vec<u8>> {
    let frames = media::Y4mReader::new(BufReader::new(File::open(path)?), &Limits::default())?;
    let tune = if index % 3 == 2 { Tune::Perceptual } else { Tune::Psnr };
    let step = Target::Step(Step::new((2.2 + (index * 3 % 7) as f64 / 3.5).exp2())?);
    let mut video = Encoder::new().tune(tune).target(step).video(frames.description().clone(), Vec::new())?;
    frames.into_iter().try_for_each(|frame| video.push(frame?))?;
    video.finish()
}

/// One picture at two steps. Predicted frames keep the priors of version 1.
fn perceptual_files(pictures: &[Picture], index: usize) -> Files {
    let encode = |octaves: f64, effort: Effort| {
        let step = Target::Step(Step::new((octaves + (index % 7) as f64 / 7.0).exp2())?);
        Encoder::new().tune(Tune::Perceptual).effort(effort).target(step).encode(&pictures[index])
    };
    let fine = encode(if index.is_multiple_of(12) { 1.0 } else { 3.3 }, Effort::Normal)?;
    Ok(vec![fine, encode(4.3, if index.is_multiple_of(3) { Effort::Best } else { Effort::Normal })?])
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

/// One picture's share of the settings, and for every third a clip made from it.
fn files(pictures: &[Picture], index: usize) -> Files {
    let encoder = |octaves: f64, effort: Effort| {
        let step = Step::new((octaves + (index % 7) as f64 / 7.0).exp2())?;
        Ok::<_, orthocodec::Error>(Encoder::new().effort(effort).target(Target::Step(step)))
    };
    let tune = if index.is_multiple_of(8) { Tune::Ssim } else { Tune::Psnr };
    let mut files = vec![
        encoder(if index.is_multiple_of(12) { 0.5 } else { 3.0 }, Effort::Normal)?
            .encode(&pictures[index])?,
        encoder(4.0, Effort::Normal)?.tune(tune).encode(&pictures[index])?,
        encoder(5.0, if index.is_multiple_of(2) { Effort::Best } else { Effort::Normal })?
            .encode(&pictures[index])?,
    ];
    if index.is_multiple_of(3) {
        let format = PixelFormat::new(Layout::Yuv420, 8)?;
        let description = Description::new(CLIP_SIZE.0, CLIP_SIZE.1, format).with_frame_rate(30, 1);
        let mut video = encoder(2.5 + (index % 2) as f64, Effort::Normal)?.video(description, Vec::new())?;
        let layers = [index, (index + 31) % pictures.len()].map(|index| &pictures[index]);
        for time in 0..CLIP_FRAMES {
            video.push(Picture::new(
                CLIP_SIZE.0,
                CLIP_SIZE.1,
                format,
                Samples::U8(frame(layers, index as f32, time as f32)),
            )?)?;
        }
        files.push(video.finish()?);
    }
    Ok(files)
}

/// An unsteady camera pans and zooms over one picture while a wobbling patch of another crosses it.
fn frame([back, front]: [&Picture; 2], seed: f32, time: f32) -> Vec<u8> {
    let (width, height) = CLIP_SIZE;
    let pace = (seed * 0.7).sin().abs();
    let colour = |x: f32, y: f32| {
        let (across, down) = (x - 70.0 - 3.0 * time, y - 96.0 - 25.0 * (0.15 * time + seed).sin());
        if across * across + 0.6 * down * down < 2500.0 {
            let wobble = |place: f32| 3.0 * (0.3 * time + 0.04 * place).sin();
            return sample(front, 256.0 + across + wobble(down), 256.0 + down + wobble(across));
        }
        let zoom = 1.3 + 0.004 * pace * time;
        sample(
            back,
            20.0 + zoom * x + pace * (2.3 * time + (0.9 * time).sin()),
            90.0 + zoom * y + pace * 6.0 * (0.2 * time).cos(),
        )
    };
    let grain = |i: usize| {
        ((i as u32).wrapping_add(time as u32 * 99_991).wrapping_pow(3).wrapping_mul(2_654_435_761) >> 24)
            as f32
            / 64.0
            - 2.0
    };
    let luma = (0..width * height).map(|i| colour((i % width) as f32, (i / width) as f32)[0] + grain(i));
    let chroma = |plane: usize| {
        (0..width * height / 4)
            .map(move |i| colour((2 * i % width) as f32 + 0.5, (2 * i / width * 2) as f32 + 0.5)[plane])
    };
    luma.chain(chroma(1)).chain(chroma(2)).map(|value| value.round() as u8).collect()
}

/// Y, U and V between the pixels of an RGB picture.
fn sample(picture: &Picture, x: f32, y: f32) -> [f32; 3] {
    let Samples::U8(samples) = picture.samples() else { return [0.0; 3] };
    let [red, green, blue] = [0, 1, 2].map(|channel| {
        let at = |x: f32, y: f32| {
            f32::from(
                samples[3 * (y as usize % picture.height() * picture.width() + x as usize % picture.width())
                    + channel],
            )
        };
        let row = |y: f32| at(x, y) + x.fract() * (at(x + 1.0, y) - at(x, y));
        row(y) + y.fract() * (row(y + 1.0) - row(y))
    });
    let luma = 0.299 * red + 0.587 * green + 0.114 * blue;
    [16.0 + 0.859 * luma, 128.0 + 0.496 * (blue - luma), 128.0 + 0.627 * (red - luma)]
}
