//! Every input through every candidate at every step.
//!
//! Each worker takes the next point in turn and codes it on one thread. So times are comparable,
//! and no more inputs are in memory than there are workers.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::candidate::{Candidate, Trip};
use super::quality::Quality;
use super::source::{Content, Source};
use super::study::{Point, Study, path_as_text};
use crate::{Error, Result};

/// Gives the [`Source`] at a path. If it cannot, it tells the user why and gives `None`.
pub type Opener<'a> = &'a (dyn Fn(&Path) -> Option<Source> + Sync);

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
/// let mut study = Study::default();
/// sweep.run(&mut study, &|_| Some(picture.clone().into()), &mut |_, _| {})?;
/// println!("{}", study.rank(Metric::Psnr)?);
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sweep {
    candidates: Vec<Candidate>,
    inputs: Vec<(PathBuf, String)>,
    /// The index of a candidate, and one of its steps.
    settings: Vec<(usize, f64)>,
    /// The points to measure, counted through the settings of each input in turn.
    share: Range<usize>,
}

/// An input that the workers share. It is read by the first to need it.
#[derive(Default)]
struct Shared {
    source: OnceLock<Option<Source>>,
    failed: AtomicBool,
}

impl Sweep {
    /// Candidates and inputs that repeat count once.
    pub fn new(all: Vec<Candidate>, inputs: Vec<PathBuf>) -> Self {
        let mut candidates: Vec<Candidate> = Vec::new();
        for candidate in all {
            if !candidates.iter().any(|known| known.setup == candidate.setup) {
                candidates.push(candidate);
            }
        }
        let mut inputs: Vec<_> = inputs.into_iter().map(|path| (path.clone(), path_as_text(&path))).collect();
        inputs.sort_by(|a, b| a.1.cmp(&b.1));
        inputs.dedup();
        let steps = |(index, candidate): (usize, &Candidate)| {
            candidate.steps.iter().map(|&step| (index, step)).collect::<Vec<_>>()
        };
        let settings: Vec<_> = candidates.iter().enumerate().flat_map(steps).collect();
        Self { share: 0..inputs.len() * settings.len(), candidates, inputs, settings }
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
        self.share.clone().filter(|&job| self.find(study, job).is_none()).count()
    }

    /// The points of `study` that belong to this sweep.
    pub fn select(&self, study: &Study) -> Study {
        let mut own = Study::default();
        for job in self.share.clone() {
            self.find(study, job).into_iter().for_each(|&point| self.store(&mut own, job, point));
        }
        own
    }

    /// Measures what `study` lacks. After each point `done` gets the study so far, and the error
    /// if that point was the first of its input to fail. The other inputs go on.
    pub fn run(
        &self,
        study: &mut Study,
        open: Opener,
        done: &mut (dyn FnMut(&Study, Option<Error>) + Send),
    ) -> Result<()> {
        for (position, candidate) in self.candidates.iter().enumerate() {
            study.reposition(&candidate.setup, position);
        }
        let jobs: Vec<usize> = self.share.clone().filter(|&job| self.find(study, job).is_none()).collect();
        let by_input = jobs.chunk_by(|a, b| a / self.settings.len() == b / self.settings.len());
        let queue =
            Mutex::new(by_input.flat_map(|jobs| {
                jobs.iter().zip(std::iter::repeat_n(Arc::new(Shared::default()), jobs.len()))
            }));
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        let results = Mutex::new((study, done));
        let work = || {
            while let Some((&job, shared)) = next() {
                let outcome = self.measure(job, &shared, open);
                let (study, done) = &mut *results.lock().unwrap_or_else(PoisonError::into_inner);
                let failure = outcome.map(|point| point.map(|point| self.store(study, job, point))).err();
                done(study, failure.filter(|_| !shared.failed.swap(true, Ordering::Relaxed)));
            }
        };
        let alone = |_: rayon::BroadcastContext| {
            rayon::ThreadPoolBuilder::new().num_threads(1).build().map(|pool| pool.install(work))
        };
        Ok(rayon::broadcast(alone).into_iter().collect::<Result<(), _>>().map_err(std::io::Error::other)?)
    }

    fn measure(&self, job: usize, shared: &Shared, open: Opener) -> Result<Option<Point>> {
        let ((path, _), position, step) = self.job(job);
        let Some(source) = shared.source.get_or_init(|| open(path)) else { return Ok(None) };
        let trip = self.candidates[position]
            .round_trip(source, step)
            .map_err(|error| error.about(path.display()))?;
        Ok(Some(point(source, step, &trip)))
    }

    fn job(&self, job: usize) -> (&(PathBuf, String), usize, f64) {
        let (position, step) = self.settings[job % self.settings.len()];
        (&self.inputs[job / self.settings.len()], position, step)
    }

    fn find<'a>(&self, study: &'a Study, job: usize) -> Option<&'a Point> {
        let ((_, name), position, step) = self.job(job);
        study.point(name, &self.candidates[position].setup, step)
    }

    fn store(&self, study: &mut Study, job: usize, point: Point) {
        let ((_, name), position, _) = self.job(job);
        study.insert(name, &self.candidates[position].setup, position, point);
    }
}

/// Rounded here rather than in the CSV, so that saved results rank exactly as fresh ones do.
fn point(source: &Source, step: f64, trip: &Trip) -> Point {
    let round = |value: f64, scale: f64| (value * scale).round() / scale;
    let Quality { psnr, plane_psnr, ssim, ms_ssim } = trip.quality;
    Point {
        step,
        bytes: trip.bytes,
        bpp: round(source.bits_per_pixel(trip.bytes), 1e8),
        quality: Quality {
            psnr: round(psnr, 1e6),
            plane_psnr: plane_psnr.map(|planes| planes.map(|psnr| round(psnr, 1e6))),
            ssim: ssim.map(|ssim| round(ssim, 1e8)),
            ms_ssim: ms_ssim.map(|ssim| round(ssim, 1e8)),
        },
        encode_ms: round(1e3 * trip.encoding.as_secs_f64(), 1e3),
        decode_ms: round(1e3 * trip.decoding.as_secs_f64(), 1e3),
        kbit_s: source.kilobits_per_second(trip.bytes).map(|rate| round(rate, 1e3)),
        frames: matches!(source.content, Content::Clip(_)).then_some(source.frames),
    }
}
