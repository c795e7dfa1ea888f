//! Every input through every candidate at every step.
//!
//! Each worker takes the next point in turn and codes it on one thread. So times are comparable,
//! and no more inputs are in memory than there are workers.

use std::collections::HashSet;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use super::candidate::{Candidate, Trip};
use super::metric::Metric;
use super::quality::Quality;
use super::source::{Content, Opener, Source};
use super::study::{Point, Setup, Study, path_as_text};
use crate::tasks::{cancel, lock};
use crate::{Error, Result};

/// A comparison to run. The first candidate is the anchor.
///
/// ```
/// use orthocodec::lab::{Candidate, Metric, Study, Sweep};
/// use orthocodec::{Effort, Picture, PixelFormat, Samples};
///
/// let samples = (0..64 * 64).map(|at| (at * at / 97) as u8).collect();
/// let picture = Picture::new(64, 64, PixelFormat::GREY8, Samples::U8(samples))?;
/// let candidate = |name: &str| Candidate::new(&name.parse()?, None, Effort::Fast);
/// let sweep = Sweep::new(vec![candidate("dct")?, candidate("dtt")?], vec!["chirp".into()]);
///
/// let study = sweep.run(&mut Study::default(), |_| Some(picture.clone().into()), |_, _| {})?;
/// println!("{}", study.rank(Metric::Psnr)?);
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sweep {
    candidates: Vec<Candidate>,
    inputs: Vec<Input>,
    /// The index of a candidate, and one of its steps.
    settings: Vec<(usize, f64)>,
    /// The points to measure, counted through the settings of each input in turn.
    share: Range<usize>,
    metric: Metric,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Input {
    /// What a study knows it by.
    name: String,
    path: PathBuf,
}

/// One point to measure.
struct Job<'a> {
    input: &'a Input,
    candidate: &'a Candidate,
    /// The candidate's place in the sweep.
    position: usize,
    step: f64,
    metric: Metric,
}

/// An input that the workers share. It is read by the first to need it.
#[derive(Default)]
struct Shared {
    source: OnceLock<Option<Source>>,
    failed: AtomicBool,
}

impl Sweep {
    /// Candidates and inputs that repeat count once.
    pub fn new(mut candidates: Vec<Candidate>, inputs: Vec<PathBuf>) -> Self {
        let mut seen = HashSet::new();
        candidates.retain(|candidate| seen.insert(candidate.setup.clone()));
        let mut inputs: Vec<_> =
            inputs.into_iter().map(|path| Input { name: path_as_text(&path), path }).collect();
        inputs.sort();
        inputs.dedup_by(|a, b| a.name == b.name);
        let steps = |(index, candidate): (usize, &Candidate)| {
            candidate.steps.iter().map(|&step| (index, step)).collect::<Vec<_>>()
        };
        let settings: Vec<_> = candidates.iter().enumerate().flat_map(steps).collect();
        Self {
            share: 0..inputs.len() * settings.len(),
            candidates,
            inputs,
            settings,
            metric: Metric::default(),
        }
    }

    /// Measures `metric` even if it is a slow one. A point that a study has without it is measured again.
    #[must_use]
    pub fn metric(self, metric: Metric) -> Self {
        Self { metric, ..self }
    }

    /// Keeps share `number` of `count` equal ones, from 1 on.
    pub fn shard(self, number: usize, count: usize) -> Result<Self> {
        if !(1..=count).contains(&number) {
            return Err(Error::parameter(format!(
                "there is no share {number} of {count}; they count from 1"
            )));
        }
        let boundary = |number: usize| {
            self.share.start + (self.share.len() as u128 * number as u128 / count as u128) as usize
        };
        Ok(Self { share: boundary(number - 1)..boundary(number), ..self })
    }

    /// The number of points that `study` still lacks.
    pub fn remaining(&self, study: &Study) -> usize {
        let mut study = study.clone();
        study.arrange(&self.setups());
        self.jobs().filter(|job| !job.is_done(&study)).count()
    }

    /// Measures what `study` lacks, adds it there, and gives the points that belong to this sweep.
    ///
    /// `open` gives the source at a path, or `None` to leave it out. After each point `done` gets the
    /// study so far, and the error if that point was the first of its input to fail. The rest go on.
    pub fn run(
        &self,
        study: &mut Study,
        open: impl Fn(&Path) -> Option<Source> + Sync,
        mut done: impl FnMut(&Study, Option<Error>) + Send,
    ) -> Result<Study> {
        study.arrange(&self.setups());
        self.fill(study, &open, &mut done)?;
        let mut own = Study::default();
        for transform in self.candidates.iter().filter_map(|candidate| candidate.transform.as_ref()) {
            study.remember(transform);
            own.remember(transform);
        }
        for job in self.jobs() {
            if let Some(&point) = job.find(study) {
                job.store(&mut own, point);
            }
        }
        Ok(own)
    }

