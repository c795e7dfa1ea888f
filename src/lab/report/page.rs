//! The report: one page that needs nothing but a browser.

use std::collections::BTreeSet;
use std::path::Path;

use super::basis::basis_picture;
use super::chart::{Chart, figure};
use super::energy::Energies;
use super::markup::{data_url, escape};
use super::names::{shared_folder, shorten_among};
use super::table::{or_missing, percent};
use super::viewer::Exhibits;
use crate::Result;
use crate::lab::ranking::{NAME_CHARACTERS, Ranking};
use crate::lab::source::{Opener, Source};
use crate::lab::{Metric, Study};

impl Study {
    /// A self-contained HTML page that opens at `metric`. Its viewer, maps and energies read some of the
    /// inputs again, and are left out if `open` cannot give them, as it cannot a pipe.
    ///
    /// It reads the matrix files and runs the peers that the study names, if they are there.
    pub fn to_html(&self, metric: Metric, open: impl Fn(&Path) -> Option<Source> + Sync) -> Result<String> {
        self.page(metric, &open)
    }

    fn page(&self, metric: Metric, open: Opener) -> Result<String> {
        let main = self.rank(metric)?;
        let rankings: Vec<Ranking> =
            Metric::ALL.into_iter().filter_map(|metric| self.rank(metric).ok()).collect();
        let for_each_metric = |part: fn(&Ranking) -> String| {
            let wrap = |ranking: &Ranking| {
                let hidden = if ranking.metric == metric { "" } else { " hidden" };
                format!("<div data-metric=\"{}\"{hidden}>\n{}</div>\n", ranking.metric, part(ranking))
            };
            rankings.iter().map(wrap).collect::<String>()
        };
        let button = |ranking: &Ranking| {
            let (own, pressed) = (ranking.metric, ranking.metric == metric);
            format!(r#"<button value="{own}" aria-pressed="{pressed}">{}</button>"#, own.name())
        };
        let exhibits = Exhibits::new(&main, open)?;
        // `<` could end the script element that holds the data.
        let scenes = serde_json::Value::from(exhibits.scenes(main.counts_matrices)?)
            .to_string()
            .replace('<', "\\u003c");
        Ok(format!(
            include_str!("page.html"),
            version = env!("CARGO_PKG_VERSION"),
            style = concat!(include_str!("shared.css"), include_str!("page.css")),
            script = script(),
            heading = escape(&main.heading()),
            noun = main.noun(),
            switch = rankings.iter().map(button).collect::<String>(),
            ranking = for_each_metric(ranking_table),
            curves = for_each_metric(curves),
            points = points(&main),
            unless_video = if main.is_video { " hidden" } else { "" },
            inputs = for_each_metric(input_table),
            winners = or_absent(
                exhibits.winners()?,
                "The maps need two of this codec's curves, and still pictures"
            ),
            energies = or_absent(
                exhibits.energies.energies()?.into_iter().map(energies).collect(),
                "This needs a matrix, and inputs"
            ),
            bases = bases(&main)?,
            scenes = scenes,
        ))
    }
}

/// The page's modules as one, in which none has to import another.
fn script() -> String {
    let modules = [
        include_str!("elements.js"),
        include_str!("drag.js"),
        include_str!("hover.js"),
        include_str!("wipe.js"),
        include_str!("page.js"),
    ];
    let lines = modules.into_iter().flat_map(|module| module.split_inclusive('\n'));
    lines.filter(|line| !line.starts_with("import ")).collect()
}

fn ranking_table(ranking: &Ranking) -> String {
    let notes: String =
        ranking.footnotes().iter().map(|note| format!("<li>{}</li>\n", escape(note))).collect();
    format!("{}<ul class=\"notes\">{notes}</ul>\n", plain_table("ranking", &ranking.rows()))
}

fn points(ranking: &Ranking) -> String {
    if !ranking.needs_points() {
        return String::new();
    }
    format!(
        "<section>\n<h2>Points</h2>\n<p>Each is the mean over the {}s.</p>\n{}</section>\n",
        ranking.noun(),
        plain_table("points", &ranking.point_rows())
    )
}

fn curves(ranking: &Ranking) -> String {
    let pair = |charts: [Chart; 2]| charts.map(|chart| figure(&[chart])).concat();
    let swept = ranking.sweep_charts().into_iter().flatten().map(|chart| figure(&[chart]));
    let mut html = swept.collect::<String>() + &pair(ranking.charts());
    for test in &ranking.truncations {
        let (charts, (caption, rows)) = (ranking.truncation_charts(test), ranking.truncation_table(test));
        html += &format!("{}<p>{}</p>\n{}", pair(charts), escape(&caption), plain_table("truncation", &rows));
    }
    html
}

fn energies(Energies { charts, rows }: Energies) -> String {
    format!(
        "<div class=\"charts\">{}{}</div>\n",
        charts.map(|chart| figure(&[chart])).concat(),
        plain_table("gains", &rows)
    )
}

fn or_absent(html: String, need: &str) -> String {
    if html.is_empty() {
        format!("<p>{need} that were at their paths when this page was made.</p>\n")
    } else {
        html
    }
}

/// The first row is the header.
fn plain_table(class: &str, rows: &[Vec<String>]) -> String {
    let cells = |row: &[String], tag: &str| {
        let texts = std::iter::once(row_name(&row[0])).chain(row[1..].iter().map(|cell| escape(cell)));
        texts.map(|text| format!("<{tag}>{text}</{tag}>")).collect::<String>()
    };
    let body: String = rows[1..].iter().map(|row| format!("<tr>{}</tr>\n", cells(row, "td"))).collect();
    table(class, &cells(&rows[0], "th"), &body)
}

/// A cell cannot limit its own width, so a long name wraps in a box within it.
fn row_name(name: &str) -> String {
    format!("<div>{}</div>", escape(name))
}

fn input_table(ranking: &Ranking) -> String {
    let entries = ranking.featured(1);
    let labels = entries.iter().map(|entry| entry.label.as_str());
    let titles = std::iter::once(if ranking.is_video { "Clip" } else { "Picture" }).chain(labels);
    let head: String = titles.map(|title| format!("<th><button>{}</button></th>", escape(title))).collect();
    let folder = shared_folder(&ranking.inputs);
    let row = |(index, name): (usize, &String)| {
        let rates = || entries.iter().map(|entry| entry.bd_rate_by_input[index]);
        let best = rates().flatten().min_by(f64::total_cmp);
        let cell = |rate: Option<f64>| {
            let class = if rate.is_some() && rate == best { " class=\"best\"" } else { "" };
            format!("<td{class}>{}</td>", or_missing(rate, percent))
        };
        let cells: String = rates().map(cell).collect();
        format!("<tr><td title=\"{}\">{}</td>{cells}</tr>\n", escape(name), row_name(&name[folder.len()..]))
    };
    table("sortable", &head, &ranking.inputs.iter().enumerate().map(row).collect::<String>())
}

fn table(class: &str, head: &str, body: &str) -> String {
    format!(
        "<div class=\"scroll\" tabindex=\"0\"><table class=\"{class}\"><thead><tr>{head}</tr></thead><tbody>\n{body}</tbody></table></div>\n"
    )
}

fn bases(ranking: &Ranking) -> Result<String> {
    let mut shown = BTreeSet::new();
    let mut figures = String::new();
    let all: Vec<_> = ranking.featured(1).into_iter().flat_map(|entry| entry.matrices()).collect();
    for (name, matrix) in &all {
        if shown.insert((name, matrix.size())) {
            let name = shorten_among(name, all.iter().map(|(name, _)| name.as_str()), NAME_CHARACTERS);
            let caption = escape(&format!("{name}, {0} \u{d7} {0}", matrix.size()));
            let url = data_url(&basis_picture(std::slice::from_ref(matrix))?)?;
            figures += &format!(
                "<figure><img src=\"{url}\" alt=\"Basis of {caption}\"><figcaption>{caption}</figcaption></figure>\n"
            );
        }
    }
    Ok(figures)
}
