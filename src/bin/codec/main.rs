//! The `codec` command: arguments, files, progress and messages around the library.

mod batch;
mod cleaning;
mod clip_writer;
mod commands;
mod depth;
mod destination;
mod failure;
mod folders;
mod framing;
mod input;
#[path = "../../json.rs"]
mod json;
mod messages;
mod numbered;
mod output;
mod platform;
mod raw;
mod sources;
mod span;
mod staging;
mod summary;
mod threads;
mod video;

use std::num::NonZeroU16;
use std::process::ExitCode;

use clap::Parser;

use crate::commands::Command;
use crate::failure::{About, Outcome};

/// Generate orthogonal transforms, compress pictures and video with them, and compare the results.
#[derive(Parser)]
#[command(name = "codec", version, max_term_width = 110, after_help = EXAMPLE)]
struct Invocation {
    #[command(subcommand)]
    command: Command,

    /// Use this many threads [default: one per core]
    #[arg(long, global = true, value_name = "N", help_heading = "General")]
    threads: Option<NonZeroU16>,

    /// Show no progress and no summary; warnings and errors still appear
    #[arg(long, short, global = true, help_heading = "General")]
    quiet: bool,
}

const EXAMPLE: &str = "Example:
  codec encode --transform dtt photo.png photo.ortho
  codec decode photo.ortho decoded.png";

fn main() -> ExitCode {
    // Once glibc has freed so large a block, it keeps smaller ones for reuse, and they cost no page faults again.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(4 << 20)));
    match run(Invocation::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}

fn run(invocation: Invocation) -> Outcome {
    messages::set_quiet(invocation.quiet);
    if let Some(count) = invocation.threads {
        threads::start(threads::within_reason(count.get().into()))
            .map_err(std::io::Error::other)
            .about("--threads")?;
    }
    invocation.command.run()
}
