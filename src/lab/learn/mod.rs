//! Fitting the numbers that generate a matrix to pictures or video.
//!
//! Whatever those numbers are, the matrix is orthogonal, so this is a small unconstrained
//! minimisation of an estimate of the rate. Real encodes of other inputs then judge the result.

mod block;
mod evidence;
mod minimise;
mod set;
mod single;
mod vectors;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
pub(super) use vectors::karhunen_loeve;

pub use evidence::Learned;

use super::random::Random;
use super::source::Opener;
use super::{Candidate, Metric, Ranking, Source, Study, Sweep};
use crate::matrix::{Matrix, Shape, Spec, Transform};
use crate::tasks::cancel;
use crate::{BlockSize, Effort, Error, Result, tasks};
use block::Block;

/// The quantiser steps that a fit spreads its blocks over.
const STEPS: [f64; 4] = [12.0, 19.0, 30.0, 48.0];

/// A quarter of the inputs is held out, up to this many.
const MOST_HELD_OUT: usize = 24;

/// The side of a single matrix, unless another is asked for.
const DEFAULT_SIZE: usize = 8;

/// VVC's set, which a learned one is shown beside.
const STANDARD_SET: &str = "dct+dst7+dct8";

/// Which numbers are free.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Space {
    /// `values`: the paper's, which give mirrored nodes of equal weight.
    Values,
    /// `weighted`: any nodes and weights.
    #[default]
    Weighted,
}

crate::format::named!(Space, "the space", Values => "values", Weighted => "weighted");

/// Learns one matrix, or a set for the encoder to choose from.
///
/// ```no_run
/// use orthocodec::lab::Learner;
/// use orthocodec::media;
///
/// let open = |path: &std::path::Path| media::open(path).ok().map(Into::into);
/// let learned = Learner::new().size(8).learn(vec!["a.png".into(), "b.png".into()], open, |_, _| {})?;
/// println!("{learned}");
/// std::fs::write("learned.json", learned.to_json())?;
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Learner {
    size: Option<usize>,
    count: usize,
    space: Space,
    seed: u64,
    effort: Option<Effort>,
}

type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

/// A fit in progress.
struct Job<'a> {
    learner: &'a Learner,
    inputs: &'a [PathBuf],
    open: Opener<'a>,
    progress: Progress<'a>,
    done: AtomicUsize,
    total: usize,
}

impl Default for Learner {
    fn default() -> Self {
        Self { size: None, count: 1, space: Space::default(), seed: 0, effort: None }
    }
}

impl Learner {
    /// One 8 x 8 matrix with free nodes and weights.
    pub fn new() -> Self {
        Self::default()
    }

    /// The block size. By default one matrix is 8 x 8, and a set has every size from 4 to 64.
    pub fn size(self, size: usize) -> Self {
        Self { size: Some(size), ..self }
    }

    /// The number of matrices of each size. In a set of two or more, the first stays the DCT.
    pub fn count(self, count: usize) -> Self {
        Self { count, ..self }
    }

    /// Which numbers are free.
    pub fn space(self, space: Space) -> Self {
        Self { space, ..self }
    }

    /// Decides the starting points, the blocks drawn and the inputs held out.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The effort of the encodes that judge the result: by default `fast`, or `normal` for a set.
    pub fn effort(self, effort: Effort) -> Self {
        Self { effort: Some(effort), ..self }
    }

    /// Fits to some of the inputs and judges on the others; a single input is cut in two.
    ///
    /// `open` gives the source at a path, several times over, or `None` to leave it out. `progress`
    /// gets the units of work done and their total.
    pub fn learn(
        &self,
        inputs: Vec<PathBuf>,
        open: impl Fn(&Path) -> Option<Source> + Sync,
        progress: impl Fn(usize, usize) + Sync,
    ) -> Result<Learned> {
        self.learn_from(inputs, &open, &progress)
    }

    fn learn_from(&self, mut inputs: Vec<PathBuf>, open: Opener, progress: Progress) -> Result<Learned> {
        self.check()?;
        inputs.sort();
        inputs.dedup();
        // An input that turned out unreadable only when it was to judge would waste the whole fit.
        if inputs.len() > 1 {
            inputs = tasks::map(inputs, |path| open(&path).map(|_| path)).into_iter().flatten().collect();
        }
        if inputs.len() > 1 {
            return self.fit_and_judge(inputs, open, progress);
        }
        let only = inputs.first().and_then(|path| open(path));
        let halves = only.ok_or_else(|| Error::format("there is nothing to learn from"))?.halves()?;
        let names = ["first half", "second half"].map(PathBuf::from);
        let open = |path: &Path| Some(halves[usize::from(path == names[1])].clone());
        self.fit_and_judge(names.to_vec(), &open, progress)
    }

    fn check(&self) -> Result<()> {
        let (count, most, block) = (self.count, Transform::MAX_MEMBERS, self.block()?);
        if !(1..=most).contains(&count) {
            return Err(Error::parameter(format!("the count must be from 1 to {most}, not {count}")));
        }
        if count > 1 && !block.suits_adaptive() {
            return Err(Error::parameter(format!("a set needs a size of 4, 8, 16, 32 or 64, not {block}")));
        }
        let like_the_result = if count > 1 { STANDARD_SET } else { "dct" };
        self.candidate(&like_the_result.parse()?).map(drop)
    }

