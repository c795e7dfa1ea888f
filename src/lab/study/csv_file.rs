//! The CSV that a study is saved in: one row for each point.

use std::fmt::{Display, Write};
use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use csv::StringRecord;

use super::{Point, Setup, Study, resaved};
use crate::lab::parameter;
use crate::lab::quality::Quality;
use crate::lab::truncation::Truncation;
use crate::media::Depth;
use crate::{BlockSize, Chroma, Effort, Error, Overhead, Result, Rounding, Tune};

struct Row<'a> {
    input: &'a str,
    setup: &'a Setup,
    position: usize,
    point: &'a Point,
}

impl Row<'_> {
    /// A figure that only a real file has.
    fn of_file(&self, figure: impl ToString) -> String {
        if self.setup.truncation.is_some() { String::new() } else { figure.to_string() }
    }

    fn kept_in(&self, test: Truncation) -> String {
        or_empty((self.setup.truncation == Some(test)).then_some(self.point.step))
    }
}

/// A name, and the text of its cell in a row.
type Column = (&'static str, fn(&Row) -> String);

const COLUMNS: [Column; 31] = [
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
    ("keep", |row| row.kept_in(Truncation::Zonal)),
    ("ssimulacra2", |row| or_empty(row.point.quality.ssimulacra2)),
    ("matrix_bytes", |row| row.of_file(or_empty(row.point.overhead.map(|part| part.matrix_bytes)))),
    ("metadata_bytes", |row| row.of_file(or_empty(row.point.overhead.map(|part| part.metadata_bytes)))),
    ("rounding", |row| row.setup.rounding.clone()),
    ("depth", |row| row.setup.depth.clone()),
    ("label", |row| row.setup.label.clone()),
    ("parameters", |row| row.setup.parameters.clone()),
    ("order", |row| row.kept_in(Truncation::Moments)),
];

/// The columns of version 0.2. In a file without the next, any later one is the user's own.
const OLDER: usize = 24;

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
        let mut unseen = COLUMNS[..if lacks(COLUMNS[OLDER].0) { OLDER } else { COLUMNS.len() }].to_vec();
        let is_known =
            |name: &str| unseen.extract_if(.., |(column, _)| column.eq_ignore_ascii_case(name)).count() > 0;
        let places = self.added.place(&header, is_known);
        for record in records {
            let (line, record) = record?;
            let cells = Cells { header: &header, places: &places, record: &record };
            self.read_row(&cells, line).map_err(|error| error.about(format_args!("line {line}")))?;
        }
        Ok(())
    }

    fn read_row(&mut self, cells: &Cells, line: u64) -> Result<()> {
        let places = cells.places;
        // Spreadsheets add and leave out empty cells at the end of a row.
        let lacks_known = places.iter().skip(cells.record.len()).any(Option::is_none);
        let is_cut = lacks_known && cells.text("curve").is_empty();
        if is_cut || cells.record.iter().skip(places.len()).any(|cell| !cell.trim().is_empty()) {
            return Err(Error::format("the row is cut short or too long"));
        }
        let position = cells.optional("curve")?.unwrap_or(0.0) as usize;
        let (input, setup, point) =
            (cells.text("image"), self.as_spelt(cells.setup()?, position), cells.point()?);
        self.insert(input, &setup, position, point);
        let index = self.index_of(&setup).unwrap_or_default();
        self.first_lines.entry(index).or_insert(line);
        self.added.keep((input, index, point.step), places, cells.record);
        Ok(())
    }

    /// Spreadsheets change the case of words. A row belongs to the curve at its position if only that differs.
    fn as_spelt(&self, setup: Setup, position: usize) -> Setup {
        let folded = |setup: &Setup| {
            let fold = |text: &String| {
                if text.contains(['.', '/', ':']) { text.clone() } else { text.to_lowercase() }
            };
            Setup {
                transform: fold(&setup.transform),
                quant: fold(&setup.quant),
                label: fold(&setup.label),
                ..setup.clone()
            }
        };
        if self.index_of(&setup).is_some() {
            return setup;
        }
        let same = self.setups.iter().find(|(known, at)| *at == position && folded(known) == folded(&setup));
        same.map_or(setup, |(known, _)| known.clone())
    }
}

