//! Where each transform wins: which codes each part of a picture most cheaply, by `distortion + lambda * bits`.
//!
//! All code it at one step. The bits are those of each block in the real file, and the distortion is the squared error of the
//! decoded picture. Lambda is the slope of the first curve at that step, on that picture.

use super::block_map::{COLOURS, brightness};
use super::markup::{data_url, escape};
use super::viewer::Exhibits;
use crate::lab::candidate::Candidate;
use crate::lab::channel::Channel;
use crate::lab::ranking::Entry;
use crate::lab::source::no_limits;
use crate::order::sort_by;
use crate::picture::Region;
use crate::{Decoder, Error, Picture, PixelFormat, Result, Samples, Step, Target, tasks};

/// More colours than this cannot be told apart in small cells.
const MOST_CURVES: usize = 7;

/// The side of a cell where the encoder chooses its blocks, and the least that can be seen.
const AUTO_CELL: usize = 16;
const LEAST_CELL: usize = 4;

/// The slope is taken between steps that are so many times finer and coarser.
const SPREAD: f64 = 1.25;

/// In bits for 64 pixels: a lead of less is a tie, and one of this much has the full tint. Two files' prefix codes can
/// differ by a bit for the very same levels.
const TIE: f64 = 1.5;
const CLEAR_LEAD: f64 = 10.0;

/// The bits and the squared error of each cell, row after row.
struct Costs {
    bits: Vec<f64>,
    errors: Vec<f64>,
}

impl Exhibits<'_> {
    /// A figure for each picture, or nothing if fewer than two of this codec's curves are at hand.
    pub fn winners(&self) -> Result<String> {
        let mut curves: Vec<&(&Entry, Candidate)> =
            self.candidates.iter().filter(|(entry, _)| !entry.setup.is_peer()).collect();
        let Some((anchor, _)) = curves.first().filter(|_| curves.len() > 1) else { return Ok(String::new()) };
        let step = anchor.points[0][anchor.points[0].len() / 2].step;
        sort_by(&mut curves[1..], |a, b| a.0.by_size(b.0));
        curves.truncate(MOST_CURVES);
        let cell = curves
            .iter()
            .map(|(entry, _)| entry.setup.block.parse().unwrap_or(AUTO_CELL))
            .fold(1, usize::max);
        let cell = LEAST_CELL.next_multiple_of(cell);
        let figure = |(name, picture): &(&str, Picture)| {
            let trials = curves
                .iter()
                .map(|curve| (&curve.1, step))
                .chain([step / SPREAD, step * SPREAD].map(|step| (&curves[0].1, step)));
            let costs = tasks::map(trials, |(candidate, step)| Costs::new(candidate, step, picture, cell));
            let costs = costs.into_iter().collect::<Result<Vec<_>>>()?;
            let (costs, [fine, coarse]) =
                costs.split_last_chunk().ok_or_else(|| Error::format("a trial is missing"))?;
            let gap = |a: &[f64], b: &[f64]| a.iter().sum::<f64>() - b.iter().sum::<f64>();
            let slope = gap(&coarse.errors, &fine.errors) / gap(&fine.bits, &coarse.bits);
            // A flat picture has no slope, and gets that of a uniform quantiser at high rates.
            let lambda = if slope > 0.0 && slope.is_finite() {
                slope
            } else {
                step * step * std::f64::consts::LN_2 / 6.0
            };
            let leads = leads(costs, lambda, cell);
            let share = |winner: Option<usize>| {
                100.0 * leads.iter().filter(|lead| lead.map(|lead| lead.0) == winner).count() as f64
                    / leads.len() as f64
            };
            let key = |(number, (entry, _)): (usize, &&(&Entry, Candidate))| {
                let [red, green, blue] = COLOURS[number].1;
                format!(
                    "<li><i style=\"background:rgb({red},{green},{blue})\"></i>{} {:.0}%</li>",
                    escape(&entry.label),
                    share(Some(number))
                )
            };
            Ok(format!(
                "<figure><img src=\"{}\" alt=\"Where each wins\"><figcaption>{}: step {step}, cells of {cell} \u{d7} {cell}, \
                 \u{3bb} = {lambda:.1}</figcaption><ul>{}<li><i></i>Tied {:.0}%</li></ul></figure>\n",
                data_url(&tinted(picture, &leads, cell)?)?,
                escape(name),
                curves.iter().enumerate().map(key).collect::<String>(),
                share(None)
            ))
        };
        // A folded picture's blocks are not where its pixels are.
        let is_thin = |picture: &Picture| picture.width().min(picture.height()) < AUTO_CELL;
        self.pictures.iter().filter(|(_, picture)| !is_thin(picture)).map(figure).collect()
    }
}

