//! The training pictures, cut into tiles, and the clips, each with settings drawn at random.

use std::error::Error;
use std::fs::File;
use std::io::BufReader;
use std::path::PathBuf;

use orthocodec::lab::random::Random;
use orthocodec::{Chroma, Effort, Encoder, Layout, Limits, Picture, PixelFormat, Samples, Step, Tune, media};
use rayon::prelude::*;

const SIDE: usize = 256;

pub struct Tile {
    /// One, or a clip.
    pub frames: Vec<Picture>,
    pub encoder: Encoder,
    pub step: Step,
}

/// Each tile of every RGB picture, twice. One in `rarity` has effort `best`, and the others `normal`.
pub fn cut(folders: &[PathBuf], rarity: usize) -> Result<Vec<Tile>, Box<dyn Error>> {
    let pictures = paths(folders, "png")?.par_iter().map(media::open).collect::<Result<Vec<_>, _>>()?;
    let (mut tiles, mut random) = (Vec::new(), Random(1));
    for picture in pictures.iter().filter(|picture| picture.format() == PixelFormat::RGB8) {
        let (across, down) = (picture.width() / SIDE, picture.height() / SIDE);
        for i in 0..2 * across * down {
            tiles.push(tile(picture, (i % across * SIDE, i / across % down * SIDE), rarity, &mut random)?);
        }
    }
    if tiles.is_empty() {
        return Err(format!("there is no 8-bit RGB PNG of {SIDE} x {SIDE} or more to train on").into());
    }
    Ok(tiles)
}

/// Each clip, once for each tuning.
pub fn of_clips(clips: Vec<Vec<Picture>>) -> orthocodec::Result<Vec<Tile>> {
    let (mut tiles, mut random) = (Vec::new(), Random(3));
    for frames in clips {
        for tune in [Tune::Psnr, Tune::Perceptual] {
            let step = Step::new((2.0 + 2.6 * random.uniform()).exp2())?;
            tiles.push(Tile { frames: frames.clone(), encoder: Encoder::new().tune(tune), step });
        }
    }
    Ok(tiles)
}

/// The frames of every clip.
pub fn clips(folders: &[PathBuf]) -> Result<Vec<Vec<Picture>>, Box<dyn Error>> {
    let frames = |path: &PathBuf| -> orthocodec::Result<_> {
        media::Y4mReader::new(BufReader::new(File::open(path)?), &Limits::default())?.collect()
    };
    Ok(paths(folders, "y4m")?.iter().map(frames).collect::<Result<_, _>>()?)
}

fn paths(folders: &[PathBuf], extension: &str) -> std::io::Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for folder in folders {
        for entry in folder.read_dir()? {
            paths.push(entry?.path());
        }
    }
    paths.retain(|path| path.extension().is_some_and(|own| own == extension));
    paths.sort_by(|a, b| a.file_name().cmp(&b.file_name()));
    Ok(paths)
}

fn tile(
    picture: &Picture,
    (left, top): (usize, usize),
    rarity: usize,
    random: &mut Random,
) -> orthocodec::Result<Tile> {
    let (turn, is_grey) = (random.below(8), random.below(24) == 0);
    let samples = if let Samples::U8(samples) = picture.samples() { &samples[..] } else { &[] };
    let pixel = |i: usize| {
        let mirrored = |place: usize, bit: usize| if turn & bit == 0 { place } else { SIDE - 1 - place };
        let (x, y) = (mirrored(i % SIDE, 1), mirrored(i / SIDE, 2));
        // Most pictures are upright.
        let (x, y) = if turn == 7 || turn == 6 { (y, x) } else { (x, y) };
        let start = 3 * ((top + y) * picture.width() + left + x);
        &samples[if is_grey { start + 1..start + 2 } else { start..start + 3 }]
    };
    let format = if is_grey { PixelFormat::new(Layout::Grey, 8)? } else { PixelFormat::RGB8 };
    let picture =
        Picture::new(SIDE, SIDE, format, Samples::U8((0..SIDE * SIDE).flat_map(pixel).copied().collect()))?;
    let (tune, finest, octaves) =
        if random.below(2) == 0 { (Tune::Psnr, 2.2, 4.8) } else { (Tune::Perceptual, 2.6, 3.4) };
    let encoder = Encoder::new()
        .tune(tune)
        .effort(if random.below(rarity) == 0 { Effort::Best } else { Effort::Normal })
        .chroma(if random.below(10) == 0 { Chroma::Half } else { Chroma::Full });
    Ok(Tile {
        frames: vec![picture],
        encoder,
        step: Step::new((finest + octaves * random.uniform()).exp2())?,
    })
}
