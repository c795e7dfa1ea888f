//! Measuring, comparing and learning.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use orthocodec::lab::{Candidate, Learner, Metric, Quality, Ranking, Study, Sweep};
use orthocodec::matrix::Spec;
use pyo3::prelude::*;

use crate::errors::exception;
use crate::inputs::{Inputs, Opener};
use crate::job::Job;
use crate::matrices::Transform;
use crate::options::{Options, given};
use crate::pictures::Video;

/// A picture comes as a video of one frame.
#[pyfunction]
pub fn metrics(
    a: Video,
    b: Video,
    ssimulacra2: bool,
    job: Job,
) -> PyResult<[(&'static str, Option<f64>); 4]> {
    let metric = if ssimulacra2 { Metric::Ssimulacra2 } else { Metric::Psnr };
    let Quality { psnr, ssim, ms_ssim, ssimulacra2, .. } = job.run(move |progress| {
        if let ([a], [b]) = (&a.frames[..], &b.frames[..]) {
            return Quality::measure(&a.0, &b.0, metric);
        }
        let counted = a.pictures().zip(0..).inspect(|(_, done)| progress.report(*done, a.frames.len()));
        Quality::measure_videos(counted.map(|(frame, _)| frame), b.pictures(), metric)
    })?;
    Ok([("psnr", Some(psnr)), ("ssim", ssim), ("ms_ssim", ms_ssim), ("ssimulacra2", ssimulacra2)])
}

/// The curves of `compare`, in the command's order.
fn candidates(options: &Options, metric: Metric) -> PyResult<Vec<Candidate>> {
    let (transforms, quant): (Vec<Transform>, PathBuf) = (options.get("transforms")?, options.get("quant")?);
    let (steps, efforts, tunes) = (options.words("step")?, options.words("effort")?, options.words("tune")?);
    let (keep, peers): (Vec<usize>, Vec<String>) = (options.get("keep")?, options.get("peer")?);
    let (chroma, blocks) = (options.word("chroma")?.unwrap_or_default(), options.words("block")?);
    let blocks = if blocks.is_empty() { vec![None] } else { blocks.into_iter().map(Some).collect() };
    let all = || {
        let (mut candidates, mut zonal) = (Vec::new(), Vec::new());
        for Transform(transform) in &transforms {
            for &block in &blocks {
                if !keep.is_empty() {
                    zonal.push(Candidate::zonal(transform, block, &keep)?);
                }
                for &effort in &efforts {
                    let candidate = Candidate::new(transform, block, effort)?
                        .quant(&quant)?
                        .chroma(chroma)?
                        .steps(&steps);
                    for &tune in &tunes {
                        candidates.push(candidate.clone().tune(tune)?);
                    }
                }
            }
        }
        for peer in &peers {
            candidates.push(Candidate::peer_in_study(peer, chroma, &tunes, metric)?);
        }
        candidates.extend(zonal);
        Ok(candidates)
    };
    all().map_err(exception)
}

/// Text, by the name of the command's option that writes it.
type Documents = BTreeMap<&'static str, String>;

fn documents(ranking: &Ranking) -> Documents {
    Documents::from([
        ("text", ranking.to_string()),
        ("json", ranking.to_json()),
        ("plot", ranking.to_svg()),
        ("latex", ranking.to_latex()),
        ("markdown", ranking.to_markdown()),
    ])
}

#[pyfunction]
pub fn compare(py: Python, inputs: Inputs, options: Options, job: Job) -> PyResult<Documents> {
    let (metric, html) = (options.word("metric")?.unwrap_or_default(), options.get("html")?);
    let opener = Arc::new(Opener::new(inputs));
    let sweep = Sweep::new(candidates(&options, metric)?, opener.names()).metric(metric);
    let shared = Arc::clone(&opener);
    let result = job.run(move |progress| {
        let (mut done, total) = (0, sweep.remaining(&Study::default()));
        let study = sweep.run(
            &mut Study::default(),
            |name| shared.open(name),
            |_, failure| {
                failure.into_iter().for_each(|error| shared.warn(error.to_string()));
                done += 1;
                progress.report(done, total);
            },
        )?;
        let mut documents = documents(&study.rank(metric)?);
        documents.insert("csv", String::from_utf8_lossy(&study.to_csv()?).into_owned());
        if html {
            documents.insert("html", study.to_html(metric, |name| shared.open(name))?);
        }
        Ok(documents)
    });
    opener.issue_warnings(py).and(result)
}

/// What was learned, and the documents of its ranking, with its own JSON as `out`.
#[pyfunction]
pub fn learn(py: Python, inputs: Inputs, options: Options, job: Job) -> PyResult<(Transform, Documents)> {
    let learner = Learner::new().count(options.get("count")?).seed(options.get("seed")?);
    let learner = given(learner, options.word("space")?, Learner::space);
    let learner = given(learner, options.get("size")?, Learner::size);
    let learner = given(learner, options.word("effort")?, Learner::effort);
    let opener = Arc::new(Opener::new(inputs));
    let shared = Arc::clone(&opener);
    let result = job.run(move |progress| {
        learner.learn(shared.names(), |name| shared.open(name), |done, total| progress.report(done, total))
    });
    let learned = opener.issue_warnings(py).and(result)?;
    let mut documents = documents(learned.ranking());
    documents.extend([("text", learned.to_string()), ("out", learned.to_json())]);
    let spec = Spec::from_matrices("learned", learned.matrices().to_vec()).map_err(exception)?;
    Ok((Transform(spec.into()), documents))
}
