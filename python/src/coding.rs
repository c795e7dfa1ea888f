//! Compressing and expanding.

use std::io::Cursor;
use std::path::PathBuf;
use std::sync::Mutex;

use orthocodec::{Decoder, Description, Encoder, Quant, Tag, Target, media};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::exception;
use crate::job::Job;
use crate::matrices::Transform;
use crate::options::{Options, given};
use crate::pictures::{Picture, Video, into_array, limits};

fn encoder(options: &Options) -> PyResult<Encoder> {
    let transform = options.get::<Option<Transform>>("transform")?.map(|transform| transform.0);
    let quant = options
        .get::<Option<PathBuf>>("quant")?
        .as_deref()
        .map(Quant::named)
        .transpose()
        .map_err(exception)?;
    let encoder = given(Encoder::new(), transform, Encoder::transform);
    let encoder = given(encoder, quant, Encoder::quant);
    let encoder = given(encoder, options.word("rounding")?, Encoder::rounding);
    let encoder = given(encoder, options.word("block")?, Encoder::block);
    let encoder = given(encoder, options.word("effort")?, Encoder::effort);
    let encoder = given(encoder, options.word("chroma")?, Encoder::chroma);
    let encoder = given(encoder, options.word("tune")?, Encoder::tune);
    let encoder =
        given(encoder, options.get("keyint")?, Encoder::keyint).low_delay(options.get("low_delay")?);
    Ok(given(encoder, target(options)?, Encoder::target))
}

fn target(options: &Options) -> PyResult<Option<Target>> {
    let all = [
        ("quality", options.get::<Option<_>>("quality")?.map(Target::Quality)),
        ("step", options.word("step")?.map(Target::Step)),
        ("psnr", options.get::<Option<_>>("psnr")?.map(Target::Psnr)),
        ("ssimulacra2", options.get::<Option<_>>("ssimulacra2")?.map(Target::Ssimulacra2)),
        ("size", options.get::<Option<_>>("size")?.map(Target::Size)),
        ("bitrate", options.get::<Option<_>>("bitrate")?.map(Target::Bitrate)),
        ("lossless", options.get::<bool>("lossless")?.then_some(Target::Lossless)),
    ];
    let mut named = all.into_iter().filter_map(|(name, target)| Some((name, target?)));
    match (named.next(), named.next()) {
        (Some((one, _)), Some((other, _))) => {
            Err(PyValueError::new_err(format!("give {one} or {other}, not both")))
        }
        (only, _) => Ok(only.map(|(_, target)| target)),
    }
}

#[pyfunction]
pub fn encode(picture: Picture, options: Options, job: Job) -> PyResult<Vec<u8>> {
    let (encoder, depth) = (encoder(&options)?, options.word("depth")?);
    job.run(move |_| encoder.encode(&picture.at_depth(depth)?.0))
}

#[pyfunction]
pub fn encode_video(video: Video, options: Options, job: Job) -> PyResult<Vec<u8>> {
    let (encoder, depth) = (encoder(&options)?, options.word("depth")?);
    job.run(move |progress| {
        let video = video.at_depth(depth)?;
        let report = |(done, frame)| {
            progress.report(done, video.frames.len());
            frame
        };
        encoder.encode_video(
            &video.description(),
            || Ok(video.pictures().enumerate().map(report)),
            Vec::new(),
        )
    })
}

/// A compressed file whose header has been read.
#[pyclass(module = "orthocodec._native")]
pub struct Reader {
    description: Description,
    /// It goes to each job and comes back, unless that fails. The lock only makes it `Sync`.
    decoder: Option<Mutex<Decoder<Cursor<Vec<u8>>>>>,
}

#[pymethods]
impl Reader {
    #[new]
    fn new(file: &[u8], max_pixels: u64) -> PyResult<Self> {
        let decoder =
            Decoder::with_limits(Cursor::new(file.to_vec()), &limits(max_pixels)).map_err(exception)?;
        Ok(Self { description: decoder.description().clone(), decoder: Some(Mutex::new(decoder)) })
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
    fn icc_profile(&self) -> Option<&[u8]> {
        self.description.metadata.get(Tag::ICC)
    }

    #[getter]
    fn exif(&self) -> Option<&[u8]> {
        self.description.metadata.get(Tag::EXIF)
    }

    fn next_frame<'py>(&mut self, py: Python<'py>, job: Job) -> PyResult<Option<Bound<'py, PyAny>>> {
        let mut decoder = self
            .decoder
            .take()
            .and_then(|lock| lock.into_inner().ok())
            .ok_or_else(|| PyValueError::new_err("decoding has failed already"))?;
        let (frame, decoder) = job.run(move |_| {
            let frame = match decoder.next_frame()? {
                Some(frame) if frame.format().layout().is_yuv() => Some(
                    media::to_rgb(&frame.with_metadata(decoder.description().metadata.clone()))?.into_owned(),
                ),
                other => other,
            };
            Ok((frame, decoder))
        })?;
        self.decoder = Some(Mutex::new(decoder));
        frame.map(|frame| into_array(py, frame)).transpose()
    }
}
