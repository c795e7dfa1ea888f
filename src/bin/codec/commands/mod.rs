//! The commands, one file each.

mod apply;
mod approximate;
mod compare;
mod completions;
mod decode;
mod desktop;
mod encode;
mod explain;
mod info;
mod learn;
mod matrix;
mod metrics;
mod report;
mod verify;
mod view;

use crate::failure::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    Encode(encode::Arguments),
    Decode(decode::Arguments),
    View(view::Arguments),
    Info(info::Arguments),
    Verify(verify::Arguments),
    Compare(Box<compare::Arguments>),
    Report(report::Arguments),
    Metrics(metrics::Arguments),
    Explain(explain::Arguments),
    Matrix(matrix::Arguments),
    Approximate(approximate::Arguments),
    Apply(apply::Arguments),
    Learn(learn::Arguments),
    Desktop(desktop::Arguments),
    Completions(completions::Arguments),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Encode(arguments) => encode::run(arguments),
            Self::Decode(arguments) => decode::run(arguments),
            Self::View(arguments) => view::run(arguments),
            Self::Info(arguments) => info::run(arguments),
            Self::Verify(arguments) => verify::run(arguments),
            Self::Compare(arguments) => compare::run(*arguments),
            Self::Report(arguments) => report::run(arguments),
            Self::Metrics(arguments) => metrics::run(arguments),
            Self::Explain(arguments) => explain::run(arguments),
            Self::Matrix(arguments) => matrix::run(arguments),
            Self::Approximate(arguments) => approximate::run(arguments),
            Self::Apply(arguments) => apply::run(arguments),
            Self::Learn(arguments) => learn::run(arguments),
            Self::Desktop(arguments) => desktop::run(arguments),
            Self::Completions(arguments) => completions::run(arguments),
        }
    }
}
