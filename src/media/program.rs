//! Other programs on the PATH: running them, and saying why that failed.

use std::fs;
use std::io;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use super::scratch::Scratch;
use crate::{Error, Result};

/// A program, and the packages that have it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Program<'a> {
    pub name: &'a str,
    pub debian: &'a str,
    pub homebrew: &'a str,
}

impl Program<'_> {
    /// Runs it to its end in a folder. A failure shows what it said.
    pub fn run<'a>(self, words: impl IntoIterator<Item = &'a str>, folder: &Path) -> Result<Output> {
        let started = Command::new(self.name).args(words).current_dir(folder).stdin(Stdio::null()).output();
        let output = started.map_err(|error| self.not_started(&error))?;
        if output.status.success() {
            return Ok(output);
        }
        let said = if output.stderr.is_empty() { &output.stdout } else { &output.stderr };
        let cause = digest(String::from_utf8_lossy(said).lines());
        Err(io::Error::other(format!("{} failed ({}): {cause}", self.name, output.status)).into())
    }

    pub fn not_started(self, error: &io::Error) -> Error {
        let Self { name, debian, homebrew } = self;
        Error::from(io::Error::other(match error.kind() {
            io::ErrorKind::NotFound => format!(
                "{name} is not on the PATH; install it with `apt install {debian}` or `brew install {homebrew}`"
            ),
            _ => format!("{name} cannot be started: {error}"),
        }))
    }
}

/// A program's messages as one line. The cause may be among the first or the last, so both are kept.
pub(super) fn digest<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    const AT_EACH_END: usize = 4;
    let shown = |line: &str| line.trim().chars().filter(|c| !c.is_control()).take(300).collect::<String>();
    let mut lines: Vec<String> = lines.map(shown).filter(|line| !line.is_empty()).collect();
    lines.dedup();
    if lines.len() > 2 * AT_EACH_END + 1 {
        lines.splice(AT_EACH_END..lines.len() - AT_EACH_END, ["...".to_owned()]);
    }
    lines.join(" | ")
}

/// Whether pictures of rare kinds may be handed to other programs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Programs {
    Never,
    Installed,
}

impl Programs {
    /// Runs a program in a folder where the file is called `name`, and gives that folder.
    pub fn convert(
        self,
        kind: &str,
        program: Program,
        words: &str,
        name: &str,
        file: &[u8],
    ) -> Result<Scratch> {
        if self == Self::Never {
            return Err(Error::format(format!("{kind} needs {}; convert it to PNG first", program.name)));
        }
        let scratch = Scratch::new().map_err(|error| Error::from(error).about("the temporary folder"))?;
        fs::write(scratch.path().join(name), file)?;
        program
            .run(words.split(' '), scratch.path())
            .map_err(|error| error.about(format_args!("reading {kind}")))?;
        Ok(scratch)
    }
}
