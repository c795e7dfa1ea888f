//! The CSV that a study is saved in: one row for each point.

use std::fmt::Write;
use std::io::Read;
use std::path::Path;

use csv::StringRecord;

use super::{Point, Setup, Study, resaved};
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

const WAY_OUT: &str = "give the file as a comparison writes it";

impl Study {
    /// One row for each point, by input, curve and step.
    pub fn to_csv(&self) -> Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        let added = self.added.names.iter().map(String::as_str);
        writer.write_record(COLUMNS.iter().map(|&(name, _)| name).chain(added)).map_err(Error::format)?;
        let order = self.order();
        for (input, points) in &self.inputs {
            for &index in &order {
                let (setup, position) = &self.setups[index];
                for (_, point) in points.range((index, 0)..(index + 1, 0)) {
                    let row = Row { input, setup, position: *position, point };
                    let added = self.added.of((input, index, point.step));
                    writer
                        .write_record(COLUMNS.iter().map(|(_, cell)| cell(&row)).chain(added))
                        .map_err(Error::format)?;
                }
            }
        }
        writer.into_inner().map_err(Error::format)
    }

    /// Adds the points of a CSV from [`to_csv`](Self::to_csv), in place of any that they repeat.
    /// A spreadsheet may have saved it again. Columns that were added to it are kept for `to_csv`.
    pub fn read_csv(&mut self, source: impl Read) -> Result<()> {
        let (header, records) = resaved::read(source, "bpp")?;
        let lacks = |column: &str| !header.iter().any(|name| name.eq_ignore_ascii_case(column));
        if let Some((missing, _)) = COLUMNS[..REQUIRED].iter().find(|(column, _)| lacks(column)) {
            return Err(Error::format(format!("there is no column '{missing}'; {WAY_OUT}")));
        }
        let is_known = |name: &str| COLUMNS.iter().any(|(column, _)| column.eq_ignore_ascii_case(name));
        let places = self.added.place(&header, is_known);
        for record in records {
            let (line, record) = record?;
            let cells = Cells { header: &header, record: &record };
            self.read_row(&cells, &places).map_err(|error| error.about(format_args!("line {line}")))?;
        }
        Ok(())
    }

    fn read_row(&mut self, cells: &Cells, places: &[Option<usize>]) -> Result<()> {
        // Spreadsheets add and leave out empty cells at the end of a row.
        let lacks_known = places.iter().skip(cells.record.len()).any(Option::is_none);
        let is_cut = lacks_known && cells.text("curve").is_empty();
        if is_cut || cells.record.iter().skip(places.len()).any(|cell| !cell.trim().is_empty()) {
            return Err(Error::format("the row is cut short or too long"));
        }
        let position = cells.optional("curve")?.unwrap_or(0.0) as usize;
        let (input, setup, point) = (cells.text("image"), cells.setup(), cells.point()?);
        self.insert(input, &setup, position, point);
        let index = self.index_of(&setup).unwrap_or_default();
        self.added.keep((input, index, point.step), places, cells.record);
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
        // pandas writes the whole numbers of a column that has gaps as `8.0`.
        let whole = |column: &str| self.text(column).trim_end_matches(".0").to_owned();
        Setup {
            transform: text("transform"),
            block: whole("block"),
            effort: text("effort"),
            quant: text("quant"),
            chroma: whole("chroma"),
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
        self.header
            .iter()
            .zip(self.record)
            .find(|(name, _)| name.eq_ignore_ascii_case(column))
            .map_or("", |(_, cell)| cell.trim())
    }

    fn optional(&self, column: &str) -> Result<Option<f64>> {
        let cell = self.text(column);
        let has_decimal_commas = ["bpp", "psnr"].iter().any(|column| self.text(column).contains(','));
        match resaved::number(cell, has_decimal_commas) {
            Some(number) if column == "bytes" && (number.fract() != 0.0 || cell.contains(',')) => {
                Err(Error::format(format!("bytes is '{cell}'; write it without a mark for thousands")))
            }
            Some(number) if number.is_finite() => Ok(Some(number)),
            // An input that came back identical.
            Some(f64::INFINITY) if column.starts_with("psnr") => Ok(Some(f64::INFINITY)),
            _ if cell.is_empty() => Ok(None),
            _ => Err(Error::format(format!("{column} is '{cell}', not a number"))),
        }
    }

    fn number(&self, column: &str) -> Result<f64> {
        self.optional(column)?.ok_or_else(|| Error::format(format!("{column} is empty")))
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
