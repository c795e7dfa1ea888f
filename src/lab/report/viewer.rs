//! The wipe viewer's pictures: the middle of a few inputs, coded to equal sizes by every candidate.

use std::path::Path;

use serde_json::{Value, json};

use super::markup::data_url;
use crate::lab::candidate::Candidate;
use crate::lab::ranking::Ranking;
use crate::lab::source::{Content, Opener, Source, crop};
use crate::{Picture, Result, tasks};

/// The pictures are embedded without loss, so these three bound the page at about 10 MB.
const CROP: (usize, usize) = (512, 384);
const MOST_INPUTS: usize = 3;
const MOST_PICTURES: usize = 40;

/// In bits per pixel: one at which faults are plain to see, and an everyday one.
const RATES: [f64; 2] = [0.4, 1.0];

/// `[{name, original, sizes: [{name, sides: [{name, caption, url}]}]}]`, for the inputs and
/// candidates that are at hand.
pub(super) fn scenes(ranking: &Ranking, open: Opener) -> Result<Vec<Value>> {
    let available = ranking.featured(1).into_iter().filter_map(|entry| {
        Some((entry.label.as_str(), Candidate::from_setup(&entry.setup, entry.transform.as_ref()).ok()?))
    });
    let candidates: Vec<(&str, Candidate)> = available.collect();
    if ranking.is_video || candidates.is_empty() {
        return Ok(Vec::new());
    }
    let count =
        (MOST_PICTURES / (candidates.len() * RATES.len())).clamp(1, MOST_INPUTS).min(ranking.inputs.len());
    let mut scenes = Vec::new();
    for part in 0..count {
        // The middle one of each of `count` equal parts of the list.
        let name = &ranking.inputs[(2 * part + 1) * ranking.inputs.len() / (2 * count)];
        let source = Some(Path::new(name)).filter(|path| path.is_file()).and_then(open);
        let source = source.filter(|source| !source.description.format.layout().is_yuv());
        let Some(Content::Picture(picture)) = source.map(|source| source.content) else { continue };
        let original = middle(&picture)?;
        let url = data_url(&original)?;
        let source = Source::from(original);
        let sizes: Result<Vec<Value>> =
            RATES.iter().map(|&rate| at_rate(&source, &candidates, rate, ranking.counts_matrices)).collect();
        scenes.push(json!({ "name": name, "original": url, "sizes": sizes? }));
    }
    Ok(scenes)
}

fn at_rate(
    source: &Source,
    candidates: &[(&str, Candidate)],
    rate: f64,
    counts_matrices: bool,
) -> Result<Value> {
    let bytes = (rate / source.bits_per_pixel(1)) as u64;
    let side = |(name, candidate): &(&str, Candidate)| {
        let trip = candidate.round_trip_of_size(source, bytes, counts_matrices)?;
        let size = match trip.overhead.matrix_bytes {
            apart @ 1.. if !counts_matrices => format!("{} bytes and {apart} of matrix", trip.bytes - apart),
            _ => format!("{} bytes", trip.bytes),
        };
        let caption = format!("{size}, {:.2} dB", trip.quality.psnr);
        let url = trip.picture.as_ref().map(data_url).transpose()?;
        Ok(json!({ "name": name, "caption": caption, "url": url }))
    };
    let sides: Vec<Value> = tasks::map(candidates, side).into_iter().collect::<Result<_>>()?;
    Ok(json!({ "name": format!("{rate} bpp"), "sides": sides }))
}

fn middle(picture: &Picture) -> Result<Picture> {
    let (width, height) = (picture.width().min(CROP.0), picture.height().min(CROP.1));
    crop(picture, [(picture.width() - width) / 2, (picture.height() - height) / 2], [width, height])
}
