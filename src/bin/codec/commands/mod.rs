//! The commands, one file each.

mod completions;
mod decode;
mod encode;
mod info;

use crate::failure::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    Encode(encode::Arguments),
    Decode(decode::Arguments),
    Info(info::Arguments),
    Completions(completions::Arguments),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Encode(arguments) => encode::run(arguments),
            Self::Decode(arguments) => decode::run(arguments),
            Self::Info(arguments) => info::run(arguments),
            Self::Completions(arguments) => completions::run(arguments),
        }
    }
}
