//! The CSV that a study is saved in: one row for each point.

use std::fmt::Write;
use std::io::Read;
use std::path::Path;

use csv::StringRecord;

use super::{Point, Setup, Study};
use crate::lab::quality::Quality;
use crate::{Error, Result};

struct Row<'a> {
    input: &'a str,
    setup: &'a Setup,
    position: usize,
    point: &'a Point,
}

impl Row<'_> {
    /// A figure that only a real file has.
    fn of_file(&self, figure: impl ToString) -> String {
        if self.setup.is_zonal { String::new() } else { figure.to_string() }
    }
}

/// A name, and the text of its cell in a row.
type Column = (&'static str, fn(&Row) -> String);

const COLUMNS: [Column; 24] = [
    ("image", |row| row.input.to_owned()),
    ("transform", |row| row.setup.transform.clone()),
    ("block", |row| row.setup.block.clone()),
    ("effort", |row| row.setup.effort.clone()),
    ("step", |row| row.of_file(row.point.step)),
    ("bytes", |row| row.of_file(row.point.bytes)),
    ("bpp", |row| row.of_file(row.point.bpp)),
    ("psnr", |row| row.point.quality.psnr.to_string()),
    ("ssim", |row| or_empty(row.point.quality.ssim)),
    ("ms_ssim", |row| or_empty(row.point.quality.ms_ssim)),
    ("encode_ms", |row| row.of_file(row.point.encode_ms)),
    ("decode_ms", |row| row.of_file(row.point.decode_ms)),
    ("psnr_y", |row| or_empty(row.point.quality.plane_psnr.map(|[y, _, _]| y))),
    ("psnr_u", |row| or_empty(row.point.quality.plane_psnr.map(|[_, u, _]| u))),
    ("psnr_v", |row| or_empty(row.point.quality.plane_psnr.map(|[_, _, v]| v))),
    ("kbit_s", |row| row.of_file(or_empty(row.point.kbit_s))),
    ("frames", |row| or_empty(row.point.frames)),
    ("quant", |row| row.setup.quant.clone()),
    ("chroma", |row| row.setup.chroma.clone()),
    ("tune", |row| row.setup.tune.clone()),
    ("tool", |row| row.setup.tool.clone()),
    ("curve", |row| row.position.to_string()),
    ("keep", |row| or_empty(row.setup.is_zonal.then_some(row.point.step))),
    ("ssimulacra2", |row| or_empty(row.point.quality.ssimulacra2)),
];

/// A file that is read must have this many of the columns, from the first.
const REQUIRED: usize = 10;

const WAY_OUT: &str = "give the file as a comparison writes it, with commas and in UTF-8";

impl Study {
    /// One row for each point, by input, curve and step.
    pub fn to_csv(&self) -> Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(COLUMNS.map(|(name, _)| name)).map_err(Error::format)?;
        let order = self.order();
        for (input, points) in &self.inputs {
            for &index in &order {
                let (setup, position) = &self.setups[index];
                for (_, point) in points.range((index, 0)..(index + 1, 0)) {
                    let row = Row { input, setup, position: *position, point };
                    writer.write_record(COLUMNS.map(|(_, cell)| cell(&row))).map_err(Error::format)?;
                }
            }
        }
        writer.into_inner().map_err(Error::format)
    }

    /// Adds the points of a CSV from [`to_csv`](Self::to_csv), in place of any that they repeat.
    pub fn read_csv(&mut self, source: impl Read) -> Result<()> {
        let mut reader = csv::ReaderBuilder::new().flexible(true).from_reader(source);
        let header = reader.headers().map_err(unreadable)?.clone();
        let lacks = |column: &str| !header.iter().any(|name| name == column);
        if let Some((missing, _)) = COLUMNS[..REQUIRED].iter().find(|(column, _)| lacks(column)) {
            return Err(Error::format(format!("there is no column '{missing}'; {WAY_OUT}")));
        }
        for record in reader.records() {
            let record = record.map_err(unreadable)?;
            if record.iter().any(|cell| !cell.trim().is_empty()) {
                let line = record.position().map_or(0, csv::Position::line);
                let cells = Cells { header: &header, record: &record };
                self.read_row(&cells).map_err(|error| error.about(format_args!("line {line}")))?;
            }
        }
        Ok(())
    }

    fn read_row(&mut self, cells: &Cells) -> Result<()> {
        if cells.record.len() != cells.header.len() {
            return Err(Error::format("the row is cut short or too long"));
        }
        let position = cells.optional("curve")?.unwrap_or(0.0) as usize;
        self.insert(cells.text("image"), &cells.setup(), position, cells.point()?);
        Ok(())
    }
}

