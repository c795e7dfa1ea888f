//! An [`OutputStage`] at work on one picture. Strips are converted on every thread, and written in order.

use std::borrow::Cow;
use std::io::Write;

use super::OutputStage;
use super::colours::ColourConversion;
use super::light::Linear;
use super::scaler::{LINEAR, Scaler};
use crate::dsp::colour::rgba::{Rgba, add_opaque_alpha, pack, unpack};
use crate::dsp::colour::yuv::{YuvRows, YuvToRgb};
use crate::dsp::cpu::Cpu;
use crate::picture::{BandMut, ColourSpace, Geometry, Region, rescale};
use crate::tasks::in_order::{Prerequisites, in_order};
use crate::{ColourTags, Description, Picture, PixelFormat, Result};

/// A picture in memory is taken in strips of about so many pixels.
const STRIP_PIXELS: usize = 1 << 15;

/// Where the stage's input comes from.
pub(in crate::decode) enum Rows<'a> {
    /// At least the region that is used, with its left column and its top row in the picture. YUV is whole.
    Part(Cow<'a, Picture>, [usize; 2]),
    Strips(Strips<'a>),
}

impl<'a> Rows<'a> {
    pub fn whole(picture: &'a Picture) -> Self {
        Self::Part(Cow::Borrowed(picture), [0; 2])
    }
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
    /// What is used of the input.
    pub region: Region,
    /// For YUV that stays so: one for each plane, as grey.
    planes: Vec<Converter>,
    yuv: Option<YuvToRgb>,
    /// For limited-range grey, the level in the full range for each of its own.
    levels: Vec<u16>,
    /// It also gives the output's depth.
    colours: Option<ColourConversion>,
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
        let colours = stage.colour_spaces(description).and_then(|(own, primaries)| {
            ColourConversion::new(&own, &ColourSpace::screen(primaries), [from.peak(), to.peak()])
        });
        let (scaled, transfer) =
            (if colours.is_some() { to } else { from }, ColourTags::of(&output.metadata).transfer);
        let sizes = [[width, height], [output.width, output.height]];
        let scaler = (sizes[0] != sizes[1] && !to.layout().is_yuv())
            .then(|| Scaler::new(sizes, [0.0; 2], [scaled.peak(), to.peak()], transfer));
        let depths = match scaled.depth() == to.depth() || yuv.is_some() || scaler.is_some() {
            true => Vec::new(),
            false => (0..=from.peak()).map(|sample| rescale(sample, from.peak(), to.peak())).collect(),
        };
        let region = Region { columns: x..x + width, rows: y..y + height };
        let mut converter = Self {
            cpu: Cpu::current(),
            input,
            output,
            region,
            planes: Vec::new(),
            yuv,
            levels,
            colours,
            scaler,
            depths,
        };
        if to.layout().is_yuv() && !converter.changes_nothing() {
            converter.planes =
                (0..3).map(|plane| converter.for_plane(plane, &tags)).collect::<Result<_>>()?;
        }
        Ok(converter)
    }

    /// Luma is scaled as grey is, and chroma as it is.
    fn for_plane(&self, plane: usize, tags: &ColourTags) -> Result<Self> {
        let (Region { columns, rows }, format) = (&self.region, self.input.format);
        let kept = Geometry { width: columns.len(), height: rows.len(), ..self.input };
        let [whole, from, to] =
            [self.input, kept, self.geometry()].map(|all| <[usize; 2]>::from(all.plane_size(plane)));
        let ((across, down), (right, lower)) = (self.input.shift(plane), tags.siting_in(format).halves());
        let offsets = [(across, right), (down, lower)]
            .map(|(shift, halves)| shift as f64 * (halves as f64 - 1.0) / 4.0);
        let transfer = if plane == 0 { tags.transfer } else { LINEAR };
        let crop = OutputStage::new().crop(columns.start >> across, rows.start >> down, from[0], from[1]);
        Ok(Self {
            output: Description::new(to[0], to[1], format.grey()),
            scaler: (from != to).then(|| Scaler::new([from, to], offsets, [format.peak(); 2], transfer)),
            ..Self::new(&crop, &Description::new(whole[0], whole[1], format.grey()))?
        })
    }

    pub fn changes_nothing(&self) -> bool {
        self.geometry() == self.input && self.keeps_values() && self.scaler.is_none()
    }

    fn keeps_values(&self) -> bool {
        self.levels.is_empty() && self.colours.is_none()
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

    pub fn convert_whole(&self, picture: Picture) -> Result<Picture> {
        if self.changes_nothing() {
            Ok(picture)
        } else {
            self.collect(|output| self.run(Rows::whole(&picture), output))
        }
    }

    /// Writes the output's samples, in this machine's byte order.
    pub fn run(&self, rows: Rows, output: &mut (dyn Write + Send)) -> Result<()> {
        let Region { columns, rows: kept } = &self.region;
        let (height, prerequisites) = match &rows {
            Rows::Part(picture, _) if self.changes_nothing() => {
                return Ok(output.write_all(picture.samples().bytes())?);
            }
            Rows::Part(picture, _) if !self.planes.is_empty() => {
                let mut planes = self.planes.iter().zip(picture.planes());
                return planes.try_for_each(|(converter, plane)| converter.run(Rows::whole(&plane), output));
            }
            Rows::Part(..) => (STRIP_PIXELS.div_ceil(columns.len()), Prerequisites::NONE),
            Rows::Strips(strips) => (strips.height, strips.prerequisites),
        };
        let strips = kept.start / height..kept.end.div_ceil(height);
        let make = |number: usize, piece: &mut Piece| {
            let top = (strips.start + number) * height;
            let strip = top..self.input.height.min(top + height);
            let mut decoded = piece.decoded.take().filter(|decoded| decoded.height() == strip.len());
            let (source, [left, source_top]) = match &rows {
                Rows::Part(picture, corner) => (&**picture, *corner),
                Rows::Strips(Strips { fill, .. }) => {
                    let blank = || Picture::blank(&Geometry { height: strip.len(), ..self.input });
                    let decoded = decoded.get_or_insert_with(blank);
                    fill(&mut BandMut { top, ..decoded.bands_mut(height).swap_remove(0) })?;
                    (&*decoded, [0, top])
                }
            };
            if !self.changes_nothing() {
                let kept = top.max(kept.start) - source_top..strip.end.min(kept.end) - source_top;
                self.convert(
                    source,
                    Region { columns: columns.start - left..columns.end - left, rows: kept },
                    piece,
                );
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

    fn convert(&self, source: &Picture, Region { columns, rows }: Region, piece: &mut Piece) {
        let (from, to, Piece { bytes, narrowed, pixels, yuv, .. }) =
            (self.input.format, self.output.format, piece);
        pixels.resize(columns.len(), [0; 4]);
        let first = |y: usize| (y * source.width() + columns.start) * from.channels();
        let mut read = |y: usize, peak: u16, pixels: &mut [Rgba]| match &self.yuv {
            Some(matrix) => matrix.row(self.cpu, source.samples(), (columns.clone(), y), peak, yuv, pixels),
            None => {
                unpack(self.cpu, source.samples(), from, first(y), pixels);
                if !self.levels.is_empty() {
                    pixels
                        .iter_mut()
                        .for_each(|[colour @ .., _]| *colour = [self.levels[usize::from(colour[0])]; 3]);
                }
            }
        };
        let mut load = |y: usize, peak: u16, pixels: &mut [Rgba]| {
            read(y, if self.colours.is_some() { from.peak() } else { peak }, pixels);
            self.colours.iter().for_each(|colours| colours.apply(self.cpu, pixels));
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
            if from == to && self.keeps_values() {
                row.copy_from_slice(&stored()[..row.len()]);
            } else if (from, to) == (PixelFormat::RGB8, PixelFormat::RGBA8) && self.keeps_values() {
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
