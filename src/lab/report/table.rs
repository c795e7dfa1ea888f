//! The ranking as rows of cells, for the terminal and for the page.

use std::fmt;

use super::sweeps::MOST_LISTED;
use super::{RHO, counted};
use crate::lab::Metric;
use crate::lab::ranking::{Entry, Ranking};
use crate::lab::study::Point;
use crate::order::sort_by;

pub(super) fn or_missing(value: Option<f64>, show: impl Fn(f64) -> String) -> String {
    value.map_or("n/a".to_owned(), show)
}

pub(super) fn percent(value: f64) -> String {
    format!("{value:+.2}%")
}

impl Ranking {
    pub(in crate::lab) fn noun(&self) -> &'static str {
        if self.is_video { "clip" } else { "picture" }
    }

    /// The rates, in bits per pixel, at which the table gives the quality.
    pub(super) fn reference_rates(&self) -> [f64; 3] {
        if self.is_video { [0.05, 0.1, 0.2] } else { [0.5, 1.0, 2.0] }
    }

    /// The metric's name, with how it treats the channels.
    pub(super) fn measure(&self) -> String {
        let name = self.metric.name();
        match (self.metric, self.entries[0].points[0][0].quality.plane_psnr) {
            (Metric::Psnr, None) => format!("{name}, channels pooled"),
            (Metric::Psnr, Some(_)) => format!("{name}, (6Y+U+V)/8"),
            (Metric::Ssimulacra2, _) => name.to_owned(),
            (_, None) => format!("{name}, mean of channels"),
            (_, Some(_)) => format!("{name} of Y"),
        }
    }

    /// The inputs, and the settings that all of this codec's curves share.
    pub(super) fn heading(&self) -> String {
        let own =
            || self.entries.iter().filter(|entry| !entry.setup.is_peer()).map(|entry| entry.setup.settings());
        let mut parts = vec![counted(self.inputs.len(), self.noun())];
        for (at, (column, value)) in own().take(1).flatten().enumerate() {
            let is_shown = !(value.is_empty() || column == "tune" || (column == "chroma" && self.is_video));
            if is_shown && own().all(|other| other[at].1 == value) {
                parts.push(format!("{column} {value}"));
            }
        }
        parts.join(", ")
    }

    /// Whether the table has a column for them.
    fn knows_matrix_bytes(&self) -> bool {
        let mut own = self.entries.iter().filter(|entry| !entry.setup.is_peer()).peekable();
        own.peek().is_some() && own.all(|entry| entry.matrix_bytes().is_some())
    }

    /// A header and a row for each curve, the best first.
    pub(super) fn rows(&self) -> Vec<Vec<String>> {
        let rates = self.reference_rates();
        let mut header = ["Transform", "BD-rate", "95% interval"].map(String::from).to_vec();
        header.push(format!("Range ({})", self.metric.unit()));
        header.push(format!("BD-{}", self.metric.name()));
        header.extend(rates.map(|rate| format!("{rate} bpp")));
        header.extend(["Gain", "Wins"].map(String::from));
        header.extend(self.knows_matrix_bytes().then(|| "Matrix".to_owned()));
        let row = |entry: &Entry| {
            let is_anchor = std::ptr::eq(entry, &self.entries[0]);
            let relative = |text: String| if is_anchor { String::new() } else { text };
            let mut cells = vec![
                entry.label.clone(),
                if is_anchor { "anchor".to_owned() } else { or_missing(entry.bd_rate, percent) },
                relative(
                    entry.interval.map_or("n/a".to_owned(), |(low, high)| format!("{low:+.2} to {high:+.2}")),
                ),
                entry
                    .range
                    .as_ref()
                    .map_or("n/a".to_owned(), |range| format!("{:.1}-{:.1}", range.start(), range.end())),
                relative(or_missing(entry.bd_quality, |gap| format!("{gap:+.3}"))),
            ];
            cells.extend(
                rates.map(|rate| or_missing(entry.curve.quality_at(rate), |quality| format!("{quality:.2}"))),
            );
            cells.extend([
                or_missing(entry.coding_gain(), |gain| format!("{gain:.3}")),
                entry.wins.to_string(),
            ]);
            let bytes = or_missing(entry.matrix_bytes(), |bytes| format!("{bytes:.0}"));
            cells.extend(self.knows_matrix_bytes().then_some(bytes));
            cells
        };
        let mut listed = self.featured(MOST_LISTED);
        sort_by(&mut listed, |a, b| a.by_size(b));
        std::iter::once(header).chain(listed.into_iter().map(row)).collect()
    }

    /// How to read the table, then what was left out and how peers were run.
    pub(super) fn footnotes(&self) -> Vec<String> {
        let scale =
            if matches!(self.metric, Metric::Ssim | Metric::MsSsim) { ", as -10 log10(1 - s)" } else { "" };
        let mut lines = vec![
            format!(
                "BD-rate: file size against {} at equal quality; negative is smaller.",
                self.entries[0].label
            ),
            format!(
                "Quality is in {}: {}{scale}. Gain: coding gain in dB at correlation {RHO}.",
                self.metric.unit(),
                self.measure()
            ),
        ];
        if self.knows_matrix_bytes() {
            let fate = if self.counts_matrices { "counted in" } else { "left out of" };
            lines.push(format!(
                "Matrix: the bytes of each file that hold its matrices, which are {fate} every size."
            ));
            let metadata = self.entries.iter().find_map(Entry::metadata_bytes).filter(|&bytes| bytes >= 1.0);
            lines.extend(
                metadata.map(|bytes| format!("Metadata is left out of every size: {bytes:.0} bytes a file.")),
            );
        }
        let undecided = |entry: &&Entry| entry.interval.is_some_and(|(low, high)| low <= 0.0 && high >= 0.0);
        let listed = self.featured(MOST_LISTED).into_iter().skip(1);
        let undecided: Vec<&str> = listed.filter(undecided).map(|entry| entry.label.as_str()).collect();
        if !undecided.is_empty() {
            lines.push(format!("Within noise of the anchor: {}.", undecided.join("; ")));
        }
        lines.extend(self.sweep_notes());
        lines.extend(self.notes.iter().cloned());
        let peers = self.entries.iter().filter(|entry| entry.setup.is_peer());
        lines.extend(peers.map(|entry| format!("{}: {}", entry.label, entry.setup.tool)));
        lines
    }

    /// Whether a ranking cannot say it all, so that the points are shown too.
    pub(super) fn needs_points(&self) -> bool {
        self.is_video
            || self.entries.len() == 1
            || self.featured(1).iter().any(|entry| entry.bd_rate.is_none())
    }

    /// The mean points themselves.
    pub(super) fn point_rows(&self) -> Vec<Vec<String>> {
        /// A heading, a number of decimals, and the value.
        type Column = (&'static str, usize, fn(&Point) -> Option<f64>);
        let all: [Column; 10] = [
            ("Step", 2, |point| Some(point.step)),
            ("bpp", 4, |point| Some(point.bpp)),
            ("kbit/s", 1, |point| point.kbit_s),
            ("PSNR", 2, |point| Some(point.quality.psnr)),
            ("Y", 2, |point| Some(point.quality.plane_psnr?[0])),
            ("U", 2, |point| Some(point.quality.plane_psnr?[1])),
            ("V", 2, |point| Some(point.quality.plane_psnr?[2])),
            ("SSIM", 4, |point| point.quality.ssim),
            ("MS-SSIM", 4, |point| point.quality.ms_ssim),
            ("SSIMULACRA 2", 2, |point| point.quality.ssimulacra2),
        ];
        let columns = || all.iter().filter(|(_, _, value)| self.entries[0].mean(0, value).is_some());
        let mut rows = vec![
            std::iter::once("Transform").chain(columns().map(|column| column.0)).map(String::from).collect(),
        ];
        for entry in self.featured(1) {
            for step in 0..entry.points[0].len() {
                let cell = |(_, decimals, value): &Column| {
                    or_missing(entry.mean(step, value), |mean| format!("{mean:.decimals$}"))
                };
                rows.push(std::iter::once(entry.label.clone()).chain(columns().map(cell)).collect());
            }
        }
        rows
    }
}

impl fmt::Display for Ranking {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}\n", self.heading())?;
        if self.needs_points() {
            align(f, &self.point_rows())?;
        }
        align(f, &self.rows())?;
        self.footnotes().iter().try_for_each(|line| writeln!(f, "{line}"))?;
        for (caption, rows) in self.truncations.iter().map(|test| self.truncation_table(test)) {
            writeln!(f, "\n{caption}\n")?;
            align(f, &rows)?;
        }
        Ok(())
    }
}

fn align(f: &mut fmt::Formatter<'_>, rows: &[Vec<String>]) -> fmt::Result {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    for row in rows {
        write!(f, "{:1$}", row[0], widths[0])?;
        row.iter().zip(&widths).skip(1).try_for_each(|(cell, width)| write!(f, "  {cell:>width$}"))?;
        writeln!(f)?;
    }
    writeln!(f)
}
