//! An explanation as HTML, with no script: a page of its own, or a part of the playground's.

use super::plane::{ExplainedPlane, Stage};
use super::{Explanation, Side};
use crate::lab::report::{data_url, escape};
use crate::picture::Region;
use crate::{Picture, PixelFormat, Result, Samples};

/// The numbers of a larger block would be too small to read, so it is shown by its colours alone.
const LONGEST_TABLE: usize = 16;

/// For negative and for positive numbers.
const TINTS: [[f64; 3]; 2] = [[86.0, 160.0, 225.0], [240.0, 140.0, 50.0]];

impl Explanation {
    /// A self-contained page.
    pub fn to_html(&self) -> Result<String> {
        Ok(format!(
            include_str!("page.html"),
            version = env!("CARGO_PKG_VERSION"),
            style = concat!(include_str!("../report/shared.css"), include_str!("explanation.css")),
            x = self.at.0,
            y = self.at.1,
            body = self.to_html_fragment()?,
        ))
    }

    /// The page's main element, of the class `explanation`, without its style.
    pub fn to_html_fragment(&self) -> Result<String> {
        let (original, _) = &self.context;
        let mut html = format!(
            "<div class=\"explanation\">\n<div class=\"contexts\">{}",
            self.figure(original, None, "Original")?
        );
        for side in &self.sides {
            html += &self.figure(&side.context, side.outline.as_ref(), &escape(&side.name()))?;
        }
        html += "</div>\n";
        for (number, first) in self.sides[0].planes.iter().enumerate() {
            let planes: Vec<&ExplainedPlane> = self.sides.iter().map(|side| &side.planes[number]).collect();
            let open = if number == 0 { " open" } else { "" };
            html += &format!("<details{open}><summary>{}</summary>\n", first.name);
            html += &self.row(planes.iter().map(|plane| Ok(summary(plane))))?;
            for (stage, _, title) in Stage::ALL {
                // One scale serves all sides, so that their colours can be compared.
                let numbers = planes.iter().filter_map(|plane| plane.table(stage)).flatten();
                if let Some(largest) = numbers.map(|number| number.abs()).reduce(f64::max) {
                    let grids = match ExplainedPlane::is_shared(&planes, stage) {
                        true => format!(
                            "<div class=\"sides\"><div>{}</div></div>\n",
                            grid(first, stage, largest)?
                        ),
                        false => self.row(planes.iter().map(|plane| grid(plane, stage, largest)))?,
                    };
                    html += &format!("<h3>{title}</h3>{grids}");
                }
            }
            html += "</details>\n";
        }
        let notes: String = self.notes().iter().map(|note| format!("<li>{}</li>", escape(note))).collect();
        Ok(format!("{html}<ul>{notes}</ul>\n</div>\n"))
    }

    /// One part for each side, under its name.
    fn row(&self, parts: impl Iterator<Item = Result<String>>) -> Result<String> {
        let named = |(side, part): (&Side, Result<String>)| {
            Ok(format!("<div><h4>{}</h4>{}</div>", escape(&side.name()), part?))
        };
        Ok(format!(
            "<div class=\"sides\">{}</div>\n",
            self.sides.iter().zip(parts).map(named).collect::<Result<String>>()?
        ))
    }

    /// A context, with the block outlined or else the pixel.
    fn figure(&self, picture: &Picture, outline: Option<&Region>, caption: &str) -> Result<String> {
        let ((x, y), [left, top]) = (self.at, self.context.1);
        let Region { columns, rows } =
            outline.cloned().unwrap_or(Region { columns: x..x + 1, rows: y..y + 1 });
        let [x, width] = [columns.start - left, columns.len()]
            .map(|length| 100.0 * length as f64 / picture.width() as f64);
        let [y, height] =
            [rows.start - top, rows.len()].map(|length| 100.0 * length as f64 / picture.height() as f64);
        Ok(format!(
            "<figure><div><img src=\"{}\" alt=\"Around the block\">\
             <span style=\"left:{x:.2}%;top:{y:.2}%;width:{width:.2}%;height:{height:.2}%\"></span></div>\
             <figcaption>{caption}</figcaption></figure>",
            data_url(picture)?
        ))
    }
}

fn summary(plane: &ExplainedPlane) -> String {
    let line = |(label, phrase): &(&str, String)| format!("<dt>{label}</dt><dd>{}</dd>", escape(phrase));
    format!("<dl>{}</dl>", plane.summary().iter().map(line).collect::<String>())
}

fn grid(plane: &ExplainedPlane, stage: Stage, largest: f64) -> Result<String> {
    let (Some(table), Some(cells)) = (plane.table(stage), plane.cells(stage)) else {
        return Ok("<p>None</p>".to_owned());
    };
    let (width, colours) = (plane.width(), table.iter().map(|&number| colour(plane, stage, number, largest)));
    if width.max(table.len() / width) > LONGEST_TABLE {
        let picture = Picture::new(
            width,
            table.len() / width,
            PixelFormat::RGB8,
            Samples::U8(colours.flatten().collect()),
        )?;
        let (least, most) = table
            .iter()
            .fold((f64::MAX, f64::MIN), |(least, most), &number| (least.min(number), most.max(number)));
        let url = data_url(&picture)?;
        return Ok(format!(
            "<img src=\"{url}\" alt=\"The numbers as colours\"><p>From {least:.1} to {most:.1}</p>"
        ));
    }
    let cell = |(text, [red, green, blue]): (&String, [u8; 3])| {
        let class = if green < 118 {
            " class=\"dark\""
        } else if text == "0" {
            " class=\"zero\""
        } else {
            ""
        };
        format!("<td{class} style=\"background:#{red:02x}{green:02x}{blue:02x}\">{text}</td>")
    };
    let cells: Vec<String> = cells.iter().zip(colours).map(cell).collect();
    let rows: String = cells.chunks(width).map(|row| format!("<tr>{}</tr>", row.concat())).collect();
    Ok(format!(
        "<div class=\"numbers\" tabindex=\"0\"><table style=\"--columns:{width}\">{rows}</table></div>"
    ))
}

/// Samples are their own grey. Other numbers are tinted by their sign, and by the root of their size so that small ones show.
fn colour(plane: &ExplainedPlane, stage: Stage, number: f64, largest: f64) -> [u8; 3] {
    if matches!(stage, Stage::Samples | Stage::Prediction | Stage::Reconstruction | Stage::Rebuilt) {
        // The luma of RGB spans the root of three times a channel's range.
        let scale = if plane.middle == 0.0 && plane.block.plane == 0 { 3_f64.sqrt() } else { 1.0 };
        return [(128.0 + (number - plane.middle) / scale) as u8; 3];
    }
    let share = if stage == Stage::Steps {
        number / largest / 2.0
    } else {
        (number.abs() / largest.max(1e-9)).sqrt()
    };
    TINTS[usize::from(number > 0.0)].map(|tint| (255.0 + share * (tint - 255.0)) as u8)
}
