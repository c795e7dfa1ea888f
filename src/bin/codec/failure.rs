//! Why a command stopped, and the exit status that says so.

use std::fmt::{self, Display};
use std::io;
use std::process::ExitCode;

use orthocodec::{ErrorKind, Remedy};

use crate::messages;

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// The work could not be done. Exit status 1.
    Failed(String),
    /// The arguments make no sense. Exit status 2.
    Misuse(String),
    /// Whoever was reading the output has stopped, as `head` does. Nothing is wrong.
    ClosedPipe,
    /// With `--update`, there is nothing to do for this file. Nothing is wrong.
    UpToDate,
}

impl Failure {
    pub fn failed(message: impl Display) -> Self {
        Self::Failed(message.to_string())
    }

    pub fn misuse(message: impl Display) -> Self {
        Self::Misuse(message.to_string())
    }

    /// Tells the user, and gives the exit status.
    pub fn report(self) -> ExitCode {
        let status = match self {
            Self::Failed(_) => 1,
            Self::Misuse(_) => 2,
            Self::ClosedPipe | Self::UpToDate => return ExitCode::SUCCESS,
        };
        messages::error(self);
        ExitCode::from(status)
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Failed(message) | Self::Misuse(message) => f.write_str(message),
            Self::ClosedPipe => f.write_str("the pipe was closed"),
            Self::UpToDate => f.write_str("it is up to date"),
        }
    }
}

impl From<orthocodec::Error> for Failure {
    fn from(error: orthocodec::Error) -> Self {
        match (error.kind(), error.io_kind()) {
            (_, Some(io::ErrorKind::BrokenPipe)) => Self::ClosedPipe,
            (ErrorKind::Parameter, _) => Self::Misuse(explain(&error)),
            _ => Self::Failed(explain(&error)),
        }
    }
}

/// The library's message, and the flags that get past it.
fn explain(error: &orthocodec::Error) -> String {
    let way_out = match error.remedy() {
        Some(Remedy::MorePixels) => "raise it with --max-pixels",
        Some(Remedy::FastEffort) => "use --effort fast",
        Some(Remedy::HigherEffort) => "use --effort quick, normal or best",
        Some(Remedy::Lossless) => "use --lossless for more",
        Some(Remedy::SizeOrQuality) => "use --size or --quality in place of --bitrate",
        Some(Remedy::OnePassTarget) => "give a file, or for a pipe use --quality, --step or --bitrate",
        Some(Remedy::JpegFile) => "decode it to jpg",
        _ => return error.to_string(),
    };
    format!("{error}; {way_out}")
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        orthocodec::Error::from(error).into()
    }
}

/// Names the file or flag that an error is about.
pub trait About<T> {
    fn about(self, subject: impl Display) -> Outcome<T>;
}

impl<T, E: Into<Failure>> About<T> for Result<T, E> {
    fn about(self, subject: impl Display) -> Outcome<T> {
        self.map_err(|error| match error.into() {
            Failure::Failed(message) => Failure::Failed(format!("{subject}: {message}")),
            Failure::Misuse(message) => Failure::Misuse(format!("{subject}: {message}")),
            other => other,
        })
    }
}
