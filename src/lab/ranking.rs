//! From points to a verdict: mean curves, BD-rates with their intervals, and wins.
//!
//! A mean curve has, for each step, the mean rate and the mean quality over the inputs. The interval
//! is the middle 95% of the BD-rates of inputs drawn with replacement, the same draw for every curve.

use std::ops::RangeInclusive;

use super::curve::Curve;
use super::metric::Metric;
use super::random::Random;
use super::report::counted;
use super::study::{Point, Setup, Study};
use crate::matrix::Transform;
use crate::order::sort_by;
use crate::{Error, Result};

const RESAMPLES: usize = 2000;

/// The curves of a [`Study`] against its first, from [`Study::rank`]. It displays as a table.
#[derive(Clone, Debug)]
pub struct Ranking {
    pub(super) metric: Metric,
    pub(super) is_video: bool,
    pub(super) inputs: Vec<String>,
    /// From the anchor on, in the order in which they were asked for.
    pub(super) entries: Vec<Entry>,
    pub(super) zonal: Vec<ZonalEntry>,
    /// What was left out, and why.
    pub(super) notes: Vec<String>,
}

/// One curve, and how it stands against the anchor.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub setup: Setup,
    pub transform: Option<Transform>,
    /// The transform, and the settings in which the curves differ.
    pub label: String,
    /// For each input, a point at each step.
    pub points: Vec<Vec<Point>>,
    pub curve: Curve,
    pub range: Option<RangeInclusive<f64>>,
    pub bd_rate: Option<f64>,
    pub bd_quality: Option<f64>,
    pub interval: Option<(f64, f64)>,
    pub bd_rate_by_input: Vec<Option<f64>>,
    pub wins: usize,
}

/// One curve of the zonal test.
#[derive(Clone, Debug)]
pub(super) struct ZonalEntry {
    pub setup: Setup,
    pub label: String,
    pub keeps: Vec<usize>,
    /// For each input, a point at each of `keeps`.
    pub points: Vec<Vec<Point>>,
}

/// Rows of points, each by step.
type Grid = Vec<Vec<Point>>;

/// An input that has every point.
struct Measured<'a> {
    name: &'a str,
    by_curve: Grid,
}

impl Study {
    /// Ranks the curves on the inputs that have every point. Fails if there is no such input.
    pub fn rank(&self, metric: Metric) -> Result<Ranking> {
        let (zonal, curves): (Vec<_>, Vec<_>) =
            self.curves().into_iter().partition(|(setup, _)| setup.is_zonal);
        if curves.is_empty() && !zonal.is_empty() {
            return Err(Error::format("there is only a zonal test, which makes no files to rank"));
        }
        let mut inputs: Vec<Measured> =
            self.input_names().filter_map(|name| self.measured(name, &curves)).collect();
        let mut notes = Vec::new();
        notes.extend(left_out(
            self.input_names().count() - inputs.len(),
            "that not every setting has measured",
        ));
        let first =
            inputs.first().ok_or_else(|| Error::format("no input has been measured at every setting"))?;
        let is_video = first.is_video();
        if inputs.iter().any(|input| input.is_video() != is_video) {
            return Err(Error::parameter("pictures and videos cannot share a ranking; compare them apart"));
        }
        notes.extend(keep_rankable(&mut inputs, metric)?);

        let setups: Vec<&Setup> = curves.iter().map(|(setup, _)| *setup).collect();
        let points =
            |curve: usize| inputs.iter().map(|input| input.by_curve[curve].clone()).collect::<Grid>();
        let anchor = points(0);
        let entry = |(curve, setup): (usize, &&Setup)| {
            let entry = Entry::new(setup, label(setup, &setups), points(curve), &anchor, metric);
            Entry { transform: self.transform(setup), ..entry }
        };
        let mut entries: Vec<Entry> = setups.iter().enumerate().map(entry).collect();
        count_wins(&mut entries);
        for entry in entries.iter().filter(|entry| entry.curve.dropped() > 0) {
            let dropped = counted(entry.curve.dropped(), "point");
            notes.push(format!("Dropped as not monotonic: {dropped} of {}.", entry.label));
        }
        let zonal = self.zonal_entries(&zonal, &inputs);
        let inputs = inputs.iter().map(|input| input.name.to_owned()).collect();
        Ok(Ranking { metric, is_video, inputs, entries, zonal, notes })
    }

