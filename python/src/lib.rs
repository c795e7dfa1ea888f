//! `orthocodec._native`: the library for the Python package beside it, which has the public API.

mod coding;
mod errors;
mod inputs;
mod inside;
mod job;
mod matrices;
mod options;
mod pictures;
mod reader;
mod studies;

#[cfg(panic = "abort")]
compile_error!("a panic must not end the interpreter: build with the profile `python`");

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::coding::{count_frames, decode_jpeg, encode, encode_jpeg, encode_video};
    #[pymodule_export]
    use super::errors::{FormatError, LimitError};
    #[pymodule_export]
    use super::inside::{apply, explain};
    #[pymodule_export]
    use super::matrices::{Transform, analyze, approximate, matrices, program};
    #[pymodule_export]
    use super::pictures::Picture;
    #[pymodule_export]
    use super::reader::Reader;
    #[pymodule_export]
    use super::studies::{check_plot_path, compare, learn, metrics, report};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
