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

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

pub use evidence::Learned;

use super::random::Random;
use super::{Candidate, Metric, Opener, Ranking, Source, Study, Sweep};
use crate::matrix::{Matrix, Shape, Spec, Transform};
use crate::{BlockSize, Effort, Error, Result};
use block::Block;

/// The quantiser steps that a fit spreads its blocks over.
const STEPS: [f64; 4] = [12.0, 19.0, 30.0, 48.0];

/// A quarter of the inputs is held out, up to this many.
const MOST_HELD_OUT: usize = 24;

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

/// Learns one matrix, or a set for the encoder to choose from.
///
/// ```no_run
/// use orthocodec::lab::Learner;
/// use orthocodec::media;
///
/// let open = |path: &std::path::Path| media::open(path).ok().map(Into::into);
/// let learned = Learner::new().size(8).learn(vec!["a.png".into(), "b.png".into()], &open, &|_, _| {})?;
/// println!("{learned}");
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

/// A fit in progress.
struct Job<'a> {
    learner: &'a Learner,
    inputs: &'a [PathBuf],
    open: Opener<'a>,
    progress: &'a (dyn Fn(usize, usize) + Sync),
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
    /// `progress` gets the units of work done and their total.
    pub fn learn(
        &self,
        mut inputs: Vec<PathBuf>,
        open: Opener,
        progress: &(dyn Fn(usize, usize) + Sync),
    ) -> Result<Learned> {
        if !(1..=Transform::MAX_MEMBERS).contains(&self.count) {
            return Err(Error::parameter(format!(
                "the count must be from 1 to {}, not {}",
                Transform::MAX_MEMBERS,
                self.count
            )));
        }
        let dct = self.candidate(&"dct".parse()?)?;
        let standard_set = (self.count > 1).then(|| self.candidate(&"dct+dst7+dct8".parse()?)).transpose()?;
        inputs.sort();
        inputs.dedup();
        if let [only] = &inputs[..] {
            let halves =
                open(only).ok_or_else(|| Error::format("there is nothing to learn from"))?.halves()?;
            let names = ["first half", "second half"].map(PathBuf::from);
            let open = |path: &Path| Some(halves[usize::from(path == names[1])].clone());
            return self.learn(names.to_vec(), &open, progress);
        }
        let mut random = Random(self.seed);
        let held_out = (inputs.len() / 4).clamp(1, MOST_HELD_OUT).min(inputs.len());
        let held_out: Vec<PathBuf> =
            (0..held_out).map(|_| inputs.remove(random.below(inputs.len()))).collect();
        if inputs.is_empty() {
            return Err(Error::parameter("there is nothing to learn from"));
        }

        let fitting = if self.count == 1 { single::units(inputs.len()) } else { set::units(inputs.len()) };
        let total = fitting + 3 * dct.steps.len() * held_out.len();
        let job = Job { learner: self, inputs: &inputs, open, progress, done: AtomicUsize::new(0), total };
        let (matrices, reference) = match standard_set {
            Some(reference) => (set::fit(&job)?, reference),
            None => {
                let (matrix, karhunen_loeve) = single::fit(&job, self.size.unwrap_or(8))?;
                (vec![matrix], self.candidate(&named("KLT", vec![karhunen_loeve])?)?)
            }
        };
        let candidates = vec![dct, self.candidate(&named("learned", matrices.clone())?)?, reference];
        Ok(Learned { matrices, ranking: job.rank(candidates, held_out)?, fitted: inputs.len() })
    }

    fn block(&self) -> Result<BlockSize> {
        self.size.or((self.count == 1).then_some(8)).map_or(Ok(BlockSize::AUTO), BlockSize::new)
    }

    fn candidate(&self, transform: &Transform) -> Result<Candidate> {
        let usual = if self.count == 1 { Effort::Fast } else { Effort::Normal };
        Candidate::new(transform, Some(self.block()?), self.effort.unwrap_or(usual))
    }
}

/// Takes blocks from the input with a number, by random numbers of its own.
type Sampler<'a> = &'a (dyn Fn(usize, &Source, &mut Random) -> Result<Vec<Block>> + Sync);

impl Job<'_> {
    fn advance(&self) {
        (self.progress)(self.done.fetch_add(1, Ordering::Relaxed) + 1, self.total);
    }

    fn rank(&self, candidates: Vec<Candidate>, inputs: Vec<PathBuf>) -> Result<Ranking> {
        let (mut study, mut failure) = (Study::default(), None);
        Sweep::new(candidates, inputs).run(&mut study, self.open, &mut |_, error| {
            failure = failure.take().or(error);
            self.advance();
        })?;
        failure.map_or_else(|| study.rank(Metric::Psnr), Err)
    }

    fn gather(&self, sample: Sampler) -> Result<Vec<Block>> {
        let seed = Random(self.learner.seed).below(1 << 52) as u64;
        let from = |(index, path): (usize, &PathBuf)| {
            let blocks =
                (self.open)(path).map(|source| sample(index, &source, &mut Random(seed + index as u64)));
            self.advance();
            blocks.unwrap_or(Ok(Vec::new())).map_err(|error| error.about(path.display()))
        };
        let by_input: Vec<Vec<Block>> =
            self.inputs.par_iter().enumerate().map(from).collect::<Result<_>>()?;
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

impl FromStr for Space {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found = [Self::Values, Self::Weighted]
            .into_iter()
            .find(|space| space.to_string().eq_ignore_ascii_case(text));
        found.ok_or_else(|| Error::parameter(format!("the space must be values or weighted, not '{text}'")))
    }
}

impl fmt::Display for Space {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Values { "values" } else { "weighted" })
    }
}