    /// On those of the ranked inputs that have every point of the zonal test.
    fn zonal_entries(&self, curves: &[(&Setup, Vec<f64>)], ranked: &[Measured]) -> Vec<ZonalEntry> {
        let inputs: Vec<Measured> =
            ranked.iter().filter_map(|input| self.measured(input.name, curves)).collect();
        let setups: Vec<&Setup> = curves.iter().map(|(setup, _)| *setup).collect();
        let entry = |(curve, (setup, keeps)): (usize, &(&Setup, Vec<f64>))| ZonalEntry {
            setup: Setup::clone(setup),
            label: label(setup, &setups),
            keeps: keeps.iter().map(|&keep| keep as usize).collect(),
            points: inputs.iter().map(|input| input.by_curve[curve].clone()).collect(),
        };
        curves.iter().enumerate().map(entry).filter(|entry| !entry.points.is_empty()).collect()
    }

    fn measured<'a>(&self, name: &'a str, curves: &[(&Setup, Vec<f64>)]) -> Option<Measured<'a>> {
        let row = |(setup, steps): &(&Setup, Vec<f64>)| {
            steps.iter().map(|&step| self.point(name, setup, step).copied()).collect()
        };
        Some(Measured { name, by_curve: curves.iter().map(row).collect::<Option<Grid>>()? })
    }
}

impl Measured<'_> {
    fn is_video(&self) -> bool {
        self.by_curve[0][0].frames.is_some()
    }

    /// The value at each point, where the metric has one.
    fn qualities(&self, metric: Metric) -> impl Iterator<Item = Option<f64>> {
        self.by_curve.iter().flatten().map(move |point| Some(metric.on_curve(metric.of(&point.quality)?)))
    }
}

/// Takes out the inputs that would spoil a mean, and gives the notes that say so.
fn keep_rankable(inputs: &mut Vec<Measured>, metric: Metric) -> Result<Vec<String>> {
    let name = metric.name();
    let lack =
        format!("too small for {name}{}", if metric.is_slow() { ", or measured without it" } else { "" });
    let small = inputs.extract_if(.., |input| input.qualities(metric).any(|value| value.is_none())).count();
    if inputs.is_empty() {
        return Err(Error::parameter(format!("every input is {lack}; use another metric")));
    }
    let is_ever_exact = |input: &Measured| input.qualities(metric).flatten().any(|value| !value.is_finite());
    let exact_note = if inputs.iter().all(is_ever_exact) {
        // Nothing would remain, so the inputs stay and their curves lose those steps.
        Some("Left out: the steps at which an input came back identical.".to_owned())
    } else {
        let exact = inputs.extract_if(.., |input| is_ever_exact(input)).count();
        left_out(exact, "that came back identical at some step")
    };
    Ok(left_out(small, &lack).into_iter().chain(exact_note).collect())
}

fn left_out(inputs: usize, reason: &str) -> Option<String> {
    (inputs > 0).then(|| format!("Left out: {} {reason}.", counted(inputs, "input")))
}

impl Ranking {
    /// The entries from the smallest files to the largest; those without a BD-rate come last.
    pub(super) fn ranked(&self) -> Vec<&Entry> {
        let mut ranked: Vec<&Entry> = self.entries.iter().collect();
        sort_by(&mut ranked, |a, b| a.bd_rate.unwrap_or(f64::MAX).total_cmp(&b.bd_rate.unwrap_or(f64::MAX)));
        ranked
    }
}

