//! `codec report`: merge and redraw saved results. `compare` ends with the same step.

use std::path::{Path, PathBuf};

use orthocodec::lab::{Metric, Opener, Study};

use crate::failure::{About, Failure, Outcome};
use crate::input::{self, Input, PixelLimit};
use crate::output::{self, Clobber, Output};
use crate::{messages, sources};

/// Merge the results of `codec compare --csv`, and show them again
#[derive(clap::Args)]
#[command(after_help = "Example:
  codec report shard-*.csv --html report.html")]
pub struct Arguments {
    /// Saved results. The first curve of the first file is the anchor
    #[arg(value_name = "POINTS.csv", required = true)]
    points: Vec<PathBuf>,

    #[command(flatten)]
    results: Results,

    #[command(flatten)]
    pixels: PixelLimit,
}

/// The flags that say how to show a study.
#[derive(clap::Args)]
#[command(next_help_heading = "Results")]
pub struct Results {
    /// The measure that BD-rate is taken on
    #[arg(long, value_name = "psnr|ssim|ms-ssim", default_value_t)]
    metric: Metric,

    /// Write every point
    #[arg(long, value_name = "PATH")]
    pub csv: Option<PathBuf>,

    /// Write the ranking and the mean curves
    #[arg(long, value_name = "PATH")]
    json: Option<PathBuf>,

    /// Draw the curves
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,

    /// Write a report that works offline
    #[arg(long, value_name = "FILE.html")]
    html: Option<PathBuf>,

    #[command(flatten)]
    pub clobber: Clobber,
}

pub fn run(arguments: Arguments) -> Outcome {
    let mut study = Study::default();
    for path in &arguments.points {
        let mut input = Input::open(path)?;
        study.read_csv(&mut input).about(&input)?;
    }
    study.inputs().for_each(input::protect);
    let results = &arguments.results;
    let outputs = results.create()?;
    if let Some(path) = &results.csv {
        results.clobber.save(path, study.to_csv()?)?;
    }
    let open = |path: &Path| {
        sources::read(path, None, arguments.pixels).inspect_err(|failure| messages::warning(failure)).ok()
    };
    results.show(&study, outputs, &open)
}

impl Results {
    fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.csv, &self.json, &self.plot, &self.html].into_iter().flatten()
    }

    /// Opens the JSON, the plot and the page, so that a bad name fails before the work.
    pub fn create(&self) -> Outcome<[Option<Output>; 3]> {
        if let Some(path) = self.paths().find(|path| self.paths().filter(|other| other == path).count() > 1) {
            return Err(Failure::misuse("two outputs cannot share a name")).about(path.display());
        }
        let create =
            |path: &Option<PathBuf>| path.as_deref().map(|path| self.clobber.create(path)).transpose();
        Ok([create(&self.json)?, create(&self.plot)?, create(&self.html)?])
    }

    /// Writes those outputs and, unless one of them is standard output, prints the table.
    pub fn show(&self, study: &Study, [json, plot, html]: [Option<Output>; 3], open: Opener) -> Outcome {
        let ranking = study.rank(self.metric).map_err(Failure::failed)?;
        json.map(|json| json.save(ranking.to_json())).transpose()?;
        plot.map(|plot| plot.save(ranking.to_svg())).transpose()?;
        html.map(|html| html.save(study.to_html(self.metric, open)?)).transpose()?;
        if self.paths().any(|path| path == "-") { Ok(()) } else { output::print(ranking.to_string()) }
    }
}
