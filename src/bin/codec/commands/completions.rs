//! `codec completions`: a shell's completion script.

use clap::{Arg, CommandFactory};

use crate::failure::Outcome;
use crate::{Invocation, output};

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:
  source <(codec completions bash)")]
pub struct Arguments {
    /// The shell that will load the script
    shell: clap_complete::Shell,
}

pub fn run(arguments: Arguments) -> Outcome {
    let mut command = Invocation::command().mut_subcommands(|command| command.mut_args(offer_words));
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "codec", &mut script);
    output::print(script)
}

/// Has a flag whose help shows `fast|normal|best` complete to those words rather than to file names.
/// The library parses them, so clap does not know them otherwise.
fn offer_words(flag: Arg) -> Arg {
    let Some([shown]) = flag.get_value_names() else { return flag };
    let has_placeholder = shown.contains(char::is_uppercase);
    if has_placeholder || !shown.contains('|') {
        return flag;
    }
    // clap takes only words that live as long as the program.
    let words: &'static str = shown.trim_end_matches(",...").to_owned().leak();
    flag.value_parser(words.split('|').collect::<Vec<_>>())
}
