//! Measures what each tool of effort `normal` or `best` is worth: how much larger files of equal
//! PSNR are without it. The initial probabilities are not fitted again, which flatters each a little.
//!
//!     cargo run --release --features internals --example tool_worth -- EFFORT[:TOOL] PICTURE...
//!
//! `TOOL` is the start of a name, to measure only that one.

use std::error::Error;

use orthocodec::ablation::{code_without, tools};
use orthocodec::lab::{Curve, Quality};
use orthocodec::{Encoder, Picture, Step, Tune, media};
use rayon::prelude::*;

const STEPS: [f64; 4] = [12.0, 22.0, 40.0, 72.0];

type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

fn main() -> Outcome<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (effort, paths) = arguments.split_first().ok_or("usage: tool_worth EFFORT[:TOOL] PICTURE...")?;
    let (effort, only) = effort.split_once(':').unwrap_or((effort, ""));
    let encoder = Encoder::new().effort(effort.parse()?).tune(Tune::Psnr);
    let pictures = paths.par_iter().map(media::open).collect::<Result<Vec<_>, _>>()?;
    let whole = curve("", &encoder, &pictures)?;
    println!("| Tool | Larger without it |\n|---|---|");
    for tool in tools().filter(|tool| tool.starts_with(only)) {
        let rate = curve(tool, &encoder, &pictures)?.bd_rate(&whole).ok_or("the curves do not overlap")?;
        println!("| {tool} | {rate:.1}% |");
    }
    Ok(())
}

/// Mean bits per pixel and mean PSNR at each step.
fn curve(without: &str, encoder: &Encoder, pictures: &[Picture]) -> Outcome<Curve> {
    let point = |picture: &Picture, step: f64| -> Outcome<(f64, f64)> {
        let (bytes, decoded) = code_without(without, encoder, picture, Step::new(step)?)?;
        let psnr = Quality::between(picture, &decoded.ok_or("nothing was decoded")?)?.psnr;
        Ok((8.0 * bytes as f64 / (picture.width() * picture.height()) as f64, psnr))
    };
    let mean = |step: f64| {
        let points = pictures.par_iter().map(|picture| point(picture, step)).collect::<Outcome<Vec<_>>>()?;
        let count = points.len() as f64;
        Ok(points.iter().fold((0.0, 0.0), |sums, point| (sums.0 + point.0 / count, sums.1 + point.1 / count)))
    };
    Ok(Curve::new(STEPS.into_iter().map(mean).collect::<Outcome<Vec<_>>>()?))
}
