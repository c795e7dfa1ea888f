//! The wipe viewer's pictures: the middle of a few inputs, coded to equal sizes by every candidate.

use std::path::Path;

use serde_json::{Value, json};

use super::energy::EnergySums;
use super::markup::data_url;
use super::names::distinct_end;
use crate::lab::candidate::Candidate;
use crate::lab::ranking::{Entry, Ranking, uncounted};
use crate::lab::source::{Content, Opener, Source, crop};
use crate::{Picture, Result, tasks};

/// The pictures are embedded without loss, so these three bound the page at about 10 MB.
const CROP: (usize, usize) = (512, 384);
const MOST_INPUTS: usize = 3;
const MOST_PICTURES: usize = 40;

/// Energies are taken from so many pictures, or from as many videos as pictures are shown.
const MOST_MEASURED: usize = 24;

/// In bits per pixel: one at which faults are plain to see, and an everyday one.
const RATES: [f64; 2] = [0.4, 1.0];

/// A file that is further than this share from the size that was asked for is not called equal.
const TOLERANCE: f64 = 0.05;

/// What the report takes from its inputs, in one reading: the middles of a few, with the curves that can code them again,
/// and the energies of more.
pub(super) struct Exhibits<'a> {
    pub pictures: Vec<(&'a str, Picture)>,
    pub candidates: Vec<(&'a Entry, Candidate)>,
    pub energies: EnergySums,
}

impl<'a> Exhibits<'a> {
    pub fn new(ranking: &'a Ranking, open: Opener) -> Result<Self> {
        let available = |entry: &'a Entry| {
            Some((entry, Candidate::from_setup(&entry.setup, entry.transform.as_ref()).ok()?))
        };
        let candidates: Vec<_> = ranking.featured(1).into_iter().filter_map(available).collect();
        let shown = (MOST_PICTURES / (candidates.len() * RATES.len()).max(1)).clamp(1, MOST_INPUTS);
        let (mut pictures, mut energies) = (Vec::new(), EnergySums::new(ranking));
        let wanted = match (energies.has_matrices(), ranking.is_video) {
            (true, false) => MOST_MEASURED,
            (true, true) => MOST_INPUTS,
            (false, false) if !candidates.is_empty() => shown,
            (false, _) => 0,
        };
        let names: Vec<&str> = middles(ranking.inputs.len(), wanted).map(|at| &*ranking.inputs[at]).collect();
        for (number, &name) in names.iter().enumerate() {
            // Standard input cannot be read again.
            let Some(source) = (name != "-").then(|| open(Path::new(name))).flatten() else { continue };
            energies.add(&source)?;
            if let Content::Picture(picture) = &source.content
                && !picture.format().layout().is_yuv()
                && !candidates.is_empty()
                && middles(names.len(), shown).any(|at| at == number)
            {
                pictures.push((distinct_end(name, &ranking.inputs), middle(picture)?));
            }
        }
        Ok(Self { pictures, candidates, energies })
    }

    /// `[{name, aspect, original, sizes: [{name, sides: [{name, caption, note, url}]}]}]`.
    pub fn scenes(&self, counts_matrices: bool) -> Result<Vec<Value>> {
        let scene = |(name, picture): &(&str, Picture)| {
            let source = Source::from(picture.clone());
            let sizes: Result<Vec<Value>> =
                RATES.iter().map(|&rate| at_rate(&source, &self.candidates, rate, counts_matrices)).collect();
            let aspect = picture.width() as f64 / picture.height() as f64;
            Ok(json!({ "name": name, "aspect": aspect, "original": data_url(picture)?, "sizes": sizes? }))
        };
        self.pictures.iter().map(scene).collect()
    }
}

/// The middle of each of `count` equal parts of a list, or all of a shorter one.
fn middles(length: usize, count: usize) -> impl Iterator<Item = usize> {
    let count = count.min(length);
    (0..count).map(move |part| (2 * part + 1) * length / (2 * count))
}

fn at_rate(
    source: &Source,
    candidates: &[(&Entry, Candidate)],
    rate: f64,
    counts_matrices: bool,
) -> Result<Value> {
    let bytes = (rate / source.bits_per_pixel(1)) as u64;
    let side = |(entry, candidate): &(&Entry, Candidate)| {
        let trip = candidate.round_trip_of_size(source, bytes, counts_matrices)?;
        let counted = trip.bytes - uncounted(trip.overhead, counts_matrices);
        let size = match trip.overhead.matrix_bytes {
            apart @ 1.. if !counts_matrices => format!("{counted} bytes and {apart} of matrix"),
            _ => format!("{counted} bytes"),
        };
        let caption = format!("{size}, {:.2} dB", trip.quality.psnr);
        let note = (counted.abs_diff(bytes) as f64 > TOLERANCE * bytes as f64)
            .then(|| format!("Not equal: it cannot reach {bytes} bytes, and this is its nearest."));
        // A peer is given no metadata.
        let shown = trip.picture.map(|picture| picture.with_metadata(source.description.metadata.clone()));
        let url = shown.as_ref().map(data_url).transpose()?;
        Ok(json!({ "name": entry.label, "caption": caption, "note": note, "url": url }))
    };
    let sides: Vec<Value> = tasks::map(candidates, side).into_iter().collect::<Result<_>>()?;
    Ok(json!({ "name": format!("{rate} bpp"), "sides": sides }))
}

fn middle(picture: &Picture) -> Result<Picture> {
    let (width, height) = (picture.width().min(CROP.0), picture.height().min(CROP.1));
    let part =
        crop(picture, [(picture.width() - width) / 2, (picture.height() - height) / 2], [width, height])?;
    Ok(part.with_metadata(picture.metadata().clone()))
}