    /// There are at least two inputs.
    fn fit_and_judge(&self, mut inputs: Vec<PathBuf>, open: Opener, progress: Progress) -> Result<Learned> {
        let mut random = Random(self.seed);
        let held_out = (inputs.len() / 4).clamp(1, MOST_HELD_OUT);
        let held_out: Vec<PathBuf> =
            (0..held_out).map(|_| inputs.remove(random.below(inputs.len()))).collect();

        let dct = self.candidate(&"dct".parse()?)?;
        let fitting = if self.count == 1 { single::units(inputs.len()) } else { set::units(inputs.len()) };
        let total = fitting + 3 * dct.steps.len() * held_out.len();
        let job = Job { learner: self, inputs: &inputs, open, progress, done: AtomicUsize::new(0), total };
        let (matrices, reference) = if self.count == 1 {
            let (matrix, karhunen_loeve) = single::fit(&job, self.size.unwrap_or(DEFAULT_SIZE))?;
            (vec![matrix], named("KLT", vec![karhunen_loeve])?)
        } else {
            (set::fit(&job)?, STANDARD_SET.parse()?)
        };
        let candidates =
            vec![dct, self.candidate(&named("learned", matrices.clone())?)?, self.candidate(&reference)?];
        Ok(Learned { matrices, ranking: job.rank(candidates, held_out)?, fitted: inputs.len() })
    }

    fn block(&self) -> Result<BlockSize> {
        match self.size {
            None if self.count > 1 => Ok(BlockSize::AUTO),
            size => BlockSize::new(size.unwrap_or(DEFAULT_SIZE)),
        }
    }

    fn candidate(&self, transform: &Transform) -> Result<Candidate> {
        let usual = if self.count == 1 { Effort::Fast } else { Effort::Normal };
        Candidate::new(transform, Some(self.block()?), self.effort.unwrap_or(usual))
    }
}

/// Takes blocks from an input, given its index and random numbers that are its own.
type Sampler<'a> = &'a (dyn Fn(usize, &Source, &mut Random) -> Result<Vec<Block>> + Sync);

impl Job<'_> {
    fn advance(&self) {
        (self.progress)(self.done.fetch_add(1, Ordering::Relaxed) + 1, self.total);
    }

    fn rank(&self, candidates: Vec<Candidate>, inputs: Vec<PathBuf>) -> Result<Ranking> {
        let mut failure = None;
        let study = Sweep::new(candidates, inputs).run(&mut Study::default(), self.open, |_, error| {
            failure = failure.take().or(error);
            self.advance();
        })?;
        failure.map_or_else(|| study.rank(Metric::Psnr), Err)
    }

    fn gather(&self, sample: Sampler) -> Result<Vec<Block>> {
        let seed = (Random(self.learner.seed).uniform() * (1_u64 << 52) as f64) as u64;
        let from = |(index, path): (usize, &PathBuf)| {
            cancel::check()?;
            let blocks =
                (self.open)(path).map(|source| sample(index, &source, &mut Random(seed + index as u64)));
            self.advance();
            blocks.unwrap_or(Ok(Vec::new())).map_err(|error| error.about(path.display()))
        };
        let by_input: Vec<Vec<Block>> =
            tasks::map(self.inputs.iter().enumerate(), from).into_iter().collect::<Result<_>>()?;
        Ok(by_input.into_iter().flatten().collect())
    }
}

fn named(name: &str, matrices: Vec<Matrix>) -> Result<Transform> {
    Spec::from_matrices(name, matrices).map(Transform::from)
}

/// The DCT, DST-VII, DCT-VIII, DST-II and two that lean hard to one end, as far as the space holds
/// them, and then random shapes.
fn starting_shape(index: usize, harmonics: usize, space: Space, seed: u64) -> Shape {
    let known = [
        [0.0; 4],
        [1.0, 0.0, 1.0, 0.0],
        [0.0, 1.0, 0.0, 1.0],
        [0.0, 0.0, 1.0, 1.0],
        [1.0, 0.0, 3.0, 0.0],
        [0.0, 1.0, 0.0, 3.0],
    ];
    let mut parameters = vec![0.0; Shape::EDGE_PARAMETERS + 2 * harmonics];
    match known.get(index).filter(|_| index == 0 || space == Space::Weighted) {
        Some(edges) => parameters[..edges.len()].copy_from_slice(edges),
        None => {
            let mut random = Random(seed.wrapping_add(index as u64));
            for indices in space.freedoms(parameters.len()) {
                // Higher harmonics get smaller amplitudes, which keeps a shape smooth.
                let reach = if indices[0] < Shape::EDGE_PARAMETERS { 1.5 } else { 2.0 / indices[0] as f64 };
                let value = reach * (2.0 * random.uniform() - 1.0);
                indices.iter().for_each(|&index| parameters[index] = value);
            }
        }
    }
    Shape::nearest(&parameters)
}
