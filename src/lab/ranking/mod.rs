//! From points to a verdict: mean curves, BD-rates with their intervals, and wins.
//!
//! A mean curve has, for each step, the mean rate and the mean quality over the inputs. The interval
//! is the middle 95% of the BD-rates of inputs drawn with replacement, the same draw for every curve.
//! A rate leaves out a file's metadata and, unless the study counts them, its matrices.

mod labels;
mod swept;

use std::cmp::Ordering;
use std::ops::RangeInclusive;

pub(super) use self::labels::{NAME_CHARACTERS, labels};
pub(super) use self::swept::Swept;
use super::curve::Curve;
use super::metric::Metric;
use super::random::Random;
use super::report::counted;
use super::study::{Point, Setup, Study};
use super::truncation::Truncation;
use crate::matrix::Transform;
use crate::order::sort_by;
use crate::{Error, Overhead, Result};

const RESAMPLES: usize = 2000;

/// The curves of a [`Study`] against its first, from [`Study::rank`]. It displays as a table.
#[derive(Clone, Debug)]
pub struct Ranking {
    pub(super) metric: Metric,
    pub(super) is_video: bool,
    pub(super) counts_matrices: bool,
    pub(super) inputs: Vec<String>,
    /// From the anchor on, in the order in which they were asked for.
    pub(super) entries: Vec<Entry>,
    pub(super) sweeps: Vec<Swept>,
    /// Those that were asked for.
    pub(super) truncations: Vec<TruncationTest>,
    /// What was left out, and what else may mislead.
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
    /// For each of those, the bits per pixel that it is ranked by.
    pub rates: Vec<Vec<f64>>,
    pub curve: Curve,
    pub range: Option<RangeInclusive<f64>>,
    pub bd_rate: Option<f64>,
    pub bd_quality: Option<f64>,
    pub interval: Option<(f64, f64)>,
    pub bd_rate_by_input: Vec<Option<f64>>,
    pub wins: usize,
}

/// The zonal test or that of moments, with one curve at least.
#[derive(Clone, Debug)]
pub(super) struct TruncationTest {
    pub kind: Truncation,
    pub entries: Vec<TruncatedEntry>,
}

#[derive(Clone, Debug)]
pub(super) struct TruncatedEntry {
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
        let (truncated, curves): (Vec<_>, Vec<_>) =
            self.curves().into_iter().partition(|(setup, _)| setup.truncation.is_some());
        if curves.is_empty() && !truncated.is_empty() {
            return Err(Error::format("there is only a zonal test or moments, which make no files to rank"));
        }
        let mut inputs: Vec<Measured> =
            self.input_names().filter_map(|name| self.measured(name, &curves)).collect();
        let mut notes = Vec::new();
        notes.extend(left_out(
            self.input_names().count() - inputs.len(),
            "that not every setting has measured",
        ));
        let setups: Vec<&Setup> = curves.iter().map(|(setup, _)| *setup).collect();
        let (labels, stray) = (labels(&setups), self.stray_row(&curves));
        let Some(first) = inputs.first() else {
            let hint = stray.map(|stray| format!("; {stray}")).unwrap_or_default();
            return Err(Error::format(format!("no input has been measured at every setting{hint}")));
        };
        notes.extend(stray.map(|stray| format!("Check the results: {stray}.")));
        let is_video = first.is_video();
        if inputs.iter().any(|input| input.is_video() != is_video) {
            return Err(Error::parameter("pictures and videos cannot share a ranking; compare them apart"));
        }
        notes.extend(keep_rankable(&mut inputs, metric)?);

        let lacks_bytes = |input: &Measured| {
            input
                .by_curve
                .iter()
                .zip(&setups)
                .any(|(row, setup)| !row.iter().all(|point| point.lacks_nothing(setup)))
        };
        let counts_all = inputs.iter().any(lacks_bytes);
        let counts_matrices = self.counts_matrices || counts_all;
        if counts_all {
            notes.push(
                "Matrices and metadata count in the sizes: not every point has matrix_bytes.".to_owned(),
            );
        }
        notes.extend(labels::confounders(&setups));

