//! `codec completions`: a shell's completion script.

use clap::CommandFactory;

use crate::failure::Outcome;
use crate::{Invocation, output};

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:
  codec completions bash > ~/.local/share/bash-completion/completions/codec")]
pub struct Arguments {
    /// The shell that will load the script
    shell: clap_complete::Shell,
}

pub fn run(arguments: Arguments) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Invocation::command(), "codec", &mut script);
    output::print(script)
}
