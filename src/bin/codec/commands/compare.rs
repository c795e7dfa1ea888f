//! `codec compare`: rate-distortion across transforms and other codecs.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use orthocodec::lab::{Candidate, Lineup, Metric, Parameter, Study, Sweep};
use orthocodec::media::Depth;
use orthocodec::{BlockSize, Chroma, Effort, Rounding, Step, Tune};

use super::report::Results;
use crate::failure::{About, Failure, Outcome};
use crate::output::Clobber;
use crate::sources::Sources;
use crate::{input, messages};

/// Rank transforms, and other codecs, by real encodes of your pictures or videos
#[derive(clap::Args)]
#[command(after_help = "Examples:
  codec compare photos/ --html report.html
  codec compare photos/ --transform dct --transform custom:1,3,6,10 --peer jpeg --csv points.csv
  codec compare photos/ --transform dct --transform 'values((2*k+1)^p)' --sweep p=0.5:1.2:0.1 --plot p.svg")]
pub struct Arguments {
    #[command(flatten)]
    sources: Sources,

    #[command(flatten)]
    curves: Curves,

    #[command(flatten)]
    results: Results,

    /// Keep the points that the CSV has, and measure the rest
    #[arg(long, requires = "csv", conflicts_with = "no_clobber", help_heading = "Large studies")]
    resume: bool,

    /// Do share K of N, from 1; `codec report` merges the shares
    #[arg(long, value_name = "K/N", value_parser = share, requires = "csv", conflicts_with_all = ["json", "plot", "html", "latex", "markdown"], help_heading = "Large studies")]
    shard: Option<(usize, usize)>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Curves (one for each combination)")]
struct Curves {
    /// A matrix or set, as for `codec matrix`, with a label of yours if you like. Repeat it for more; the first is
    /// the anchor
    #[arg(long, value_name = "[LABEL=]SPEC", default_values = ["dct", "dtt", "triangular", "prime", "fibonacci"])]
    transform: Vec<String>,

    /// Give a name in a SPEC each of these values: p=FROM:TO:BY, with both ends, or p=A,B,C. Twice for a grid
    #[arg(long, value_name = "NAME=VALUES")]
    sweep: Vec<Parameter>,

    /// Block sizes [default: as for `codec encode`]
    #[arg(long, value_name = "N|auto,...", value_delimiter = ',')]
    block: Vec<BlockSize>,

    /// Efforts: fast, quick, normal or best
    #[arg(long, value_name = "EFFORT,...", value_delimiter = ',', default_value = "fast")]
    effort: Vec<Effort>,

    /// Quantiser steps [default: six that span about 28 to 44 dB]
    #[arg(long, value_name = "S,...", value_delimiter = ',')]
    step: Vec<Step>,

    /// Quantiser weights by frequency
    #[arg(long, value_name = "flat|jpeg|FILE,...", default_value = "flat")]
    quant: Vec<PathBuf>,

    /// Plain quantisers for effort fast: a level is floor(|c| / step + R) [default: fitted dead zones]
    #[arg(long, value_name = "R,...", value_delimiter = ',')]
    rounding: Vec<Rounding>,

    /// Colour at full or half resolution, for RGB pictures
    #[arg(long, value_name = "444|420", default_value = "444")]
    chroma: Chroma,

    /// The measures that the encoder serves
    #[arg(long, value_name = "psnr|ssim,...", value_delimiter = ',', default_value = "psnr")]
    tune: Vec<Tune>,

    /// Other codecs on the PATH: jpeg, webp, jxl or avif; for video, x264, x265 or svt-av1
    #[arg(long, value_name = "CODEC,...", value_delimiter = ',')]
    peer: Vec<String>,

    /// Add the zonal test: each block from its first R coefficients in zigzag order, unquantised
    #[arg(long, value_name = "R,...", value_delimiter = ',')]
    keep: Vec<usize>,

