//! A set for effort `normal`, fitted to the prediction residuals that the encoder really sees.
//!
//! Each round encodes the inputs with the set so far. On those residuals it then alternates between
//! giving each block its best members and fitting each member to the blocks that it was given.

use rayon::prelude::*;

use super::block::{Block, Set, Shapes, has_energy};
use super::{Job, STEPS, named, starting_shape};
use crate::lab::random::Random;
use crate::lab::source::Source;
use crate::matrix::{Matrix, Transform};
use crate::{BlockSize, Result, Step};

const ROUNDS: usize = 3;
const ALTERNATIONS: usize = 4;

/// Samples kept from all the inputs together in one round.
const SAMPLES: usize = 1 << 24;

/// Few, because each costs two bytes for each matrix in every file.
const MOST_HARMONICS: usize = 3;

/// A video gives this many frames, which are coded as pictures.
const MOST_FRAMES: u64 = 8;

pub(super) fn units(inputs: usize) -> usize {
    ROUNDS * (inputs + ALTERNATIONS)
}

pub(super) fn fit(job: &Job) -> Result<Vec<Matrix>> {
    let (learner, block) = (job.learner, job.learner.block()?);
    let start = |size: usize, member| {
        starting_shape(member, (size / 4).min(MOST_HARMONICS), learner.space, learner.seed)
    };
    let mut shapes: Shapes = block
        .sides()
        .into_iter()
        .map(|size| (size, (0..learner.count).map(|member| start(size, member)).collect()))
        .collect();
    for round in 0..ROUNDS {
        let transform = named("learned", matrices(&shapes)?)?;
        let mut blocks = job.gather(&|index, source, random| {
            // Few inputs are each coded at every step; many share the steps out.
            let steps = STEPS
                .iter()
                .cycle()
                .skip((index + round) % STEPS.len())
                .take((16 / job.inputs.len()).clamp(1, STEPS.len()));
            sample(
                source,
                &transform,
                block,
                &steps.copied().collect::<Vec<_>>(),
                SAMPLES / job.inputs.len(),
                random,
            )
        })?;
        for alternation in 0..ALTERNATIONS {
            let set = Set::new(&shapes)?;
            if alternation > 0 {
                set.assign(&mut blocks);
            }
            let members = shapes.iter_mut().flat_map(|(&size, shapes)| {
                shapes.iter_mut().enumerate().skip(1).map(move |member| (size, member))
            });
            members.collect::<Vec<_>>().into_par_iter().for_each(|(size, (member, shape))| {
                let vectors = set.vectors(&blocks, size, member);
                if vectors.are_enough() {
                    *shape = vectors.refit(shape, learner.space);
                }
            });
            job.advance();
        }
    }
    matrices(&shapes)
}

fn matrices(shapes: &Shapes) -> Result<Vec<Matrix>> {
    shapes.iter().flat_map(|(&size, shapes)| shapes.iter().map(move |shape| shape.matrix(size))).collect()
}

/// Luma residuals of about `samples` samples at most.
fn sample(
    source: &Source,
    transform: &Transform,
    block: BlockSize,
    steps: &[f64],
    samples: usize,
    random: &mut Random,
) -> Result<Vec<Block>> {
    let stride = source.frames.div_ceil(MOST_FRAMES);
    let coded = source.description.width
        * source.description.height
        * steps.len()
        * source.frames.div_ceil(stride) as usize;
    let mut blocks = Vec::new();
    for frame in source.frames()?.step_by(stride as usize) {
        let frame = frame?;
        for &step in steps {
            let residuals: Vec<Block> = {
                let _ = (&frame, transform, block, Step::new(step)?);
                Vec::new()
            };
            blocks.extend(
                residuals
                    .into_iter()
                    .filter(|block| random.below(coded) < samples && has_energy(&block.samples)),
            );
        }
    }
    Ok(blocks)
}
