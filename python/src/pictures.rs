//! NumPy arrays to and from the library's pictures.

use std::sync::Arc;

use numpy::{IntoPyArray, PyArrayMethods, PyReadonlyArray3};
use orthocodec::media::{self, Depth};
use orthocodec::{Description, Layout, Limits, Metadata, OutputStage, PixelFormat, Samples, Tag};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

use crate::errors::exception;

/// A copy of an array, which other threads can read while Python goes on.
#[pyclass(frozen, from_py_object, module = "orthocodec._native")]
#[derive(Clone)]
pub struct Picture(pub Arc<orthocodec::Picture>);

/// Contiguous rows of pixels of one to four channels.
#[derive(FromPyObject)]
enum Array<'py> {
    Bytes(PyReadonlyArray3<'py, u8>),
    Words(PyReadonlyArray3<'py, u16>),
}

#[pymethods]
impl Picture {
    /// `pieces` are tags of metadata, with their bytes.
    #[new]
    fn new(array: Array, pieces: Vec<([u8; 4], Vec<u8>)>, upright: bool) -> PyResult<Self> {
        let ((height, width, channels), depth, samples) = match &array {
            Array::Bytes(bytes) => (bytes.as_array().dim(), 8, Samples::U8(copy(bytes.as_slice()?)?)),
            Array::Words(words) => (words.as_array().dim(), 16, Samples::U16(copy(words.as_slice()?)?)),
        };
        let mut metadata = Metadata::default();
        pieces.into_iter().for_each(|(tag, bytes)| metadata.set(Tag(tag), bytes));
        let picture = PixelFormat::new(if channels < 3 { Layout::Grey } else { Layout::Rgb }, depth)
            .and_then(|format| if channels % 2 == 0 { format.with_alpha() } else { Ok(format) })
            .and_then(|format| orthocodec::Picture::new(width, height, format, samples))
            .map(|picture| picture.with_metadata(metadata))
            .and_then(|picture| if upright { media::upright(picture) } else { Ok(picture) });
        Ok(Self(Arc::new(picture.map_err(exception)?)))
    }
}

impl Picture {
    /// With the option `depth`, if it was given.
    pub fn at_depth(self, depth: Option<Depth>) -> orthocodec::Result<Self> {
        let Some(depth) = depth else { return Ok(self) };
        Ok(Self(Arc::new(depth.apply(Arc::unwrap_or_clone(self.0))?)))
    }

    pub fn reframed(self, stage: OutputStage) -> orthocodec::Result<Self> {
        if stage == OutputStage::new() {
            return Ok(self);
        }
        Ok(Self(Arc::new(media::reframe(Arc::unwrap_or_clone(self.0), stage)?)))
    }
}

pub fn copy<T: Copy>(samples: &[T]) -> PyResult<Vec<T>> {
    let mut copy = Vec::new();
    copy.try_reserve_exact(samples.len()).map_err(|error| PyMemoryError::new_err(error.to_string()))?;
    copy.extend_from_slice(samples);
    Ok(copy)
}

/// Hands a grey or RGB picture's samples over without copying them, as rows of pixels of channels.
pub fn into_array(py: Python, picture: orthocodec::Picture) -> PyResult<Bound<PyAny>> {
    let shape = [picture.height(), picture.width(), picture.format().channels()];
    match picture.into_samples() {
        Samples::U8(bytes) => Ok(bytes.into_pyarray(py).reshape(shape)?.into_any()),
        Samples::U16(words) => Ok(words.into_pyarray(py).reshape(shape)?.into_any()),
        _ => Err(crate::errors::FormatError::new_err("NumPy has no type for these samples")),
    }
}

/// Python's `Video`: at least one frame, and frames per second as a fraction.
#[derive(FromPyObject)]
pub struct Video {
    pub frames: Vec<Picture>,
    rate: (u32, u32),
}

impl Video {
    pub fn at_depth(self, depth: Option<Depth>) -> orthocodec::Result<Self> {
        let frames = self.frames.into_iter().map(|frame| frame.at_depth(depth));
        Ok(Self { frames: frames.collect::<orthocodec::Result<_>>()?, ..self })
    }

    pub fn description(&self) -> Description {
        let still = self.frames.first().map(|first| Description::of(&first.0));
        still.unwrap_or(Description::new(0, 0, PixelFormat::GREY8)).with_frame_rate(self.rate.0, self.rate.1)
    }

    pub fn pictures(&self) -> impl Iterator<Item = orthocodec::Result<orthocodec::Picture>> {
        self.frames.iter().map(|frame| Ok(orthocodec::Picture::clone(&frame.0)))
    }
}

pub fn limits(max_pixels: u64) -> Limits {
    let mut limits = Limits::default();
    limits.pixels = max_pixels;
    limits
}
