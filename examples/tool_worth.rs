//! Measures what each tool of effort `normal` or `best` is worth: how much larger files of equal
//! PSNR are without it. The initial probabilities are not fitted again, which flatters each a little.
//!
//!     cargo run --release --features internals --example tool_worth -- EFFORT[:TOOL] FILE...
//!
//! The files are all pictures, or all Y4M clips. `TOOL` is the start of a name, to measure only that one.

use std::error::Error;
use std::fs::File;
use std::io::BufReader;

use orthocodec::ablation::{code_video_without, code_without, tools};
use orthocodec::lab::{Curve, Quality};
use orthocodec::{Encoder, Limits, Picture, Step, Tune, media};
use rayon::prelude::*;

const STEPS: [f64; 4] = [12.0, 22.0, 40.0, 72.0];
const VIDEO_STEPS: [f64; 3] = [6.0, 12.0, 24.0];

type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

fn main() -> Outcome<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (effort, paths) = arguments.split_first().ok_or("usage: tool_worth EFFORT[:TOOL] FILE...")?;
    let (effort, only) = effort.split_once(':').unwrap_or((effort, ""));
    let encoder = Encoder::new().effort(effort.parse()?).tune(Tune::Psnr);
    let is_video = paths.iter().all(|path| path.ends_with(".y4m"));
    let open = |path: &String| match is_video {
        true => media::Y4mReader::new(BufReader::new(File::open(path)?), &Limits::default())?.collect(),
        false => Ok(vec![media::open(path)?]),
    };
    let inputs: Vec<Vec<Picture>> = paths.par_iter().map(open).collect::<orthocodec::Result<_>>()?;
    let whole = curve("", &encoder, &inputs, is_video)?;
    println!("| Tool | Larger without it |\n|---|---|");
    for tool in tools(is_video).into_iter().filter(|tool| tool.starts_with(only)) {
        let rate =
            curve(tool, &encoder, &inputs, is_video)?.bd_rate(&whole).ok_or("the curves do not overlap")?;
        println!("| {tool} | {rate:.1}% |");
    }
    Ok(())
}

/// Mean bits per pixel and mean PSNR at each step.
fn curve(without: &str, encoder: &Encoder, inputs: &[Vec<Picture>], is_video: bool) -> Outcome<Curve> {
    let point = |frames: &[Picture], step: f64| -> Outcome<(f64, f64)> {
        let (first, step) = (frames.first().ok_or("a clip has no frames")?, Step::new(step)?);
        let (bytes, psnr) = if is_video {
            code_video_without(without, encoder, frames, step)?
        } else {
            let (bytes, decoded) = code_without(without, encoder, first, step)?;
            (bytes, Quality::between(first, &decoded.ok_or("nothing was decoded")?)?.psnr)
        };
        Ok((8.0 * bytes as f64 / (frames.len() * first.width() * first.height()) as f64, psnr))
    };
    let mean = |&step: &f64| {
        let points = inputs.par_iter().map(|frames| point(frames, step)).collect::<Outcome<Vec<_>>>()?;
        let count = points.len() as f64;
        Ok(points.iter().fold((0.0, 0.0), |sums, point| (sums.0 + point.0 / count, sums.1 + point.1 / count)))
    };
    let steps: &[f64] = if is_video { &VIDEO_STEPS } else { &STEPS };
    Ok(Curve::new(steps.iter().map(mean).collect::<Outcome<Vec<_>>>()?))
}