        let rates: Vec<_> = inputs.iter().map(|input| input.rates(counts_matrices, counts_all)).collect();
        let unranked = |(curve, (setup, label)): (usize, (&&Setup, String))| Entry {
            setup: Setup::clone(setup),
            transform: self.transform(setup),
            label,
            points: inputs.iter().map(|input| input.by_curve[curve].clone()).collect(),
            rates: rates.iter().map(|by_curve| by_curve[curve].clone()).collect(),
            curve: Curve::new([]),
            range: None,
            bd_rate: None,
            bd_quality: None,
            interval: None,
            bd_rate_by_input: Vec::new(),
            wins: 0,
        };
        let mut entries: Vec<Entry> = setups.iter().zip(labels).enumerate().map(unranked).collect();
        let anchor = entries[0].clone();
        entries.iter_mut().for_each(|entry| entry.compare_with(&anchor, metric));
        count_wins(&mut entries);
        for entry in entries.iter().filter(|entry| entry.curve.dropped() > 0) {
            let dropped = counted(entry.curve.dropped(), "point");
            notes.push(format!("Dropped as not monotonic: {dropped} of {}.", entry.label));
        }
        let truncations = Truncation::ALL
            .into_iter()
            .filter_map(|kind| self.truncation_test(kind, &truncated, &inputs))
            .collect();
        let inputs = inputs.iter().map(|input| input.name.to_owned()).collect();
        let sweeps = Swept::find(&entries);
        Ok(Ranking { metric, is_video, counts_matrices, inputs, entries, sweeps, truncations, notes })
    }

    /// A mistyped cell makes a curve of one point, and a gap in another. This names its line.
    fn stray_row(&self, curves: &[(&Setup, Vec<f64>)]) -> Option<String> {
        let count = |(setup, steps): &(&Setup, Vec<f64>)| {
            let points = self.input_names().flat_map(|name| steps.iter().map(move |&step| (name, step)));
            points.filter(|&(name, step)| self.point(name, setup, step).is_some()).take(2).count()
        };
        let (setup, _) = curves.iter().find(|curve| count(curve) == 1)?;
        let line = self.first_line(setup).filter(|_| curves.iter().any(|curve| count(curve) > 1))?;
        Some(format!("no other row has the transform and settings of line {line}"))
    }

    /// On those of the ranked inputs that have every point of the test.
    fn truncation_test(
        &self,
        kind: Truncation,
        all: &[(&Setup, Vec<f64>)],
        ranked: &[Measured],
    ) -> Option<TruncationTest> {
        let curves: Vec<_> =
            all.iter().filter(|(setup, _)| setup.truncation == Some(kind)).cloned().collect();
        let inputs: Vec<Measured> =
            ranked.iter().filter_map(|input| self.measured(input.name, &curves)).collect();
        let setups: Vec<&Setup> = curves.iter().map(|(setup, _)| *setup).collect();
        let labels = labels(&setups);
        let entry = |(curve, (setup, keeps)): (usize, &(&Setup, Vec<f64>))| TruncatedEntry {
            setup: Setup::clone(setup),
            label: labels[curve].clone(),
            keeps: keeps.iter().map(|&keep| keep as usize).collect(),
            points: inputs.iter().map(|input| input.by_curve[curve].clone()).collect(),
        };
        let entries: Vec<_> = curves.iter().enumerate().map(entry).collect();
        (!entries.is_empty() && !inputs.is_empty()).then_some(TruncationTest { kind, entries })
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

    /// The bits per pixel of each point. One factor serves them all, so that equal payloads tie exactly.
    fn rates(&self, counts_matrices: bool, counts_all: bool) -> Vec<Vec<f64>> {
        let largest = self.by_curve.iter().flatten().max_by_key(|point| point.bytes);
        let per_byte = largest.map_or(0.0, |point| point.bpp / point.bytes as f64);
        let rate = |point: &Point| match point.overhead.filter(|_| !counts_all) {
            Some(overhead) => (point.bytes - uncounted(overhead, counts_matrices)) as f64 * per_byte,
            None => point.bpp,
        };
        self.by_curve.iter().map(|row| row.iter().map(rate).collect()).collect()
    }

    /// The value at each point, where the metric has one.
    fn qualities(&self, metric: Metric) -> impl Iterator<Item = Option<f64>> {
        self.by_curve.iter().flatten().map(move |point| Some(metric.on_curve(metric.of(&point.quality)?)))
    }
}

/// The bytes of a file that its size in a comparison leaves out.
pub(super) fn uncounted(overhead: Overhead, counts_matrices: bool) -> u64 {
    overhead.metadata_bytes + if counts_matrices { 0 } else { overhead.matrix_bytes }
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

impl Entry {
    fn compare_with(&mut self, anchor: &Self, metric: Metric) {
        let count = self.points.len();
        let bd_rate_on =
            |chosen: &[usize]| self.mean_curve(chosen, metric).bd_rate(&anchor.mean_curve(chosen, metric));
        let [own, other] =
            [&*self, anchor].map(|entry| entry.mean_curve(&(0..count).collect::<Vec<_>>(), metric));
        let bd_rate = own.bd_rate(&other);
        let by_input = (0..count).map(|input| bd_rate_on(&[input])).collect();
        self.interval = bd_rate.and_then(|_| bootstrap(count, bd_rate_on));
        (self.bd_rate, self.bd_rate_by_input) = (bd_rate, by_input);
        (self.range, self.bd_quality) = (own.shared_range(&other), own.bd_quality(&other));
        self.curve = own;
    }

    fn mean_curve(&self, chosen: &[usize], metric: Metric) -> Curve {
        Curve::new((0..self.points[0].len()).map(|step| {
            let (rate, quality) = chosen.iter().fold((0.0, 0.0), |(rate, quality), &input| {
                let measured = metric.of(&self.points[input][step].quality);
                (rate + self.rates[input][step], quality + measured.unwrap_or(f64::NAN))
            });
            (rate / chosen.len() as f64, metric.on_curve(quality / chosen.len() as f64))
        }))
    }

    /// Smaller files come first, and a curve without a BD-rate last.
    pub fn by_size(&self, other: &Self) -> Ordering {
        self.bd_rate.unwrap_or(f64::MAX).total_cmp(&other.bd_rate.unwrap_or(f64::MAX))
    }

    /// The mean bits per pixel that step number `step` is ranked by.
    pub fn rate(&self, step: usize) -> f64 {
        self.rates.iter().map(|rates| rates[step]).sum::<f64>() / self.rates.len() as f64
    }

    /// The mean bytes of matrices in its files, if that is known.
    pub fn matrix_bytes(&self) -> Option<f64> {
        self.mean_overhead(|overhead| overhead.matrix_bytes)
    }

    /// The same of metadata.
    pub fn metadata_bytes(&self) -> Option<f64> {
        self.mean_overhead(|overhead| overhead.metadata_bytes)
    }

    fn mean_overhead(&self, part: fn(Overhead) -> u64) -> Option<f64> {
        let steps = self.points[0].len();
        let means = (0..steps).map(|step| self.mean(step, |point| Some(part(point.overhead?) as f64)));
        Some(means.sum::<Option<f64>>()? / steps as f64).filter(|_| !self.setup.is_peer())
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
