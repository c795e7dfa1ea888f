//! The library's error: a kind to act on and a message to show.

use std::fmt::{self, Display};
use std::io;

/// The result of anything in this library that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Whose problem an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Reading or writing failed.
    Io,
    /// The data is damaged, cut short or of a kind that is not supported.
    Format,
    /// The caller asked for something that cannot be done.
    Parameter,
    /// The data is larger than a limit allows.
    Limit,
    /// The caller stopped the work, through a [`Cancellation`](crate::Cancellation).
    Cancelled,
}

/// The setting that would get past an [`Error`], for a program to name in its own words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remedy {
    /// Raise [`Limits::pixels`](crate::Limits::pixels).
    MorePixels,
    /// Choose effort `fast`.
    FastEffort,
    /// Choose an effort above `fast`.
    HigherEffort,
    /// Choose the lossless target.
    Lossless,
    /// Aim at a size or a quality, in place of a bitrate.
    SizeOrQuality,
    /// Choose a target that takes one pass: a quality, a step or a bitrate.
    OnePassTarget,
    /// Take the JPEG file that it holds, with [`Decoder::read_jpeg`](crate::Decoder::read_jpeg).
    JpegFile,
}

/// A failure. Its message names the cause and, where there is one, the way out.
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    io_kind: Option<io::ErrorKind>,
    remedy: Option<Remedy>,
}

impl Error {
    /// Whose problem this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The operating system's reason, for an error of kind [`ErrorKind::Io`].
    pub fn io_kind(&self) -> Option<io::ErrorKind> {
        self.io_kind
    }

    /// The setting to change, where one is to blame.
    pub fn remedy(&self) -> Option<Remedy> {
        self.remedy
    }

    pub(crate) fn with_remedy(self, remedy: Remedy) -> Self {
        Self { remedy: Some(remedy), ..self }
    }

    pub(crate) fn format(message: impl Display) -> Self {
        Self::new(ErrorKind::Format, message)
    }

    pub(crate) fn parameter(message: impl Display) -> Self {
        Self::new(ErrorKind::Parameter, message)
    }

    pub(crate) fn limit(message: impl Display) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "the work was cancelled")
    }

    /// Puts the file, SPEC or frame that the error is about in front of its message.
    pub(crate) fn about(mut self, subject: impl Display) -> Self {
        self.message = format!("{subject}: {}", self.message);
        self
    }

    fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self { kind, message: message.to_string(), io_kind: None, remedy: None }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self { io_kind: Some(error.kind()), ..Self::new(ErrorKind::Io, error) }
    }
}

pub(crate) fn damaged(cause: impl Display) -> Error {
    Error::format(format!("the file is damaged: {}", cause.to_string().trim_end()))
}

pub(crate) fn cut_short() -> Error {
    Error::format("the file is cut short")
}

pub(crate) fn made_by_newer(sign: impl Display) -> Error {
    Error::format(format!("the file was made by a newer codec: {sign}; upgrade to read it"))
}
