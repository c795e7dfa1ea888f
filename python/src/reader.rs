//! Expanding, from bytes that Python gives piece by piece.

use std::sync::Mutex;
use std::task::Poll;

use orthocodec::{ColourTags, Description, Event, PushDecoder, Tag};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyIterator;

use crate::errors::exception;
use crate::job::Job;
use crate::options::Options;
use crate::pictures::{into_array, limits};

/// The fields of Python's `Frame`.
type Frame<'py> = (Bound<'py, PyAny>, f64, Option<f64>, u8, u8, f64, bool);

/// A compressed file whose header has been read.
#[pyclass(module = "orthocodec._native")]
pub struct Reader {
    description: Description,
    /// In seconds: that of the frame that was given last, or else of the first.
    #[pyo3(get)]
    duration: f64,
    pieces: Py<PyIterator>,
    /// It goes to each job and comes back, unless that fails. The lock only makes it `Sync`.
    decoder: Option<Mutex<PushDecoder>>,
}

#[pymethods]
impl Reader {
    #[new]
    fn new(pieces: &Bound<PyAny>, options: Options) -> PyResult<Self> {
        let (pieces, mut decoder) =
            (pieces.try_iter()?, PushDecoder::with_limits(&limits(options.get("max_pixels")?)));
        decoder.preview(options.get("preview")?);
        let stage = options.stage()?.rgb();
        decoder.set_output(if options.get("srgb")? { stage.srgb() } else { stage }).map_err(exception)?;
        if let [from @ Some(_), to] | [from, to @ Some(_)] =
            [options.get("from_time")?, options.get("to_time")?]
        {
            decoder.clip(from.unwrap_or(0.0)..to.unwrap_or(f64::INFINITY));
        }
        loop {
            match decoder.poll().map_err(exception)? {
                Event::Header(description) => {
                    return Ok(Self {
                        duration: description.time_of(1),
                        description,
                        pieces: pieces.unbind(),
                        decoder: Some(Mutex::new(decoder)),
                    });
                }
                _ => feed(&mut decoder, &pieces)?,
            }
        }
    }

    /// The height, the width and the channels of a frame.
    #[getter]
    fn shape(&self) -> (usize, usize, usize) {
        (self.description.height, self.description.width, self.description.format.channels())
    }

    #[getter]
    fn depth(&self) -> u8 {
        self.description.format.depth()
    }

    #[getter]
    fn is_video(&self) -> bool {
        self.description.frame_rate.is_some()
    }

    #[getter]
    fn plays(&self) -> Option<u32> {
        self.description.plays()
    }

    fn metadata(&self, tag: [u8; 4]) -> Option<&[u8]> {
        self.description.metadata.get(Tag(tag))
    }

    /// The width and the height.
    fn preview_size(&mut self, py: Python) -> PyResult<Option<(usize, usize)>> {
        let decoder =
            self.decoder.as_mut().and_then(|lock| lock.get_mut().ok()).ok_or_else(failed_already)?;
        loop {
            match decoder.preview_size().map_err(exception)? {
                Poll::Ready(size) => return Ok(size),
                Poll::Pending => feed(decoder, self.pieces.bind(py))?,
            }
        }
    }

    fn next_frame<'py>(&mut self, py: Python<'py>, job: Job) -> PyResult<Option<Frame<'py>>> {
        let decoder = self.decoder.take().and_then(|lock| lock.into_inner().ok());
        let mut decoder = decoder.ok_or_else(failed_already)?;
        let frame = loop {
            let event;
            (event, decoder) = job.run(move |_| Ok((decoder.poll()?, decoder)))?;
            match event {
                Event::Frame(frame) => break Some(frame),
                Event::End => break None,
                _ => feed(&mut decoder, self.pieces.bind(py))?,
            }
        };
        self.decoder = Some(Mutex::new(decoder));
        let Some(frame) = frame else { return Ok(None) };
        self.duration = frame.duration.unwrap_or(0.0);
        let ColourTags { primaries, transfer, .. } = frame.colour;
        Ok(Some((
            into_array(py, frame.picture)?,
            frame.time,
            frame.duration,
            primaries,
            transfer,
            frame.pixel_aspect,
            frame.is_preview,
        )))
    }
}

fn failed_already() -> PyErr {
    PyValueError::new_err("decoding has failed already")
}

fn feed(decoder: &mut PushDecoder, pieces: &Bound<PyIterator>) -> PyResult<()> {
    match pieces.clone().next().transpose()? {
        Some(piece) => decoder.push(piece.extract()?),
        None => decoder.end(),
    }
    Ok(())
}
