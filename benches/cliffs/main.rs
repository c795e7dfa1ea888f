//! Looks for cliffs: content that takes far more time or bytes than a photograph, or is far worse in one place.
//!
//!     cargo bench --bench cliffs -- [EFFORT...] [WORD...]
//!
//! Words pick contents by name. Each is coded at the default quality on one thread. Times are for each pixel, over those of
//! the first picture or the first clip, which stand for a photograph and a film. The local error is the RMS error of the worst
//! 4 x 4 patch, in 8-bit units.

mod contents;
#[path = "../../tests/library/digits.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod digits;
#[path = "../../tests/library/scenes.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod scenes;

use std::time::Instant;

use orthocodec::{Decoder, Effort, Encoder, Picture};

use self::scenes::{decode_clip, encode_clip, values};

const COLUMNS: [&str; 4] = ["encode", "decode", "bits/pixel", "local error"];

/// The least time of as many runs as fit 0.3 seconds, and the result.
fn timed<T>(work: impl Fn() -> T) -> (f64, T) {
    let (start, mut least) = (Instant::now(), f64::MAX);
    loop {
        let (run, result) = (Instant::now(), work());
        least = least.min(run.elapsed().as_secs_f64());
        if start.elapsed().as_secs_f64() > 0.3 {
            return (least, result);
        }
    }
}

fn local_error(source: &Picture, decoded: &Picture) -> f64 {
    let (channels, columns) = (source.format().channels(), source.width().div_ceil(4));
    let mut patches = vec![(0.0, 0.0); columns * source.height().div_ceil(4)];
    for (at, (a, b)) in values(source).into_iter().zip(values(decoded)).enumerate() {
        let (x, y) = (at / channels % source.width(), at / channels / source.width());
        let (sum, count) = &mut patches[y / 4 * columns + x / 4];
        (*sum, *count) = (*sum + f64::from(a.abs_diff(b)).powi(2), *count + 1.0);
    }
    patches.into_iter().map(|(sum, count)| sum / count).fold(0.0, f64::max).sqrt()
        / f64::from(1 << (source.format().depth() - 8))
}

/// The [`COLUMNS`], with times in nanoseconds for each pixel; and whether the file is lossless.
fn measure(encoder: &Encoder, frames: &[Picture]) -> ([f64; 4], bool) {
    let (encoding, file) = timed(|| match frames {
        [picture] => encoder.encode(picture).unwrap(),
        _ => encode_clip(encoder, frames),
    });
    let (decoding, decoded) = timed(|| decode_clip(&file).unwrap());
    let pixels = (frames[0].width() * frames[0].height() * frames.len()) as f64;
    let worst = frames.iter().zip(&decoded).map(|(a, b)| local_error(a, b)).fold(0.0, f64::max);
    let figures = [1e9 * encoding / pixels, 1e9 * decoding / pixels, 8.0 * file.len() as f64 / pixels, worst];
    (figures, Decoder::new(file.as_slice()).unwrap().is_lossless())
}

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let (efforts, words): (Vec<_>, Vec<_>) =
        arguments.partition(|argument| argument.parse::<Effort>().is_ok());
    let all = ["fast", "quick", "normal", "best"].map(String::from);
    for effort in if efforts.is_empty() { &all[..] } else { &efforts } {
        let (encoder, mut rows) = (Encoder::new().effort(effort.parse().unwrap()), Vec::new());
        println!("\n{effort:24}{}", COLUMNS.map(|column| format!("{column:>13}")).concat());
        for kind in [contents::PICTURES, contents::CLIPS] {
            let is_picked = |name: &str| words.is_empty() || words.iter().any(|word| name.contains(word));
            if !kind.iter().any(|(name, _)| is_picked(name)) {
                continue;
            }
            let (usual, _) = measure(&encoder, &kind[0].1());
            println!(
                "{:24}{:>10.0} ns{:>10.1} ns{:>13.3}{:>13.1}",
                kind[0].0, usual[0], usual[1], usual[2], usual[3]
            );
            for (name, frames) in kind[1..].iter().filter(|(name, _)| is_picked(name)) {
                let ([encoding, decoding, bits, error], is_lossless) = measure(&encoder, &frames());
                let [encoding, decoding] = [encoding / usual[0], decoding / usual[1]];
                let remark = if is_lossless { "  lossless" } else { "" };
                println!("{name:24}{encoding:>13.2}{decoding:>13.2}{bits:>13.3}{error:>13.1}{remark}");
                rows.push((name, [encoding, decoding, bits, error]));
            }
        }
        for (at, column) in COLUMNS.iter().enumerate() {
            if let Some((name, figures)) = rows.iter().max_by(|a, b| a.1[at].total_cmp(&b.1[at])) {
                println!("Worst {column}: {:.2}, on {name}", figures[at]);
            }
        }
    }
}
