//! From points to a verdict: mean curves, BD-rates with their intervals, and wins.
//!
//! A mean curve has, for each step, the mean rate and the mean quality over the inputs. The interval
//! is the middle 95% of the BD-rates of inputs drawn with replacement, the same draw for every curve.

use std::ops::RangeInclusive;

use super::curve::Curve;
use super::metric::Metric;
use super::random::Random;
use super::study::{Point, Setup, Study};
use crate::{Error, Result};

const RESAMPLES: usize = 2000;

/// The curves of a [`Study`] against its first. It displays as a table.
#[derive(Clone, Debug)]
pub struct Ranking {
    pub(super) metric: Metric,
    pub(super) is_video: bool,
    pub(super) inputs: Vec<String>,
    /// From the anchor on, in the order in which they were asked for.
    pub(super) entries: Vec<Entry>,
    /// What was left out, and why.
    pub(super) notes: Vec<String>,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub setup: Setup,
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

type Grid = Vec<Vec<Point>>;

impl Study {
    /// Ranks the curves on the inputs that have every point. Fails if there is no such input.
    pub fn rank(&self, metric: Metric) -> Result<Ranking> {
        let curves = self.curves();
        let grid = |input| {
            let row = |(setup, steps): &(&Setup, Vec<f64>)| {
                steps.iter().map(|&step| self.point(input, setup, step).copied()).collect()
            };
            Some((input, curves.iter().map(row).collect::<Option<Grid>>()?))
        };
        let mut inputs: Vec<(&str, Grid)> = self.input_names().filter_map(grid).collect();
        let mut notes = Vec::new();
        let mut leave_out = |count: usize, reason: &str| {
            notes.extend(
                (count > 0)
                    .then(|| format!("Left out: {} {reason}.", super::report::counted(count, "input"))),
            );
        };
        leave_out(self.input_names().count() - inputs.len(), "that not every setting has measured");
        let is_video =
            inputs.first().ok_or_else(|| Error::format("no input has been measured at every setting"))?.1[0]
                [0]
            .frames
            .is_some();
        if inputs.iter().any(|(_, grid)| grid[0][0].frames.is_some() != is_video) {
            return Err(Error::parameter("pictures and videos cannot share a ranking; compare them apart"));
        }
        let all = |grid: &Grid, test: &dyn Fn(f64) -> bool| {
            grid.iter().flatten().all(|point| metric.of(&point.quality).is_some_and(test))
        };
        leave_out(
            inputs.extract_if(.., |(_, grid)| !all(grid, &|_| true)).count(),
            &format!("too small for {}", metric.name()),
        );
        if inputs.is_empty() {
            return Err(Error::parameter(format!(
                "every input is too small for {}; use another metric",
                metric.name()
            )));
        }
        let inexact = |grid: &Grid| all(grid, &|value| metric.in_decibels(value).is_finite());
        if inputs.iter().any(|(_, grid)| inexact(grid)) {
            leave_out(
                inputs.extract_if(.., |(_, grid)| !inexact(grid)).count(),
                "that came back identical at some step",
            );
        } else {
            notes.push("Left out: the steps at which an input came back identical.".to_owned());
        }

        let setups: Vec<&Setup> = curves.iter().map(|(setup, _)| *setup).collect();
        let points = |index: usize| inputs.iter().map(|(_, grid)| grid[index].clone()).collect::<Grid>();
        let anchor = points(0);
        let entry = |(index, setup): (usize, &&Setup)| {
            Entry::new(setup, label(setup, &setups), points(index), &anchor, metric)
        };
        let mut entries: Vec<Entry> = setups.iter().enumerate().map(entry).collect();
        count_wins(&mut entries);
        for entry in entries.iter().filter(|entry| entry.curve.dropped() > 0) {
            let dropped = super::report::counted(entry.curve.dropped(), "point");
            notes.push(format!("Dropped as not monotonic: {dropped} of {}.", entry.label));
        }
        Ok(Ranking {
            metric,
            is_video,
            inputs: inputs.iter().map(|(name, _)| (*name).to_owned()).collect(),
            entries,
            notes,
        })
    }
}

impl Ranking {
    /// The entries from the smallest files to the largest; those without a BD-rate come last.
    pub(super) fn ranked(&self) -> Vec<&Entry> {
        let mut ranked: Vec<&Entry> = self.entries.iter().collect();
        ranked.sort_by(|a, b| a.bd_rate.unwrap_or(f64::MAX).total_cmp(&b.bd_rate.unwrap_or(f64::MAX)));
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
        let mut random = Random(0);
        let mut draw = |_| bd_rate_on(&(0..count).map(|_| random.below(count)).collect::<Vec<_>>());
        let mut draws: Vec<f64> = (0..if count > 1 { RESAMPLES } else { 0 }).filter_map(&mut draw).collect();
        draws.sort_by(f64::total_cmp);
        let tail = draws.len() / 40;
        let (curve, anchor) = on(&(0..count).collect::<Vec<_>>());
        let bd_rate = curve.bd_rate(&anchor);
        Self {
            setup: setup.clone(),
            label,
            range: curve.shared_range(&anchor),
            bd_rate,
            bd_quality: curve.bd_quality(&anchor),
            interval: (bd_rate.is_some() && tail > 0).then(|| (draws[tail], draws[draws.len() - 1 - tail])),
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

fn mean_curve(points: &Grid, chosen: &[usize], metric: Metric) -> Curve {
    Curve::new((0..points[0].len()).map(|step| {
        let values = chosen.iter().map(|&input| &points[input][step]);
        let (rate, quality) = values.fold((0.0, 0.0), |(rate, quality), point| {
            (rate + point.bpp, quality + metric.of(&point.quality).unwrap_or(f64::NAN))
        });
        (rate / chosen.len() as f64, metric.in_decibels(quality / chosen.len() as f64))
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
        rates.sort_by(|a, b| a.0.total_cmp(&b.0));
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
    let others: Vec<_> =
        all.iter().filter(|other| !other.is_peer() && !setup.is_peer()).map(|other| parts(other)).collect();
    let differing = parts(setup)
        .into_iter()
        .enumerate()
        .filter(|(at, part)| others.iter().any(|other| other[*at] != *part));
    std::iter::once(setup.transform.clone())
        .chain(differing.map(|(_, part)| part))
        .collect::<Vec<_>>()
        .join(", ")
}