    /// Add moments: the whole picture, of up to 1024 a side, from its lowest K x K coefficients, unquantised
    #[arg(long, value_name = "K,...", value_delimiter = ',')]
    order: Vec<usize>,
}

pub fn run(arguments: Arguments) -> Outcome {
    let Arguments { sources, curves, results, resume, shard } = arguments;
    let start = Instant::now();
    let (number, count) = shard.unwrap_or((1, 1));
    let candidates = curves.candidates(results.metric, sources.depth.depth)?;
    let sweep = Sweep::new(candidates, sources.list()?).metric(results.metric);
    let sweep = sweep.shard(number, count).about("--shard")?;
    let outputs = results.create()?;
    let mut study = Study::default();
    if let Some(path) = results.csv.as_deref().filter(|path| resume && path.is_file()) {
        study.read_csv(File::open(path).about(path.display())?).about(path.display())?;
    }
    let mut saver = results.csv.as_deref().map(|path| Saver::new(path, results.clobber)).transpose()?;

    let (before, mut failures) = (sweep.remaining(&study), 0);
    let bar = messages::progress(Some(before as u64), "points");
    let open = |path: &Path| sources.open(path);
    let asked_for = sweep.run(&mut study, open, |study, failure| {
        bar.inc(1);
        if let Some(error) = failure {
            messages::error(Failure::from(error));
            failures += 1;
        }
        if let Some(saver) = &mut saver {
            saver.checkpoint(study);
        }
    })?;
    drop(bar);
    // A run in which everything failed leaves an existing CSV as it was.
    if study.is_empty() {
        sources.finish(failures)?;
    }
    if let Some(saver) = &mut saver {
        saver.save(&study)?;
    }
    let points = messages::count((before - sweep.remaining(&study)) as u64, "point");
    messages::note(format_args!("measured {points} in {}", messages::duration(start.elapsed())));

    // A share may lack whole curves, the anchor among them, so it is not ranked by itself.
    if count > 1 {
        messages::note(format_args!("share {number} of {count} is done; merge the shares with codec report"));
        return sources.finish(failures);
    }
    results.show(asked_for, outputs, open)?;
    sources.finish(failures)
}

impl Curves {
    fn candidates(self, metric: Metric, depth: Option<Depth>) -> Outcome<Vec<Candidate>> {
        let mut lineup = Lineup::default();
        self.transform.iter().for_each(|text| lineup.add(text));
        lineup.quants = self.quant.into_iter().flat_map(listed_names).collect();
        lineup.quants.iter().for_each(|name| input::protect(name));
        (lineup.parameters, lineup.blocks, lineup.efforts) = (self.sweep, self.block, self.effort);
        (lineup.roundings, lineup.tunes, lineup.steps) = (self.rounding, self.tune, self.step);
        (lineup.chroma, lineup.depth) = (self.chroma, depth);

        let mut candidates = lineup.coded()?;
        candidates.iter().flat_map(Candidate::files).for_each(input::protect);
        for peer in &self.peer {
            candidates.push(lineup.peer(peer, metric).about(format_args!("--peer {peer}"))?);
        }
        candidates.extend(lineup.zonal(&self.keep).about("--keep")?);
        candidates.extend(lineup.moments(&self.order).about("--order")?);
        Ok(candidates)
    }
}

/// The names in a list, unless it is a file with commas in its path.
fn listed_names(list: PathBuf) -> Vec<PathBuf> {
    match list.to_str().filter(|_| !list.exists()) {
        Some(text) => text.split(',').map(PathBuf::from).collect(),
        None => vec![list],
    }
}

/// Replaces the CSV from time to time, so that an interrupted run leaves a whole file to resume from.
struct Saver<'a> {
    path: &'a Path,
    clobber: Clobber,
    /// `None` for a pipe or device, which can be written only once.
    due: Option<Instant>,
}

impl<'a> Saver<'a> {
    const SHORTEST_INTERVAL: Duration = Duration::from_secs(1);

    fn new(path: &'a Path, clobber: Clobber) -> Outcome<Self> {
        let is_stream = crate::output::is_stream(path);
        if !is_stream {
            // A bad name fails now, before the work.
            drop(clobber.create(path)?);
        }
        Ok(Self { path, clobber, due: (!is_stream).then(|| Instant::now() + Self::SHORTEST_INTERVAL) })
    }

    fn checkpoint(&mut self, study: &Study) {
        let start = Instant::now();
        if self.due.is_some_and(|due| start >= due) && !study.is_empty() {
            // Saving gets a fiftieth of the time at most, however large the study grows.
            let saved = self.save(study).inspect_err(|failure| messages::warning(failure));
            self.due = saved.ok().map(|()| start + Self::SHORTEST_INTERVAL.max(50 * start.elapsed()));
        }
    }

    fn save(&mut self, study: &Study) -> Outcome {
        self.clobber.save(self.path, study.to_csv()?)?;
        // From here on, the file that is replaced is this run's own.
        self.clobber = Clobber::default();
        Ok(())
    }
}

fn share(text: &str) -> Result<(usize, usize), &'static str> {
    let numbers =
        text.split_once('/').and_then(|(number, count)| Some((number.parse().ok()?, count.parse().ok()?)));
    numbers.ok_or("give two numbers, as in 3/8")
}
