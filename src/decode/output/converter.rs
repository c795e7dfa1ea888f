//! An [`OutputStage`] at work on one picture. Strips are converted on every thread, and written in order.

use std::io::Write;
use std::ops::Range;

use super::OutputStage;
use super::scaler::{Linear, Scaler};
use crate::dsp::colour::rgba::{Rgba, add_opaque_alpha, pack, unpack};
use crate::dsp::colour::yuv::{YuvRows, YuvToRgb};
use crate::dsp::cpu::Cpu;
use crate::picture::{BandMut, Geometry, rescale};
use crate::tasks::in_order::{Prerequisites, in_order};
use crate::{ColourTags, Description, Picture, PixelFormat, Result};

/// A picture in memory is taken in strips of about so many pixels.
const STRIP_PIXELS: usize = 1 << 15;

/// Where the stage's input comes from.
pub(in crate::decode) enum Rows<'a> {
    Whole(&'a Picture),
    Strips(Strips<'a>),
}

/// A grey or RGB picture that is still being decoded.
#[derive(Clone, Copy)]
pub(in crate::decode) struct Strips<'a> {
    /// The rows in each strip but the last.
    pub height: usize,
    /// Their pieces are the picture's strips, from its top.
    pub prerequisites: Prerequisites<'a>,
    pub fill: &'a (dyn Fn(&mut BandMut) -> Result<()> + Sync),
}

pub(in crate::decode) struct Converter {
    cpu: Cpu,
    input: Geometry,
    pub output: Description,
    columns: Range<usize>,
    /// The rows of the input that are used.
    pub rows: Range<usize>,
    yuv: Option<YuvToRgb>,
    /// For limited-range grey, the level in the full range for each of its own.
    levels: Vec<u16>,
    scaler: Option<Scaler>,
    /// The output's sample for each of the input's, where that is a step of its own.
    depths: Vec<u16>,
}

/// One strip on its way.
#[derive(Default)]
struct Piece {
    decoded: Option<Picture>,
    /// Its rows as they are written, unless they are `decoded` as it is; or, for the scaler, narrowed.
    bytes: Vec<u8>,
    narrowed: Vec<Linear>,
    pixels: Vec<Rgba>,
    yuv: YuvRows,
}

impl Converter {
    pub fn new(stage: &OutputStage, description: &Description) -> Result<Self> {
        let ([x, y, width, height], output) = (stage.rectangle(description)?, stage.describe(description)?);
        let input = Geometry::new(description.width, description.height, description.format);
        let (tags, from, to) = (ColourTags::of(&description.metadata), input.format, output.format);
        let yuv = (from.layout().is_yuv() && from != to).then(|| YuvToRgb::new(input, tags)).transpose()?;
        let levels = if stage.expands_range(description) {
            ColourTags::full_range_levels(from.depth())
        } else {
            Vec::new()
        };
        let sizes = [[width, height], [output.width, output.height]];
        let scaler =
            (sizes[0] != sizes[1]).then(|| Scaler::new(sizes, [from.peak(), to.peak()], tags.transfer));
        let depths = match from.depth() == to.depth() || yuv.is_some() || scaler.is_some() {
            true => Vec::new(),
            false => (0..=from.peak()).map(|sample| rescale(sample, from.peak(), to.peak())).collect(),
        };
        let (columns, rows) = (x..x + width, y..y + height);
        Ok(Self { cpu: Cpu::current(), input, output, columns, rows, yuv, levels, scaler, depths })
    }

    pub fn changes_nothing(&self) -> bool {
        self.geometry() == self.input && self.levels.is_empty()
    }

    pub fn is_from_yuv(&self) -> bool {
        self.yuv.is_some()
    }

    /// The picture whose samples `write` gives.
    pub fn collect(&self, write: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>) -> Result<Picture> {
        let mut picture = Picture::blank(&self.geometry());
        write(&mut picture.bytes_mut())?;
        Ok(picture.with_metadata(self.output.metadata.clone()))
    }