impl Entry {
    fn new(setup: &Setup, label: String, points: Grid, anchor: &Grid, metric: Metric) -> Self {
        let on = |chosen: &[usize]| (mean_curve(&points, chosen, metric), mean_curve(anchor, chosen, metric));
        let bd_rate_on = |chosen: &[usize]| {
            let (own, anchor) = on(chosen);
            own.bd_rate(&anchor)
        };
        let count = points.len();
        let (curve, anchor) = on(&(0..count).collect::<Vec<_>>());
        let bd_rate = curve.bd_rate(&anchor);
        Self {
            setup: setup.clone(),
            transform: None,
            label,
            range: curve.shared_range(&anchor),
            bd_rate,
            bd_quality: curve.bd_quality(&anchor),
            interval: bd_rate.and_then(|_| bootstrap(count, bd_rate_on)),
            bd_rate_by_input: (0..count).map(|input| bd_rate_on(&[input])).collect(),
            wins: 0,
            curve,
            points,
        }
    }

    /// The mean over the inputs of something about their points at step number `step`.
    pub fn mean(&self, step: usize, value: impl Fn(&Point) -> Option<f64>) -> Option<f64> {
        Some(
            self.points.iter().map(|points| value(&points[step])).sum::<Option<f64>>()?
                / self.points.len() as f64,
        )
    }
}

/// The middle 95% of a statistic over draws, with replacement, of `count` inputs.
fn bootstrap(count: usize, statistic: impl Fn(&[usize]) -> Option<f64>) -> Option<(f64, f64)> {
    if count < 2 {
        return None;
    }
    let mut random = Random(0);
    let draw = |_| statistic(&(0..count).map(|_| random.below(count)).collect::<Vec<_>>());
    let mut values: Vec<f64> = (0..RESAMPLES).filter_map(draw).collect();
    sort_by(&mut values, f64::total_cmp);
    let tail = values.len() / 40;
    (tail > 0).then(|| (values[tail], values[values.len() - 1 - tail]))
}

fn mean_curve(points: &Grid, chosen: &[usize], metric: Metric) -> Curve {
    Curve::new((0..points[0].len()).map(|step| {
        let values = chosen.iter().map(|&input| &points[input][step]);
        let (rate, quality) = values.fold((0.0, 0.0), |(rate, quality), point| {
            (rate + point.bpp, quality + metric.of(&point.quality).unwrap_or(f64::NAN))
        });
        (rate / chosen.len() as f64, metric.on_curve(quality / chosen.len() as f64))
    }))
}

/// An input goes to the curve with the lowest BD-rate on it, and to none if there is a tie.
fn count_wins(entries: &mut [Entry]) {
    for input in 0..entries[0].points.len() {
        let rates = entries
            .iter()
            .enumerate()
            .filter_map(|(index, entry)| Some((entry.bd_rate_by_input[input]?, index)));
        let mut rates: Vec<(f64, usize)> = rates.collect();
        sort_by(&mut rates, |a, b| a.0.total_cmp(&b.0));
        if let [(best, winner), (second, _), ..] = rates[..] {
            entries[winner].wins += usize::from(best < second);
        }
    }
}

fn label(setup: &Setup, all: &[&Setup]) -> String {
    let parts = |setup: &Setup| {
        let Setup { block, effort, quant, chroma, tune, .. } = setup;
        [
            format!("block {block}"),
            effort.clone(),
            format!("quant {quant}"),
            chroma.clone(),
            format!("tune {tune}"),
        ]
    };
    let mut label = setup.transform.clone();
    if !setup.is_peer() {
        let others: Vec<_> = all.iter().filter(|other| !other.is_peer()).map(|other| parts(other)).collect();
        for (at, part) in parts(setup).iter().enumerate() {
            if others.iter().any(|other| other[at] != *part) {
                label += &format!(", {part}");
            }
        }
    } else {
        if !setup.chroma.is_empty() && all.iter().any(|other| other.chroma != setup.chroma) {
            label += &format!(", {}", setup.chroma);
        }
        if !setup.tune.is_empty() {
            label += &format!(", tune {}", setup.tune);
        }
    }
    label
}
