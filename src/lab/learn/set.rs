//! A set for effort `normal`, fitted to the prediction residuals that the encoder really sees.
//!
//! Each round encodes the inputs with the set so far. On those residuals it then alternates between
//! giving each block its best members and fitting each member to the blocks that it was given.
//! The DCT stays first, and the others end up in order of use: early members are the cheapest to
//! name, and the only ones that a quick search tries.

use super::block::{Block, Set};
use super::{Job, STEPS, named, starting_shape};
use crate::encode::FileContent;
use crate::encode::adaptive::{self, ResidualBlock};
use crate::lab::random::Random;
use crate::lab::source::Source;
use crate::matrix::{Matrix, Shape, Spec};
use crate::order::sort_by_key;
use crate::{Effort, Encoder, Picture, Result, Step, tasks};

const ROUNDS: usize = 3;
const ALTERNATIONS: usize = 4;

/// With fewer inputs than this, a round codes each at several steps.
const ENCODES: usize = 128;

/// Samples kept from all the inputs together in one round.
const SAMPLES: usize = 1 << 24;

/// Few, because each costs two bytes for each matrix in every file.
const MOST_HARMONICS: usize = 3;

/// A set this large has the identity, which suits text and lines, and which no shape reaches.
const COUNT_WITH_IDENTITY: usize = 5;

/// The start of a video that is coded: a key frame and one GOP of predicted frames.
const MOST_FRAMES: usize = 17;

/// A residual's knee is this share of its quantiser step.
const KNEE: f32 = 0.27;

/// How often [`fit`] reports progress.
pub(super) fn units(inputs: usize) -> usize {
    ROUNDS * (inputs + ALTERNATIONS)
}

/// One member at every size.
enum Member {
    Fixed(Spec),
    Fitted(Vec<Shape>),
}

pub(super) fn fit(job: &Job) -> Result<Vec<Matrix>> {
    let (learner, block) = (job.learner, job.learner.block()?);
    let sizes = block.sides();
    let start = |index: usize| match index {
        0 => "dct".parse().map(Member::Fixed),
        _ if index + 1 == learner.count && learner.count >= COUNT_WITH_IDENTITY => {
            "identity".parse().map(Member::Fixed)
        }
        _ => {
            let shape = |size: &usize| {
                starting_shape(index, (size / 4).min(MOST_HARMONICS), learner.space, learner.seed)
            };
            Ok(Member::Fitted(sizes.iter().map(shape).collect()))
        }
    };
    let mut members = (0..learner.count).map(start).collect::<Result<Vec<_>>>()?;
    for round in 0..ROUNDS {
        let transform = named("learned", matrices(&members, &sizes)?)?;
        let encoder =
            Encoder::new().transform(transform).block(block).effort(Effort::Normal).tune(crate::Tune::Psnr);
        let mut blocks = job.gather(&|index, source, random| {
            let count = (ENCODES / job.inputs.len()).clamp(1, STEPS.len());
            let steps: Vec<f64> = (0..count).map(|at| STEPS[(index + round + at) % STEPS.len()]).collect();
            residuals(source, &encoder, &steps, SAMPLES / job.inputs.len(), random)
        })?;
        for _ in 0..ALTERNATIONS {
            let set = Set::new(&matrices(&members, &sizes)?);
            set.assign(&mut blocks);
            tasks::map(members.iter_mut().enumerate(), |(index, member)| {
                let Member::Fitted(shapes) = member else { return };
                tasks::map(shapes.iter_mut().zip(&sizes), |(shape, &size)| {
                    let vectors = set.vectors(&blocks, size, index);
                    if vectors.are_enough() {
                        *shape = vectors.refit(shape, learner.space);
                    }
                });
            });
            job.advance();
        }
        members = in_order_of_use(members, &blocks);
    }
    matrices(&members, &sizes)
}

fn matrices(members: &[Member], sizes: &[usize]) -> Result<Vec<Matrix>> {
    let of_size = |(at, &size): (usize, &usize)| {
        members.iter().map(move |member| match member {
            Member::Fixed(spec) => spec.matrix(size),
            Member::Fitted(shapes) => shapes[at].matrix(size),
        })
    };
    sizes.iter().enumerate().flat_map(of_size).collect()
}

fn in_order_of_use(members: Vec<Member>, blocks: &[Block]) -> Vec<Member> {
    let uses =
        |index: usize| blocks.iter().flat_map(|block| block.members).filter(|&used| used == index).count();
    let mut numbered: Vec<_> = members.into_iter().enumerate().collect();
    sort_by_key(&mut numbered[1..], |&(index, _)| std::cmp::Reverse(uses(index)));
    numbered.into_iter().map(|(_, member)| member).collect()
}

/// The luma blocks that have coefficients, thinned out if the source has more than `samples`.
fn residuals(
    source: &Source,
    encoder: &Encoder,
    steps: &[f64],
    samples: usize,
    random: &mut Random,
) -> Result<Vec<Block>> {
    let frames: Vec<Picture> = source.frames()?.take(MOST_FRAMES).collect::<Result<_>>()?;
    let setup = encoder.setup(source.description.clone(), FileContent::Unknown)?;
    let mut found = Vec::new();
    for &step in steps {
        found.extend(adaptive::residuals(&setup, &frames, Step::new(step)?)?);
    }
    let total: usize = found.iter().map(|block| block.samples.len()).sum();
    let in_steps = |block: ResidualBlock| Block {
        sides: [block.width, block.height],
        members: block.matrices.map(usize::from),
        samples: block.samples.iter().map(|&sample| f32::from(sample) * KNEE / block.knee as f32).collect(),
    };
    Ok(found.into_iter().filter(|_| random.below(total) < samples).map(in_steps).collect())
}