/// A row that is being read. A column that the file lacks counts as empty.
struct Cells<'a> {
    header: &'a StringRecord,
    /// `None` for each column that is not the user's own.
    places: &'a [Option<usize>],
    record: &'a StringRecord,
}

impl Cells<'_> {
    fn setup(&self) -> Result<Setup> {
        let text = |column: &str| self.text(column).to_owned();
        let rounding = self.optional("rounding")?.map(Rounding::new).transpose().map_err(Error::format)?;
        let parameters = parameter::from_text(self.text("parameters")).ok_or_else(|| {
            Error::format(format!("parameters is '{}', not like p=0.8 q=1", self.text("parameters")))
        })?;
        Ok(Setup {
            transform: text("transform"),
            block: self.word::<BlockSize>("block")?,
            effort: self.word::<Effort>("effort")?,
            quant: text("quant"),
            rounding: or_empty(rounding),
            chroma: self.word::<Chroma>("chroma")?,
            tune: self.word::<Tune>("tune")?,
            depth: self.word::<Depth>("depth")?,
            label: text("label"),
            parameters: parameter::to_text(&parameters),
            tool: text("tool"),
            truncation: self.truncation(),
        })
    }

    /// A setting as a comparison spells it. Another codec's may be anything.
    fn word<T: FromStr<Err = Error> + Display>(&self, column: &str) -> Result<String> {
        // pandas writes the whole numbers of a column that has gaps as `8.0`.
        let cell = self.text(column).trim_end_matches(".0");
        match cell.to_lowercase().parse::<T>() {
            Ok(setting) => Ok(setting.to_string()),
            Err(_) if cell.is_empty() || !self.text("tool").is_empty() => Ok(cell.to_owned()),
            Err(error) => Err(Error::format(error).about(format_args!("column {column}"))),
        }
    }

    /// A row with a step is of a file, whatever a user has put in a column of these names.
    fn truncation(&self) -> Option<Truncation> {
        let is_it = |test: &Truncation| !self.text(test.column()).is_empty() && self.text("step").is_empty();
        Truncation::ALL.into_iter().find(is_it)
    }

    fn point(&self) -> Result<Point> {
        let plane_psnr = match self.optional("psnr_y")? {
            Some(y) => Some([y, self.number("psnr_u")?, self.number("psnr_v")?]),
            None => None,
        };
        let of_file = |column: &str| if self.truncation().is_some() { Ok(0.0) } else { self.number(column) };
        let bytes = of_file("bytes")?;
        Ok(Point {
            step: self.number(self.truncation().map_or("step", Truncation::column))?,
            bytes: bytes as u64,
            overhead: self.overhead(bytes)?,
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

    fn overhead(&self, bytes: f64) -> Result<Option<Overhead>> {
        let Some(matrices) = self.optional("matrix_bytes")? else { return Ok(None) };
        let metadata = self.optional("metadata_bytes")?.unwrap_or(0.0);
        if matrices.min(metadata) < 0.0 || matrices + metadata >= bytes.clamp(1.0, 1e15) {
            return Err(Error::format(format!(
                "matrix_bytes and metadata_bytes are {matrices} and {metadata}, which is no part of {bytes} bytes"
            )));
        }
        Ok(Some(Overhead { matrix_bytes: matrices as u64, metadata_bytes: metadata as u64 }))
    }

    fn text(&self, column: &str) -> &str {
        let is_it =
            |(name, place): (&str, &Option<usize>)| place.is_none() && name.eq_ignore_ascii_case(column);
        self.header
            .iter()
            .zip(self.places)
            .position(is_it)
            .and_then(|at| self.record.get(at))
            .unwrap_or("")
            .trim()
    }

    fn optional(&self, column: &str) -> Result<Option<f64>> {
        let cell = self.text(column);
        let has_decimal_commas = ["bpp", "psnr"].iter().any(|column| self.text(column).contains(','));
        match resaved::number(cell, has_decimal_commas) {
            Some(number) if column.ends_with("bytes") && (number.fract() != 0.0 || cell.contains(',')) => {
                Err(Error::format(format!("{column} is '{cell}'; write it without a mark for thousands")))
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