/// A row that is being read. A column that the file lacks counts as empty.
struct Cells<'a> {
    header: &'a StringRecord,
    record: &'a StringRecord,
}

impl Cells<'_> {
    fn setup(&self) -> Setup {
        let text = |column: &str| self.text(column).to_owned();
        Setup {
            transform: text("transform"),
            block: text("block"),
            effort: text("effort"),
            quant: text("quant"),
            chroma: text("chroma"),
            tune: text("tune"),
            tool: text("tool"),
            is_zonal: self.is_zonal(),
        }
    }

    fn is_zonal(&self) -> bool {
        !self.text("keep").is_empty()
    }

    fn point(&self) -> Result<Point> {
        let plane_psnr = match self.optional("psnr_y")? {
            Some(y) => Some([y, self.number("psnr_u")?, self.number("psnr_v")?]),
            None => None,
        };
        let of_file = |column: &str| if self.is_zonal() { Ok(0.0) } else { self.number(column) };
        Ok(Point {
            step: self.number(if self.is_zonal() { "keep" } else { "step" })?,
            bytes: of_file("bytes")? as u64,
            bpp: of_file("bpp")?,
            quality: Quality {
                psnr: self.number("psnr")?,
                plane_psnr,
                ssim: self.optional("ssim")?,
                ms_ssim: self.optional("ms_ssim")?,
                ssimulacra2: self.optional("ssimulacra2")?,
            },
            encode_ms: self.optional("encode_ms")?.unwrap_or(0.0),
            decode_ms: self.optional("decode_ms")?.unwrap_or(0.0),
            kbit_s: self.optional("kbit_s")?,
            frames: self.optional("frames")?.map(|frames| frames as u64),
        })
    }

    fn text(&self, column: &str) -> &str {
        self.header.iter().zip(self.record).find(|(name, _)| *name == column).map_or("", |(_, cell)| cell)
    }

    fn optional(&self, column: &str) -> Result<Option<f64>> {
        let cell = self.text(column);
        match cell.parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(Some(number)),
            // An input that came back identical.
            Ok(f64::INFINITY) if column.starts_with("psnr") => Ok(Some(f64::INFINITY)),
            _ if cell.is_empty() => Ok(None),
            _ => Err(Error::format(format!("{column} is '{cell}', not a number"))),
        }
    }

    fn number(&self, column: &str) -> Result<f64> {
        self.optional(column)?.ok_or_else(|| Error::format(format!("{column} is empty")))
    }
}

fn unreadable(error: csv::Error) -> Error {
    let line = error.position().map_or(1, csv::Position::line);
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error.into(),
        _ => Error::format(format!("line {line}: this is not UTF-8 text; {WAY_OUT}")),
    }
}

fn or_empty(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// A path as text that no spreadsheet takes for a formula: `=1+1.png` becomes `./=1+1.png`, which
/// is still that file. Bytes that are not UTF-8 are written as `\xNN`.
pub(in crate::lab) fn path_as_text(path: &Path) -> String {
    let bytes = path.as_os_str().as_encoded_bytes();
    let risky = matches!(bytes, [b'=' | b'+' | b'@' | b'\t' | b'\r' | b' ', ..] | [b'-', _, ..]);
    let mut text = String::from(if risky { "./" } else { "" });
    for chunk in bytes.utf8_chunks() {
        let _ = write!(text, "{}{}", chunk.valid(), chunk.invalid().escape_ascii());
    }
    text
}
