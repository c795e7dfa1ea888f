//! One matrix for effort `fast`, fitted to luma blocks, and for video to what motion leaves of them.

use super::block::{Block, Set};
use super::{Job, STEPS, named, starting_shape};
use crate::dsp::colour::load_picture;
use crate::dsp::cpu::Cpu;
use crate::lab::Candidate;
use crate::lab::random::Random;
use crate::lab::source::Source;
use crate::matrix::{Matrix, Shape};
use crate::picture::{FRACTION_BITS, Geometry, Plane};
use crate::{Effort, Error, Picture, Result, Step, tasks};

/// Samples drawn from all the inputs together. A fit has a few dozen unknowns at most.
const SAMPLES: usize = 1 << 21;

const STARTS: usize = 10;

/// A block's rows and columns use the same matrix, so the fit is repeated with the last result in
/// the other direction.
const REFITS: usize = 3;

const MOST_HARMONICS: usize = 15;

/// The most inputs, and the steps, of the real encodes that choose among the finalists.
const TRIAL_INPUTS: usize = 6;
const TRIAL_STEPS: [f64; 3] = [9.0, 28.0, 86.0];

/// In pixels each way.
const MOTION_RANGE: usize = 4;

/// How often [`fit`] reports progress.
pub(super) fn units(inputs: usize) -> usize {
    let trials = inputs.div_ceil(inputs.div_ceil(TRIAL_INPUTS)) * TRIAL_STEPS.len();
    inputs + STARTS + REFITS + (STARTS + 2) * trials
}

/// The fitted matrix, and the Karhunen-Loeve transform of the same blocks.
pub(super) fn fit(job: &Job, size: usize) -> Result<(Matrix, Matrix)> {
    let share = (SAMPLES / job.inputs.len() / (size * size)).max(1);
    let blocks = job.gather(&|_, source, random| sample(source, size, share, random))?;
    let vectors =
        |shape: &Shape| shape.matrix(size).map(|matrix| Set::new(&[matrix]).vectors(&blocks, size, 0));
    let first = vectors(&Shape::default())?;
    if !first.are_enough() {
        return Err(Error::format(format!(
            "the inputs have too few {size} x {size} blocks with detail to learn from"
        )));
    }
    let from_start = |index: usize| {
        let space = job.learner.space;
        let shape =
            first.fit(&starting_shape(index, (size - 1).min(MOST_HARMONICS), space, job.learner.seed), space);
        job.advance();
        (first.cost(&shape), shape)
    };
    let found: Vec<(f64, Shape)> = tasks::map(0..STARTS, from_start);
    let best = found.iter().min_by(|a, b| a.0.total_cmp(&b.0));
    let mut refined = best.map(|(_, shape)| shape.clone()).unwrap_or_default();
    for _ in 0..REFITS {
        refined = vectors(&refined)?.refit(&refined, job.learner.space);
        job.advance();
    }
    let shapes = [Shape::default(), refined].into_iter().chain(found.into_iter().map(|(_, shape)| shape));
    let finalists: Vec<Matrix> = shapes.filter_map(|shape| shape.matrix(size).ok()).collect();
    Ok((winner(job, finalists)?, first.karhunen_loeve()?))
}

/// The estimate can favour the wrong minimum, so real encodes of a few fitted inputs decide. The
/// first finalist is the DCT.
fn winner(job: &Job, mut finalists: Vec<Matrix>) -> Result<Matrix> {
    let steps = TRIAL_STEPS.map(Step::nearest);
    let candidate = |(index, matrix): (usize, &Matrix)| {
        let transform = named(&index.to_string(), vec![matrix.clone()])?;
        Ok(Candidate::new(&transform, None, Effort::Fast)?.steps(&steps))
    };
    let candidates = finalists.iter().enumerate().map(candidate).collect::<Result<_>>()?;
    let inputs = job.inputs.iter().step_by(job.inputs.len().div_ceil(TRIAL_INPUTS)).cloned().collect();
    let ranking = job.rank(candidates, inputs)?;
    let rates = ranking.entries.iter().map(|entry| entry.bd_rate.unwrap_or(f64::MAX)).enumerate();
    Ok(finalists.swap_remove(rates.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)))
}

/// About `count` blocks from the grid that the encoder uses.
fn sample(source: &Source, size: usize, count: usize, random: &mut Random) -> Result<Vec<Block>> {
    let (across, down) = (source.description.width / size, source.description.height / size);
    let chance = count as f64 / (across as f64 * down as f64 * source.frames as f64);
    let mut blocks = Vec::new();
    let mut previous: Option<Plane> = None;
    for frame in source.frames()? {
        let plane = luma(&frame?);
        for (x, y) in (0..across * down).map(|index| (index % across * size, index / across * size)) {
            if random.uniform() < chance {
                let mut samples: Vec<i32> = cut(&plane, x, y, size).collect();
                if let Some(previous) = &previous {
                    subtract_best_match(&mut samples, previous, x, y, size);
                }
                let scale =
                    1.0 / (STEPS[random.below(STEPS.len())] as f32 * f32::from(1_u8 << FRACTION_BITS));
                let samples = samples.iter().map(|&sample| sample as f32 * scale).collect();
                blocks.push(Block { sides: [size; 2], members: [0; 2], samples });
            }
        }
        previous = Some(plane);
    }
    Ok(blocks)
}

fn luma(picture: &Picture) -> Plane {
    load_picture(
        Cpu::current(),
        &Geometry::new(picture.width(), picture.height(), picture.format()),
        picture,
        1,
    )
    .swap_remove(0)
}

fn cut(plane: &Plane, x: usize, y: usize, size: usize) -> impl Iterator<Item = i32> {
    (y..y + size).flat_map(move |row| &plane.row(row)[x..x + size]).map(|&sample| sample.into())
}

fn subtract_best_match(samples: &mut [i32], previous: &Plane, x: usize, y: usize, size: usize) {
    let near =
        |at: usize, extent: usize| at.saturating_sub(MOTION_RANGE)..=(at + MOTION_RANGE).min(extent - size);
    let places = near(y, previous.height).flat_map(|y| near(x, previous.width).map(move |x| (x, y)));
    let distance = |&(x, y): &(usize, usize)| {
        cut(previous, x, y, size).zip(&*samples).map(|(a, &b)| a.abs_diff(b)).sum::<u32>()
    };
    let (x, y) = places.min_by_key(distance).unwrap_or((x, y));
    samples.iter_mut().zip(cut(previous, x, y, size)).for_each(|(sample, reference)| *sample -= reference);
}