    fn fill(
        &self,
        study: &mut Study,
        open: Opener,
        done: &mut (dyn FnMut(&Study, Option<Error>) + Send),
    ) -> Result<()> {
        let jobs: Vec<Job> = self.jobs().filter(|job| !job.is_done(study)).collect();
        // `repeat_n` gives its last copy away, so an input is freed as soon as its jobs are done.
        let with_inputs = jobs
            .chunk_by(|a, b| a.input == b.input)
            .flat_map(|jobs| jobs.iter().zip(std::iter::repeat_n(Arc::new(Shared::default()), jobs.len())));
        let queue = Mutex::new(with_inputs);
        let next = || lock(&queue).next().filter(|_| cancel::is_wanted());
        let results = Mutex::new((study, done));
        let work = || {
            while let Some((job, shared)) = next() {
                let source = shared.source.get_or_init(|| open(&job.input.path));
                let outcome = source.as_ref().map(|source| job.measure(source));
                if !cancel::is_wanted() {
                    return;
                }
                let (study, done) = &mut *lock(&results);
                let mut failure = None;
                match outcome {
                    Some(Ok(point)) => job.store(study, point),
                    Some(Err(error)) if !shared.failed.swap(true, Ordering::Relaxed) => failure = Some(error),
                    _ => {}
                }
                done(study, failure);
            }
        };
        // A pool of one keeps the codec's own parallel work on the worker's thread.
        let cancellation = cancel::current();
        let alone = |_: rayon::BroadcastContext| {
            let pool =
                rayon::ThreadPoolBuilder::new().num_threads(1).build().map_err(std::io::Error::other)?;
            pool.install(|| cancel::under(cancellation.clone(), work));
            Ok(())
        };
        cancel::under(None, || rayon::broadcast(alone)).into_iter().collect::<Result<()>>()?;
        cancel::check()
    }

    fn setups(&self) -> Vec<&Setup> {
        self.candidates.iter().map(|candidate| &candidate.setup).collect()
    }

    fn jobs(&self) -> impl Iterator<Item = Job<'_>> {
        self.share.clone().map(|number| {
            let (position, step) = self.settings[number % self.settings.len()];
            let input = &self.inputs[number / self.settings.len()];
            Job { input, candidate: &self.candidates[position], position, step, metric: self.metric }
        })
    }
}

impl Job<'_> {
    fn measure(&self, source: &Source) -> Result<Point> {
        let trip = self.candidate.round_trip(source, self.step, self.metric);
        Ok(point(source, self.step, &trip.map_err(|error| error.about(self.input.path.display()))?))
    }

    fn find<'a>(&self, study: &'a Study) -> Option<&'a Point> {
        study.point(&self.input.name, &self.candidate.setup, self.step)
    }

    fn is_done(&self, study: &Study) -> bool {
        self.find(study).is_some_and(|point| {
            let has_metric = !self.metric.is_slow() || self.metric.of(&point.quality).is_some();
            has_metric && point.lacks_nothing(&self.candidate.setup)
        })
    }

    fn store(&self, study: &mut Study, point: Point) {
        study.insert(&self.input.name, &self.candidate.setup, self.position, point);
    }
}

/// Rounded here rather than in the CSV, so that saved results rank exactly as fresh ones do.
fn point(source: &Source, step: f64, trip: &Trip) -> Point {
    let round = |value: f64, scale: f64| (value * scale).round() / scale;
    let Quality { psnr, plane_psnr, ssim, ms_ssim, ssimulacra2 } = trip.quality;
    Point {
        step,
        bytes: trip.bytes,
        overhead: Some(trip.overhead),
        bpp: round(source.bits_per_pixel(trip.bytes), 1e8),
        quality: Quality {
            psnr: round(psnr, 1e6),
            plane_psnr: plane_psnr.map(|planes| planes.map(|psnr| round(psnr, 1e6))),
            ssim: ssim.map(|ssim| round(ssim, 1e8)),
            ms_ssim: ms_ssim.map(|ssim| round(ssim, 1e8)),
            ssimulacra2: ssimulacra2.map(|score| round(score, 1e6)),
        },
        encode_ms: round(1e3 * trip.encoding.as_secs_f64(), 1e3),
        decode_ms: round(1e3 * trip.decoding.as_secs_f64(), 1e3),
        kbit_s: source.kilobits_per_second(trip.bytes).map(|rate| round(rate, 1e3)),
        frames: matches!(source.content, Content::Clip(_)).then_some(source.frames),
    }
}
