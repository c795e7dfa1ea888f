//! Line charts and maps as SVG, for files and for the report page alike.
//!
//! Each series has its own colour, dash and marker, so that no reader needs the colours.

use std::fmt::Write;

use super::lettering::{self, SIZE, label};
use super::markup::escape;
use super::shorten_among;

/// Okabe and Ito's palette, with a darker yellow.
const COLOURS: [&str; 8] =
    ["#222222", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8a7d00"];
const DASHES: [&str; 5] = ["none", "8 3", "2 3", "9 3 2 3", "4 4"];
const MARKERS: [&str; 7] = [
    "m-3.6 0a3.6 3.6 0 1 0 7.2 0a3.6 3.6 0 1 0-7.2 0",
    "m-3.3-3.3h6.6v6.6h-6.6z",
    "m0-4.6l4.4 7.8h-8.8z",
    "m0-4.8l4.4 4.8-4.4 4.8-4.4-4.8z",
    "m0 4.6l4.4-7.8h-8.8z",
    "m-1.5-4.5h3v3h3v3h-3v3h-3v-3h-3v-3h3z",
    "m4.6 0l-7.8 4.4v-8.8z",
];

/// The fills of a map, from its lowest values on. They differ in lightness as well as in hue.
pub(super) const SHADES: [&str; 6] = ["#fdf0a6", "#c3e29a", "#7cc7a4", "#3f9cb0", "#35689f", "#303a72"];

const WIDTH: f64 = 460.0;
const HEIGHT: f64 = 360.0;
/// The plotting area: left, right, top, bottom.
const AREA: [f64; 4] = [56.0, WIDTH - 16.0, 36.0, HEIGHT - 48.0];
const LEGEND_ROW: f64 = 22.0;

#[derive(Default)]
pub(super) struct Chart {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    /// Lines are cut off outside this; by default it holds them all.
    pub y_range: Option<(f64, f64)>,
    pub series: Vec<Series>,
    /// For a map, its cells, and what each shade stands for.
    pub cells: Vec<Cell>,
    pub key: Vec<String>,
}

pub(super) struct Cell {
    /// From and to, across and up.
    pub spans: [[f64; 2]; 2],
    /// A position in [`SHADES`].
    pub shade: usize,
    /// Written in it, if there is room.
    pub figure: String,
    /// What hovering shows.
    pub text: String,
    pub is_marked: bool,
}

#[derive(Default)]
pub(super) struct Series {
    pub name: String,
    pub line: Vec<(f64, f64)>,
    /// Marked points, each with the text that hovering shows.
    pub marks: Vec<((f64, f64), String)>,
}

/// A scale with round numbers at its ticks.
struct Axis {
    low: f64,
    high: f64,
    tick: f64,
}

impl Axis {
    fn around(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) =
            values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        let (low, high) = match high - low {
            span if span > 1e-9 * high.abs() && span.is_normal() => (low - span / 25.0, high + span / 25.0),
            _ if low <= high => (low - low.abs().max(10.0) / 10.0, high + high.abs().max(10.0) / 10.0),
            _ => (0.0, 1.0),
        };
        let power = libm::exp10(libm::log10((high - low) / 8.0).floor());
        let multiple = [1.0, 2.0, 5.0].into_iter().find(|multiple| multiple * power * 8.0 >= high - low);
        Self { low, high, tick: multiple.unwrap_or(10.0) * power }
    }

    /// Where a value lies between two positions. What is far outside is brought nearer.
    fn place(&self, value: f64, from: f64, to: f64) -> f64 {
        from + (to - from) * ((value - self.low) / (self.high - self.low)).clamp(-50.0, 50.0)
    }

    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let decimals = (-libm::log10(self.tick)).ceil().max(0.0) as usize;
        ((self.low / self.tick).ceil() as i64..=(self.high / self.tick).floor() as i64).take(10).map(
            move |count| {
                let value = count as f64 * self.tick;
                let plain = count == 0 || (1e-4..1e5).contains(&self.tick);
                let text =
                    if plain { format!("{value:.*}", decimals.min(4)) } else { format!("{value:.1e}") };
                (value, text.replace('-', "\u{2212}"))
            },
        )
    }
}

