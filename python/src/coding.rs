//! Compressing.

use std::path::PathBuf;
use std::sync::Arc;

use orthocodec::{Decoder, Encoder, Quant, Target, media};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::exception;
use crate::job::Job;
use crate::matrices::Transform;
use crate::options::{Options, given};
use crate::pictures::{Picture, Video, limits};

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
    let encoder = given(encoder, options.get("alpha_quality")?, Encoder::alpha_quality)
        .preview(options.get("preview")?);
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
    let (encoder, depth, stage) = (encoder(&options)?, options.word("depth")?, options.stage()?);
    let (is_srgb, is_public): (bool, bool) = (options.get("srgb")?, options.get("strip_private")?);
    job.run(move |_| {
        let mut picture = picture.at_depth(depth)?.reframed(stage)?.0;
        if is_srgb {
            picture = media::to_srgb(Arc::unwrap_or_clone(picture))?.into();
        }
        if is_public {
            let metadata = media::without_private(picture.metadata().clone());
            picture = Arc::unwrap_or_clone(picture).with_metadata(metadata).into();
        }
        encoder.encode(&picture)
    })
}

/// Also gives why the file is stored as it is, if it is, and what `strip_private` has lost.
#[pyfunction]
pub fn encode_jpeg(mut file: Vec<u8>, options: Options, job: Job) -> PyResult<(Vec<u8>, Vec<String>)> {
    let (encoder, limits) = (
        given(Encoder::new(), options.word("effort")?, Encoder::effort).preview(options.get("preview")?),
        limits(options.get("max_pixels")?),
    );
    let is_public: bool = options.get("strip_private")?;
    job.run(move |_| {
        let mut warnings = Vec::new();
        if is_public {
            (file, warnings) =
                media::jpeg_with_metadata(&file, &media::without_private(media::jpeg_metadata(&file)?))?;
        }
        let encoded = media::encode_jpeg(&file, &limits, &encoder)?;
        warnings
            .extend(encoded.picture.err().map(|cause| format!("the JPEG file is stored as it is: {cause}")));
        Ok((encoded.file, warnings))
    })
}

#[pyfunction]
pub fn decode_jpeg(file: Vec<u8>, max_pixels: u64, job: Job) -> PyResult<Vec<u8>> {
    job.run(move |_| Decoder::with_limits(file.as_slice(), &limits(max_pixels))?.read_jpeg())
}

#[pyfunction]
pub fn count_frames(file: &[u8], max_pixels: u64) -> PyResult<u64> {
    Decoder::with_limits(file, &limits(max_pixels)).and_then(Decoder::count_frames).map_err(exception)
}

#[pyfunction]
pub fn encode_video(video: Video, options: Options, job: Job) -> PyResult<Vec<u8>> {
    let (encoder, depth, stage) = (encoder(&options)?, options.word("depth")?, options.stage()?);
    let (durations, plays): (Option<Vec<f64>>, u32) = (options.get("durations")?, options.get("loop")?);
    job.run(move |progress| {
        let mut video = video.at_depth(depth)?;
        video.frames =
            video.frames.into_iter().map(|frame| frame.reframed(stage)).collect::<orthocodec::Result<_>>()?;
        let report = |(done, frame)| {
            progress.report(done, video.frames.len());
            frame
        };
        let description = match durations {
            Some(seconds) => media::animated(video.description(), &seconds, plays)?,
            None => video.description(),
        };
        encoder.encode_video(&description, || Ok(video.pictures().enumerate().map(report)), Vec::new())
    })
}
