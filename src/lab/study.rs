//! Measured points, and the CSV that they are saved in.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::io::Read;
use std::path::Path;

use super::quality::Quality;
use crate::{Error, Result};

const COLUMNS: [&str; 22] = [
    "image",
    "transform",
    "block",
    "effort",
    "step",
    "bytes",
    "bpp",
    "psnr",
    "ssim",
    "ms_ssim",
    "encode_ms",
    "decode_ms",
    "psnr_y",
    "psnr_u",
    "psnr_v",
    "kbit_s",
    "frames",
    "quant",
    "chroma",
    "tune",
    "tool",
    "curve",
];

/// The results of one or more sweeps: a point for each input, candidate and step.
#[derive(Clone, Debug, Default)]
pub struct Study {
    /// Each with its position in the sweep that it came from; the first is the anchor.
    setups: Vec<(Setup, usize)>,
    /// By input, then by index in `setups` and the bits of the step, which sort as the step does.
    inputs: BTreeMap<String, BTreeMap<(usize, u64), Point>>,
}

/// What tells one curve from another, as text. A peer has only `transform` and `tool`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Setup {
    pub transform: String,
    pub block: String,
    pub effort: String,
    pub quant: String,
    pub chroma: String,
    pub tune: String,
    /// A peer's flags and version.
    pub tool: String,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub step: f64,
    pub bytes: u64,
    pub bpp: f64,
    pub quality: Quality,
    pub encode_ms: f64,
    pub decode_ms: f64,
    pub kbit_s: Option<f64>,
    /// `None` for a picture.
    pub frames: Option<u64>,
}

impl Setup {
    pub fn is_peer(&self) -> bool {
        !self.tool.is_empty()
    }
}

impl Study {
    /// The number of points.
    pub fn len(&self) -> usize {
        self.inputs.values().map(BTreeMap::len).sum()
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.inputs.is_empty()
    }

