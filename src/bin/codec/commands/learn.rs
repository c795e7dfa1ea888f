//! `codec learn`: fit generating values to pictures.

use std::path::PathBuf;

use orthocodec::Effort;
use orthocodec::lab::{Learner, Space};

use crate::failure::Outcome;
use crate::messages;
use crate::output::{self, Clobber};
use crate::sources::Sources;

/// Fit a matrix, or a set of them, to your pictures or videos, and judge it by real encodes
#[derive(clap::Args)]
#[command(after_help = "Example:
  codec learn scans/ --size 8 --out scans.json
  codec encode --effort fast --transform file:scans.json page.png page.ortho")]
pub struct Arguments {
    #[command(flatten)]
    sources: Sources,

    /// Where to write the nodes and weights, for --transform file:PATH
    #[arg(long, short, value_name = "FILE.json")]
    out: PathBuf,

    /// The block size [default: 8, or for a set every size from 4 to 64]
    #[arg(long, value_name = "N")]
    size: Option<usize>,

    /// Matrices of each size, up to 8. Two or more make a set for efforts normal and best, with the DCT first
    #[arg(long, value_name = "K", default_value_t = 1)]
    count: usize,

    /// What is free: the paper's values, or all nodes and weights
    #[arg(long, value_name = "values|weighted", default_value_t)]
    space: Space,

    /// The effort of the encodes that judge the result [default: fast, or normal for a set]
    #[arg(long, value_name = "fast|quick|normal|best")]
    effort: Option<Effort>,

    /// Decides the starting points, the blocks drawn and the inputs held out
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    #[command(flatten)]
    clobber: Clobber,
}

pub fn run(arguments: Arguments) -> Outcome {
    let Arguments { sources, out, size, count, space, effort, seed, clobber } = arguments;
    let inputs = sources.list()?;
    let json = clobber.create(&out)?;
    let mut learner = Learner::new().count(count).space(space).seed(seed);
    if let Some(size) = size {
        learner = learner.size(size);
    }
    if let Some(effort) = effort {
        learner = learner.effort(effort);
    }
    let bar = messages::progress(Some(1), "steps");
    let progress = |done: usize, total: usize| {
        bar.set_length(total as u64);
        bar.set_position(done as u64);
    };
    let learned = learner.learn(inputs, |path| sources.open(path), progress)?;
    drop(bar);
    json.save(learned.to_json())?;
    if out == *"-" {
        messages::note(learned.to_string().trim_end());
    } else {
        output::print(learned.to_string())?;
    }
    sources.finish(0)
}