impl Chart {
    fn draw(&self, svg: &mut String) -> std::fmt::Result {
        let corners: Vec<(f64, f64)> = self
            .cells
            .iter()
            .flat_map(|cell| [0, 1].map(|end| (cell.spans[0][end], cell.spans[1][end])))
            .collect();
        let all = || {
            let points = self
                .series
                .iter()
                .flat_map(|series| series.line.iter().chain(series.marks.iter().map(|mark| &mark.0)));
            points.chain(&corners).filter(|point| is_finite(point))
        };
        let x_axis = Axis::around(all().map(|point| point.0));
        let y_axis = match self.y_range {
            Some((low, high)) => Axis::around([low, high].into_iter()),
            None => Axis::around(all().map(|point| point.1)),
        };
        let [left, right, top, bottom] = AREA;
        let (width, height, middle) = (right - left, bottom - top, left.midpoint(right));
        let place = |&(x, y): &(f64, f64)| {
            format!("{:.1} {:.1}", x_axis.place(x, left, right), y_axis.place(y, bottom, top))
        };

        *svg += &lettering::title(&self.title, left, width);
        for (value, text) in x_axis.ticks() {
            let x = x_axis.place(value, left, right);
            write!(svg, r##"<path d="M{x:.1} {top}V{bottom}" stroke="#e6e6e6"/>"##)?;
            write!(svg, r#"<text x="{x:.1}" y="{}" text-anchor="middle">{text}</text>"#, bottom + 17.0)?;
        }
        for (value, text) in y_axis.ticks() {
            let y = y_axis.place(value, bottom, top);
            write!(svg, r##"<path d="M{left} {y:.1}H{right}" stroke="#e6e6e6"/>"##)?;
            write!(svg, r#"<text x="{}" y="{:.1}" text-anchor="end">{text}</text>"#, left - 6.0, y + 4.5)?;
        }
        write!(svg, r##"<path d="M{left} {top}V{bottom}H{right}" fill="none" stroke="#888"/>"##)?;
        let under = format!(r#"x="{middle}" y="{}" text-anchor="middle""#, bottom + 38.0);
        let turned =
            format!(r#"transform="translate(15 {})rotate(-90)" text-anchor="middle""#, top.midpoint(bottom));
        writeln!(
            svg,
            "{}{}",
            label(&self.x_label, &under, width),
            label(&self.y_label, &turned, HEIGHT - top)
        )?;

        // A nested viewport clips without needing an id, which would repeat on a page.
        write!(
            svg,
            r#"<svg x="{left}" y="{top}" width="{width}" height="{height}" viewBox="{left} {top} {width} {height}">"#
        )?;
        // The marked cell comes first, and is drawn last for its outline's sake.
        for cell in self.cells.iter().rev() {
            let across = cell.spans[0].map(|x| x_axis.place(x, left, right));
            cell.draw(svg, across, cell.spans[1].map(|y| y_axis.place(y, bottom, top)))?;
        }
        for (index, series) in self.series.iter().enumerate().rev() {
            let points: Vec<String> =
                series.line.iter().filter(|point| is_finite(point)).map(place).collect();
            if !points.is_empty() {
                line(svg, index, &points.join("L"))?;
            }
            for (point, text) in series.marks.iter().filter(|mark| is_finite(&mark.0)) {
                marker(svg, index, &place(point), Some(&format!("{}: {text}", series.name)))?;
            }
        }
        writeln!(svg, "</svg>")
    }

    /// Draws the legend under the charts, and gives its height.
    fn draw_legend(&self, svg: &mut String, width: f64) -> Result<f64, std::fmt::Error> {
        let (mut x, mut y) = (AREA[0], HEIGHT + LEGEND_ROW / 2.0);
        let names = || self.series.iter().map(|series| &series.name).chain(&self.key).map(String::as_str);
        let room = width - 100.0;
        for (index, name) in names().enumerate() {
            let name = shorten_among(name, names(), (room / 6.5) as usize);
            let length = 52.0 + lettering::length(&name);
            if x > AREA[0] && x + length > width {
                (x, y) = (AREA[0], y + LEGEND_ROW);
            }
            if let Some(series) = self.series.get(index) {
                line(svg, index, &format!("{x} {y}h32"))?;
                if !series.marks.is_empty() {
                    marker(svg, index, &format!("{} {y}", x + 16.0), None)?;
                }
            } else {
                let fill = SHADES[index - self.series.len()];
                write!(svg, r#"<path d="M{x} {}h32v14h-32z" fill="{fill}"/>"#, y - 7.0)?;
            }
            writeln!(svg, "{}", label(&name, &format!(r#"x="{}" y="{}""#, x + 38.0, y + 4.5), room))?;
            x += length;
        }
        Ok(y + LEGEND_ROW - HEIGHT)
    }
}

impl Cell {
    fn draw(&self, svg: &mut String, [left, right]: [f64; 2], [bottom, top]: [f64; 2]) -> std::fmt::Result {
        let outline = if self.is_marked { r##" stroke="#d55e00" stroke-width="2.5""## } else { "" };
        let (fill, text) = (SHADES[self.shade], escape(&self.text));
        writeln!(
            svg,
            r#"<path d="M{left:.1} {top:.1}H{right:.1}V{bottom:.1}H{left:.1}z" fill="{fill}"{outline}><title>{text}</title></path>"#
        )?;
        if right - left < 6.5 * self.figure.len() as f64 || bottom - top < 12.0 {
            return Ok(());
        }
        let (x, y, ink) =
            (left.midpoint(right), top.midpoint(bottom) + 4.0, if self.shade < 4 { "#111" } else { "#fff" });
        writeln!(
            svg,
            r#"<text x="{x:.1}" y="{y:.1}" text-anchor="middle" font-size="11" fill="{ink}" pointer-events="none">{}</text>"#,
            self.figure.replace('-', "\u{2212}")
        )
    }
}

/// Charts of the same series side by side, over one legend.
pub(super) fn figure(charts: &[Chart]) -> String {
    figure_in_rows(&[charts])
}

/// Several such figures, one under another.
pub(super) fn figure_in_rows(rows: &[&[Chart]]) -> String {
    let width = WIDTH * rows.iter().map(|charts| charts.len()).max().unwrap_or(0) as f64;
    let (mut body, mut height) = (String::new(), 0.0);
    for charts in rows {
        body += &format!(r#"<g transform="translate(0 {height})">"#);
        for (index, chart) in charts.iter().enumerate() {
            body += &format!(r#"<g transform="translate({})">"#, WIDTH * index as f64);
            // Writing to a string cannot fail.
            let _ = chart.draw(&mut body);
            body += "</g>\n";
        }
        height +=
            HEIGHT + charts.first().and_then(|chart| chart.draw_legend(&mut body, width).ok()).unwrap_or(0.0);
        body += "</g>\n";
    }
    let title = escape(
        &rows.iter().copied().flatten().map(|chart| chart.title.as_str()).collect::<Vec<_>>().join("; "),
    );
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" aria-label="{title}" font-family="system-ui, sans-serif" font-size="{SIZE}" fill="#444">
<rect width="{width}" height="{height}" fill="#fff"/>
{body}</svg>
"##
    )
}

fn line(svg: &mut String, index: usize, path: &str) -> std::fmt::Result {
    let (colour, dash) = (COLOURS[index % COLOURS.len()], DASHES[index % DASHES.len()]);
    write!(
        svg,
        r#"<path d="M{path}" fill="none" stroke="{colour}" stroke-width="1.7" stroke-dasharray="{dash}"/>"#
    )
}

fn marker(svg: &mut String, index: usize, place: &str, text: Option<&str>) -> std::fmt::Result {
    let (colour, shape) = (COLOURS[index % COLOURS.len()], MARKERS[index % MARKERS.len()]);
    match text {
        Some(text) => writeln!(
            svg,
            r#"<path class="mark" d="M{place}{shape}" fill="{colour}"><title>{}</title></path>"#,
            escape(text)
        ),
        None => write!(svg, r#"<path d="M{place}{shape}" fill="{colour}"/>"#),
    }
}

fn is_finite((x, y): &(f64, f64)) -> bool {
    x.is_finite() && y.is_finite()
}