impl Costs {
    /// A block's bits are spread evenly over its pixels. Errors are in units of an 8-bit sample.
    fn new(candidate: &Candidate, step: f64, picture: &Picture, cell: usize) -> Result<Self> {
        let encoder = candidate.encoder().ok_or_else(|| Error::parameter("a peer has no blocks"))?;
        let encoder = encoder.clone().target(Target::Step(Step::nearest(step)));
        let (file, width, height) = (encoder.encode(picture)?, picture.width(), picture.height());
        let cell_of = |x: usize, y: usize| y / cell * width.div_ceil(cell) + x / cell;
        let [mut bits, mut errors] = [(); 2].map(|()| vec![0.0; cell_of(width - 1, height - 1) + 1]);
        let mut decoder = Decoder::with_limits(&file[..], &no_limits())?;
        let geometry = decoder.header().geometry();
        for block in decoder.trace(&Region { columns: 0..width, rows: 0..height })? {
            let Region { columns, rows } = Region::of(&geometry, block.plane, block.area);
            let (columns, rows) = (columns.start..columns.end.min(width), rows.start..rows.end.min(height));
            let each = block.total_bits() / (columns.len() * rows.len()) as f64;
            rows.for_each(|y| columns.clone().for_each(|x| bits[cell_of(x, y)] += each));
        }
        let (decoded, format) = (crate::decode(&file)?, picture.format());
        for index in 0..format.colour_channels() {
            let [a, b] = [picture, &decoded].map(|picture| {
                let mut samples = Vec::new();
                Channel::of(picture, index, format.peak()).read(0..height, &mut samples);
                samples
            });
            for (at, (a, b)) in a.into_iter().zip(b).enumerate() {
                let error = f64::from(a.abs_diff(b)) * 255.0 / f64::from(format.peak());
                errors[cell_of(at % width, at / width)] += error * error;
            }
        }
        Ok(Self { bits, errors })
    }
}

/// For each cell that is not tied, the cheapest curve, and its lead over the next as a share of a clear one.
fn leads(costs: &[Costs], lambda: f64, cell: usize) -> Vec<Option<(usize, f64)>> {
    let lead = |at: usize| {
        let mut totals: Vec<(usize, f64)> =
            costs.iter().map(|costs| costs.bits[at] + costs.errors[at] / lambda).enumerate().collect();
        sort_by(&mut totals, |a, b| a.1.total_cmp(&b.1));
        let lead = (totals[1].1 - totals[0].1) * 64.0 / (cell * cell) as f64;
        (lead >= TIE).then_some((totals[0].0, (lead / CLEAR_LEAD).min(1.0)))
    };
    (0..costs[0].bits.len()).map(lead).collect()
}

fn tinted(picture: &Picture, leads: &[Option<(usize, f64)>], cell: usize) -> Result<Picture> {
    let width = picture.width();
    let pixel = |at: usize| {
        let (winner, lead) = leads[at / width / cell * width.div_ceil(cell) + at % width / cell].unzip();
        let (share, shade) = (lead.map_or(0.0, |lead| 0.3 + 0.45 * lead), f64::from(brightness(picture, at)));
        COLOURS[winner.unwrap_or(0)].1.map(|tint| (shade + share * (f64::from(tint) - shade)) as u8)
    };
    Picture::new(
        width,
        picture.height(),
        PixelFormat::RGB8,
        Samples::U8((0..width * picture.height()).flat_map(pixel).collect()),
    )
}