    /// Writes the output's samples, in this machine's byte order.
    pub fn run(&self, rows: Rows, output: &mut (dyn Write + Send)) -> Result<()> {
        let (height, prerequisites) = match rows {
            Rows::Whole(picture) if self.changes_nothing() => {
                return Ok(output.write_all(picture.samples().bytes())?);
            }
            Rows::Whole(_) => (STRIP_PIXELS.div_ceil(self.columns.len()), Prerequisites::NONE),
            Rows::Strips(strips) => (strips.height, strips.prerequisites),
        };
        let strips = self.rows.start / height..self.rows.end.div_ceil(height);
        let make = |number: usize, piece: &mut Piece| {
            let top = (strips.start + number) * height;
            let strip = top..self.input.height.min(top + height);
            let mut decoded = piece.decoded.take().filter(|decoded| decoded.height() == strip.len());
            let (source, source_top) = match rows {
                Rows::Whole(picture) => (picture, 0),
                Rows::Strips(Strips { fill, .. }) => {
                    let blank = || Picture::blank(&Geometry { height: strip.len(), ..self.input });
                    let decoded = decoded.get_or_insert_with(blank);
                    fill(&mut BandMut { top, ..decoded.bands_mut(height).swap_remove(0) })?;
                    (&*decoded, top)
                }
            };
            if !self.changes_nothing() {
                let kept = top.max(self.rows.start) - source_top..strip.end.min(self.rows.end) - source_top;
                self.convert(source, kept, piece);
            }
            piece.decoded = decoded;
            Ok(())
        };
        let (mut scaling, mut row) = (self.scaler.as_ref().map(Scaler::downwards), Vec::new());
        let mut take = |piece: &Piece| {
            Ok(match (&mut scaling, &piece.decoded) {
                (Some(scaling), _) => scaling.add(self.cpu, &piece.narrowed, &mut |pixels| {
                    row.resize(self.row_bytes(), 0);
                    pack(self.cpu, pixels, self.output.format, &mut row);
                    output.write_all(&row)
                }),
                (None, Some(decoded)) if self.changes_nothing() => {
                    output.write_all(decoded.samples().bytes())
                }
                (None, _) => output.write_all(&piece.bytes),
            }?)
        };
        let needs = &|number: usize| (prerequisites.needs)(strips.start + number);
        in_order(strips.len(), Prerequisites { needs, ..prerequisites }, &make, &mut take)
    }

    fn convert(&self, source: &Picture, rows: Range<usize>, piece: &mut Piece) {
        let (from, to, Piece { bytes, narrowed, pixels, yuv, .. }) =
            (self.input.format, self.output.format, piece);
        pixels.resize(self.columns.len(), [0; 4]);
        let first = |y: usize| (y * self.input.width + self.columns.start) * from.channels();
        let mut load = |y: usize, peak: u16, pixels: &mut [Rgba]| match &self.yuv {
            Some(matrix) => {
                matrix.row(self.cpu, source.samples(), (self.columns.clone(), y), peak, yuv, pixels)
            }
            None => {
                unpack(self.cpu, source.samples(), from, first(y), pixels);
                if !self.levels.is_empty() {
                    pixels
                        .iter_mut()
                        .for_each(|[colour @ .., _]| *colour = [self.levels[usize::from(colour[0])]; 3]);
                }
            }
        };
        if let Some(scaler) = &self.scaler {
            narrowed.clear();
            return scaler.across(
                self.cpu,
                rows,
                pixels,
                &mut |y, pixels| load(y, from.peak(), pixels),
                narrowed,
            );
        }
        bytes.resize(rows.len() * self.row_bytes(), 0);
        for (y, row) in rows.zip(bytes.chunks_exact_mut(self.row_bytes())) {
            let stored = || &source.samples().bytes()[first(y) * usize::from(from.depth().div_ceil(8))..];
            if from == to && self.levels.is_empty() {
                row.copy_from_slice(&stored()[..row.len()]);
            } else if (from, to) == (PixelFormat::RGB8, PixelFormat::RGBA8) {
                add_opaque_alpha(self.cpu, stored(), row);
            } else {
                load(y, to.peak(), pixels);
                if !self.depths.is_empty() {
                    pixels
                        .as_flattened_mut()
                        .iter_mut()
                        .for_each(|word| *word = self.depths[usize::from(*word)]);
                }
                pack(self.cpu, pixels, to, row);
            }
        }
    }

    fn geometry(&self) -> Geometry {
        Geometry::new(self.output.width, self.output.height, self.output.format)
    }

    fn row_bytes(&self) -> usize {
        self.output.width
            * self.output.format.channels()
            * usize::from(self.output.format.depth().div_ceil(8))
    }
}
