//! `codec report`: merge and redraw saved results. `compare` ends with the same step.

use std::path::{Path, PathBuf};

use orthocodec::lab::{self, Metric, Source, Study};

use crate::depth::DepthFlag;
use crate::failure::{About, Failure, Outcome};
use crate::input::{self, Input, PixelLimit};
use crate::output::{self, Clobber, Output};
use crate::{messages, sources};

/// Merge the results of `codec compare --csv`, and show them again
#[derive(clap::Args)]
#[command(after_help = "Example:
  codec report shard-*.csv --html report.html")]
pub struct Arguments {
    /// Saved results. If their anchors differ, the first that is met is taken
    #[arg(value_name = "POINTS.csv", required = true)]
    points: Vec<PathBuf>,

    /// The curve to measure the others against: its name in the table, its label or its SPEC
    #[arg(long, value_name = "CURVE")]
    anchor: Option<String>,

    #[command(flatten)]
    results: Results,

    #[command(flatten)]
    depth: DepthFlag,

    #[command(flatten)]
    pixels: PixelLimit,
}

/// The flags that say how to show a study.
#[derive(clap::Args)]
#[command(next_help_heading = "Results")]
pub struct Results {
    /// The measure that BD-rate is taken on. ssimulacra2 is slow, so it is measured only if it is named here
    #[arg(long, value_name = "psnr|ssim|ms-ssim|ssimulacra2", default_value_t)]
    pub metric: Metric,

    /// Charge each file for the bytes that hold its matrices, which rankings otherwise leave out
    #[arg(long)]
    count_matrix: bool,

    /// Write every point
    #[arg(long, value_name = "PATH")]
    pub csv: Option<PathBuf>,

    /// Write the ranking and the mean curves
    #[arg(long, value_name = "PATH")]
    json: Option<PathBuf>,

    /// Draw the curves, and BD-rate against any swept parameters
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,

    /// Write a report that works offline
    #[arg(long, value_name = "FILE.html")]
    html: Option<PathBuf>,

    /// Write the ranking as a LaTeX table
    #[arg(long, value_name = "FILE.tex")]
    latex: Option<PathBuf>,

    /// Write the ranking as a Markdown table
    #[arg(long, value_name = "FILE.md")]
    markdown: Option<PathBuf>,

    #[command(flatten)]
    pub clobber: Clobber,
}

/// The files of [`Results`] that are written once, at the end.
pub struct Outputs {
    json: Option<Output>,
    plot: Option<Output>,
    html: Option<Output>,
    latex: Option<Output>,
    markdown: Option<Output>,
}

pub fn run(arguments: Arguments) -> Outcome {
    let mut study = Study::default();
    for path in &arguments.points {
        let mut input = Input::open(path)?;
        study.read_csv(&mut input).about(&input)?;
    }
    if let Some(anchor) = &arguments.anchor {
        study.set_anchor(anchor).about("--anchor")?;
    }
    study.inputs().for_each(input::protect);
    let results = &arguments.results;
    let outputs = results.create()?;
    if let Some(path) = &results.csv {
        results.clobber.save(path, study.to_csv()?)?;
    }
    let depth = DepthFlag { depth: arguments.depth.depth.or(study.depth()) };
    let open = |path: &Path| {
        sources::read(path, depth, arguments.pixels).inspect_err(|failure| messages::warning(failure)).ok()
    };
    results.show(study, outputs, open)
}

impl Results {
    fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.csv, &self.json, &self.plot, &self.html, &self.latex, &self.markdown].into_iter().flatten()
    }

    /// Opens the outputs, so that a bad name fails before the work.
    pub fn create(&self) -> Outcome<Outputs> {
        self.plot.as_deref().map(lab::check_plot_path).transpose()?;
        output::check_distinct(self.paths())?;
        let create =
            |path: &Option<PathBuf>| path.as_deref().map(|path| self.clobber.create(path)).transpose();
        Ok(Outputs {
            json: create(&self.json)?,
            plot: create(&self.plot)?,
            html: create(&self.html)?,
            latex: create(&self.latex)?,
            markdown: create(&self.markdown)?,
        })
    }

    /// Writes the outputs and, unless one of them is standard output, prints the table.
    pub fn show(
        &self,
        mut study: Study,
        outputs: Outputs,
        open: impl Fn(&Path) -> Option<Source> + Sync,
    ) -> Outcome {
        study.count_matrices(self.count_matrix);
        let ranking = study.rank(self.metric).map_err(Failure::failed)?;
        if let Some(json) = outputs.json {
            json.save(ranking.to_json())?;
        }
        if let Some(plot) = outputs.plot {
            plot.save(ranking.to_svg())?;
        }
        if let Some(latex) = outputs.latex {
            latex.save(ranking.to_latex())?;
        }
        if let Some(markdown) = outputs.markdown {
            markdown.save(ranking.to_markdown())?;
        }
        if let Some(html) = outputs.html {
            html.save(
                study
                    .to_html(self.metric, |path| Some(path).filter(|path| path.is_file()).and_then(&open))?,
            )?;
        }
        if self.paths().any(|path| path == "-") { Ok(()) } else { output::print(ranking.to_string()) }
    }
}
