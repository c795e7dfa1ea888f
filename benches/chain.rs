//! How many cores an encode could use: its work over its longest chain of dependent tasks.
//!
//!     cargo bench --features internals --bench chain -- [EFFORT] PICTURE_OR_Y4M...
//!
//! Each encode runs on one thread, from samples in memory, with every default. A picture's figure is the median
//! of five. It is an upper bound: waking a thread, and the memory that threads share, count for nothing.

use std::fs::File;
use std::io::BufReader;

use orthocodec::media::{self, Y4mReader};
use orthocodec::{Effort, Encoder, Limits, Picture, Result, work_and_chain};

/// In seconds.
fn measure(encode: impl FnOnce() -> Result<Vec<u8>> + Send) -> Result<[f64; 2]> {
    let mut outcome = Ok(Vec::new());
    let times = work_and_chain(|| outcome = encode())?;
    outcome.map(|_| times.map(|time| time.as_secs_f64()))
}

fn of_picture(encoder: &Encoder, path: &str) -> Result<[f64; 2]> {
    let picture = media::open(path)?;
    let mut runs = (0..5).map(|_| measure(|| encoder.encode(&picture))).collect::<Result<Vec<_>>>()?;
    runs.sort_by(|a, b| (a[0] / a[1]).total_cmp(&(b[0] / b[1])));
    Ok(runs[2])
}

fn of_clip(encoder: &Encoder, path: &str) -> Result<[f64; 2]> {
    let reader = Y4mReader::new(BufReader::new(File::open(path)?), &Limits::default())?;
    let description = reader.description().clone();
    let frames: Vec<Picture> = reader.collect::<Result<_>>()?;
    measure(|| {
        let mut video = encoder.video(description, Vec::new())?;
        frames.into_iter().try_for_each(|frame| video.push(frame))?;
        video.finish()
    })
}

fn main() -> Result<()> {
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench").peekable();
    let effort = arguments.next_if(|first| first.parse::<Effort>().is_ok());
    let encoder = Encoder::new().effort(effort.map_or(Ok(Effort::Normal), |effort| effort.parse())?);
    let mut ratios = Vec::new();
    for path in arguments {
        let [work, chain] =
            if path.ends_with(".y4m") { of_clip(&encoder, &path) } else { of_picture(&encoder, &path) }?;
        println!("{path}: work {work:.3} s, chain {chain:.4} s, ratio {:.1}", work / chain);
        ratios.push(work / chain);
    }
    ratios.sort_by(f64::total_cmp);
    if let [least, .., most] = ratios[..] {
        println!("median {:.1}, from {least:.1} to {most:.1}", ratios[ratios.len() / 2]);
    }
    Ok(())
}
