//! The library's errors as Python's exceptions.

use std::io;
use std::str::FromStr;

use orthocodec::{Error, ErrorKind, Remedy};
use pyo3::exceptions::PyValueError;
use pyo3::{PyErr, PyResult, create_exception};

create_exception!(orthocodec, FormatError, PyValueError, "The data is damaged, cut short or not supported.");
create_exception!(
    orthocodec,
    LimitError,
    PyValueError,
    "An input is past a limit, or a target is out of reach."
);

pub fn exception(error: Error) -> PyErr {
    let way_out = match error.remedy() {
        Some(Remedy::MorePixels) => "; raise it with max_pixels",
        Some(Remedy::FastEffort) => "; use effort='fast'",
        Some(Remedy::HigherEffort) => "; use effort='quick', 'normal' or 'best'",
        Some(Remedy::Lossless) => "; use lossless=True for more",
        Some(Remedy::SizeOrQuality) => "; use size or quality in place of bitrate",
        _ => "",
    };
    let message = format!("{error}{way_out}");
    match (error.kind(), error.io_kind()) {
        (_, Some(kind)) => io::Error::new(kind, message).into(),
        (ErrorKind::Format, _) => FormatError::new_err(message),
        (ErrorKind::Limit, _) => LimitError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

/// Reads an option from the words that the command takes for it.
pub fn parse<T: FromStr<Err = Error>>(text: &str) -> PyResult<T> {
    text.parse().map_err(exception)
}
