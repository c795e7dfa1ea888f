//! Measuring, comparing and learning.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use orthocodec::lab::{self, Candidate, Learner, Lineup, Metric, Quality, Ranking, Study, Sweep};
use orthocodec::matrix::Spec;
use orthocodec::media::Depth;
use pyo3::prelude::*;

use crate::errors::{FormatError, exception};
use crate::inputs::{Inputs, Opener};
use crate::job::Job;
use crate::matrices::Transform;
use crate::options::{Options, given};
use crate::pictures::Video;

/// A picture comes as a video of one frame.
#[pyfunction]
pub fn metrics(a: Video, b: Video, options: Options, job: Job) -> PyResult<[(&'static str, Option<f64>); 4]> {
    let depth = options.word("depth")?;
    let metric = if options.get("ssimulacra2")? { Metric::Ssimulacra2 } else { Metric::Psnr };
    let Quality { psnr, ssim, ms_ssim, ssimulacra2, .. } = job.run(move |progress| {
        let (a, b) = (a.at_depth(depth)?, b.at_depth(depth)?);
        if let ([a], [b]) = (&a.frames[..], &b.frames[..]) {
            return Quality::measure(&a.0, &b.0, metric);
        }
        let counted = a.pictures().zip(0..).inspect(|(_, done)| progress.report(*done, a.frames.len()));
        Quality::measure_videos(counted.map(|(frame, _)| frame), b.pictures(), metric)
    })?;
    Ok([("psnr", Some(psnr)), ("ssim", ssim), ("ms_ssim", ms_ssim), ("ssimulacra2", ssimulacra2)])
}

/// A transform of `compare`. Text may have a label, and names to sweep.
#[derive(FromPyObject)]
enum Entrant {
    Text(String),
    Ready(Transform),
}

/// The curves of `compare`, in the command's order.
fn candidates(options: &Options, metric: Metric, depth: Option<Depth>) -> PyResult<Vec<Candidate>> {
    let mut lineup = Lineup::default();
    for entrant in options.get::<Vec<Entrant>>("transforms")? {
        match entrant {
            Entrant::Text(text) => lineup.add(&text),
            Entrant::Ready(transform) => lineup.add_transform(transform.0),
        }
    }
    (lineup.parameters, lineup.blocks) = (options.words("sweep")?, options.words("block")?);
    (lineup.efforts, lineup.tunes) = (options.words("effort")?, options.words("tune")?);
    (lineup.quants, lineup.roundings) = (options.get("quant")?, options.words("rounding")?);
    (lineup.chroma, lineup.steps) = (options.word("chroma")?.unwrap_or_default(), options.words("step")?);
    lineup.depth = depth;
    let (keep, peers): (Vec<usize>, Vec<String>) = (options.get("keep")?, options.get("peer")?);
    let orders: Vec<usize> = options.get("order")?;
    let all = || {
        let peers = peers.iter().map(|peer| lineup.peer(peer, metric));
        Ok([
            lineup.coded()?,
            peers.collect::<orthocodec::Result<_>>()?,
            lineup.zonal(&keep)?,
            lineup.moments(&orders)?,
        ]
        .concat())
    };
    all().map_err(exception)
}

#[pyfunction]
pub fn check_plot_path(path: PathBuf) -> PyResult<()> {
    lab::check_plot_path(&path).map_err(exception)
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

/// How to show a study.
struct Results {
    metric: Metric,
    count_matrix: bool,
    html: bool,
}

impl Results {
    fn new(options: &Options) -> PyResult<Self> {
        let metric = options.word("metric")?.unwrap_or_default();
        Ok(Self { metric, count_matrix: options.get("count_matrix")?, html: options.get("html")? })
    }

    fn show(&self, mut study: Study, opener: &Opener) -> orthocodec::Result<Documents> {
        study.count_matrices(self.count_matrix);
        let mut documents = documents(&study.rank(self.metric)?);
        documents.insert("csv", String::from_utf8_lossy(&study.to_csv()?).into_owned());
        if self.html {
            documents.insert("html", study.to_html(self.metric, |name| opener.open_if_there(name))?);
        }
        Ok(documents)
    }
}

/// `tables` are saved results, each after its name. The report's viewer opens their inputs as files.
#[pyfunction]
pub fn report(
    py: Python,
    tables: Vec<(String, Vec<u8>)>,
    inputs: Inputs,
    options: Options,
    job: Job,
) -> PyResult<Documents> {
    let (results, mut study) = (Results::new(&options)?, Study::default());
    for (name, table) in &tables {
        study.read_csv(&table[..]).map_err(|error| FormatError::new_err(format!("{name}: {error}")))?;
    }
    if let Some(anchor) = options.get::<Option<String>>("anchor")? {
        study.set_anchor(&anchor).map_err(exception)?;
    }
    let opener = Arc::new(Opener::new(inputs, study.depth()));
    let shared = Arc::clone(&opener);
    let result = job.run(move |_| results.show(study, &shared));
    opener.issue_warnings(py).and(result)
}

#[pyfunction]
pub fn compare(py: Python, inputs: Inputs, options: Options, job: Job) -> PyResult<Documents> {
    let (results, depth) = (Results::new(&options)?, options.word("depth")?);
    let opener = Arc::new(Opener::new(inputs, depth));
    let sweep =
        Sweep::new(candidates(&options, results.metric, depth)?, opener.names()).metric(results.metric);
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
        results.show(study, &shared)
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
    let opener = Arc::new(Opener::new(inputs, options.word("depth")?));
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