    /// The inputs, by the paths that they were measured under.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.inputs.keys().map(Path::new)
    }

    /// Adds the points of a CSV from [`to_csv`](Self::to_csv), in place of any that they repeat.
    pub fn read_csv(&mut self, source: impl Read) -> Result<()> {
        let mut reader = csv::ReaderBuilder::new().flexible(true).from_reader(source);
        let header = reader.headers().map_err(Error::format)?.clone();
        if let Some(missing) = COLUMNS[..10].iter().find(|&&column| !header.iter().any(|name| name == column))
        {
            return Err(Error::format(format!(
                "there is no column '{missing}'; this is not from codec compare --csv"
            )));
        }
        for record in reader.records() {
            let record = record.map_err(Error::format)?;
            let text = |column: &str| {
                header.iter().zip(&record).find(|(name, _)| *name == column).map_or("", |(_, cell)| cell)
            };
            let whole = if record.len() == header.len() {
                self.read_row(&text)
            } else {
                Err(Error::format("the row is cut short or too long"))
            };
            whole.map_err(|error| {
                error.about(format_args!("line {}", record.position().map_or(0, csv::Position::line)))
            })?;
        }
        Ok(())
    }

    fn read_row<'a>(&mut self, text: &dyn Fn(&str) -> &'a str) -> Result<()> {
        let optional = |column: &str| match text(column) {
            "" => Ok(None),
            cell => match cell.parse::<f64>() {
                Ok(number) if !number.is_nan() => Ok(Some(number)),
                _ => Err(Error::format(format!("{column} is '{cell}', not a number"))),
            },
        };
        let number =
            |column: &str| optional(column)?.ok_or_else(|| Error::format(format!("{column} is empty")));
        let plane_psnr = optional("psnr_y")?
            .map(|y| Ok::<_, Error>([y, number("psnr_u")?, number("psnr_v")?]))
            .transpose()?;
        let point = Point {
            step: number("step")?,
            bytes: number("bytes")? as u64,
            bpp: number("bpp")?,
            quality: Quality {
                psnr: number("psnr")?,
                plane_psnr,
                ssim: optional("ssim")?,
                ms_ssim: optional("ms_ssim")?,
            },
            encode_ms: optional("encode_ms")?.unwrap_or(0.0),
            decode_ms: optional("decode_ms")?.unwrap_or(0.0),
            kbit_s: optional("kbit_s")?,
            frames: optional("frames")?.map(|frames| frames as u64),
        };
        let [transform, block, effort, quant, chroma, tune, tool] =
            ["transform", "block", "effort", "quant", "chroma", "tune", "tool"]
                .map(|column| text(column).to_owned());
        let position = optional("curve")?.unwrap_or(0.0) as usize;
        self.insert(
            text("image"),
            &Setup { transform, block, effort, quant, chroma, tune, tool },
            position,
            point,
        );
        Ok(())
    }

    /// One row for each point, by input, curve and step.
    pub fn to_csv(&self) -> Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(COLUMNS).map_err(Error::format)?;
        let order = self.order();
        for (input, points) in &self.inputs {
            for &index in &order {
                let (setup, position) = &self.setups[index];
                for (_, point) in points.range((index, 0)..(index + 1, 0)) {
                    let Quality { psnr, plane_psnr, ssim, ms_ssim } = point.quality;
                    let [y, u, v] = std::array::from_fn(|plane| plane_psnr.map(|planes| planes[plane]));
                    let known = [point.step, point.bytes as f64, point.bpp, psnr].map(Some);
                    let (encode, decode, frames) =
                        (point.encode_ms, point.decode_ms, point.frames.map(|frames| frames as f64));
                    let numbers = known.into_iter().chain([
                        ssim,
                        ms_ssim,
                        Some(encode),
                        Some(decode),
                        y,
                        u,
                        v,
                        point.kbit_s,
                        frames,
                    ]);
                    let cells = ([input, &setup.transform, &setup.block, &setup.effort].into_iter().cloned())
                        .chain(
                            numbers.map(|number| number.map(|number| number.to_string()).unwrap_or_default()),
                        )
                        .chain([&setup.quant, &setup.chroma, &setup.tune, &setup.tool].into_iter().cloned())
                        .chain([position.to_string()]);
                    writer.write_record(cells).map_err(Error::format)?;
                }
            }
        }
        writer.into_inner().map_err(Error::format)
    }

    pub(super) fn insert(&mut self, input: &str, setup: &Setup, position: usize, point: Point) {
        let index = self.index_of(setup).unwrap_or_else(|| {
            self.setups.push((setup.clone(), position));
            self.setups.len() - 1
        });
        self.inputs.entry(input.to_owned()).or_default().insert((index, point.step.to_bits()), point);
    }

    /// Moves a curve that is here already to its position in a new sweep.
    pub(super) fn reposition(&mut self, setup: &Setup, position: usize) {
        if let Some(index) = self.index_of(setup) {
            self.setups[index].1 = position;
        }
    }

    pub(super) fn point(&self, input: &str, setup: &Setup, step: f64) -> Option<&Point> {
        self.inputs.get(input)?.get(&(self.index_of(setup)?, step.to_bits()))
    }

    pub(super) fn input_names(&self) -> impl Iterator<Item = &str> {
        self.inputs.keys().map(String::as_str)
    }

    /// Each curve, from the anchor on, with every step that it has for any input.
    pub(super) fn curves(&self) -> Vec<(&Setup, Vec<f64>)> {
        let keys: std::collections::BTreeSet<_> = self.inputs.values().flat_map(BTreeMap::keys).collect();
        let steps = |index: usize| {
            keys.iter().filter(|key| key.0 == index).map(|key| f64::from_bits(key.1)).collect()
        };
        self.order().into_iter().map(|index| (&self.setups[index].0, steps(index))).collect()
    }

    fn index_of(&self, setup: &Setup) -> Option<usize> {
        self.setups.iter().position(|(known, _)| known == setup)
    }

    fn order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.setups.len()).collect();
        order.sort_by_key(|&index| self.setups[index].1);
        order
    }
}

/// A path as text that no spreadsheet takes for a formula: `=1+1.png` becomes `./=1+1.png`, which
/// is still that file. Bytes that are not UTF-8 are written as `\xNN`.
pub(super) fn path_as_text(path: &Path) -> String {
    let bytes = path.as_os_str().as_encoded_bytes();
    let risky = matches!(bytes, [b'=' | b'+' | b'@' | b'\t' | b'\r' | b' ', ..] | [b'-', _, ..]);
    let mut text = String::from(if risky { "./" } else { "" });
    for chunk in bytes.utf8_chunks() {
        let _ = write!(text, "{}{}", chunk.valid(), chunk.invalid().escape_ascii());
    }
    text
}
