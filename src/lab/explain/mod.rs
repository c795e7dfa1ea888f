//! One block, step by step.
//!
//! Predictions, steps, levels and bits are read from a real file. Coefficients are not in it, so they are worked out from the
//! original with the file's own matrices, in floating point.

mod page;
mod plane;
mod text;

use std::ops::Range;

use self::plane::{ExplainedPlane, Pair};
use super::ranking::NAME_CHARACTERS;
use super::report::shorten;
use super::source::{crop, no_limits};
use crate::encode::as_coded;
use crate::format::{Coder, Header};
use crate::json::{Json, fields};
use crate::order::sort_by_key;
use crate::picture::Region;
use crate::{Decoder, Error, Layout, Picture, Result};

/// The pixels of context on each side of a block.
const MARGIN: usize = 20;

/// What became of the block at one pixel, in each of some files that were made from one picture. It displays as tables.
///
/// ```
/// use orthocodec::lab::Explanation;
/// use orthocodec::{Effort, Encoder, Picture, PixelFormat, Samples};
///
/// let picture = Picture::new(16, 16, PixelFormat::GREY8, Samples::U8((0..=255).collect()))?;
/// let file = Encoder::new().transform("dtt".parse()?).effort(Effort::Fast).encode(&picture)?;
/// let explanation = Explanation::new(&picture, &[&file], (12, 3))?;
/// assert!(explanation.to_string().contains("8 x 8 at 8,0"));
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Explanation {
    at: (usize, usize),
    /// One at least.
    sides: Vec<Side>,
    /// The original around the pixel, and its top left corner.
    context: (Picture, [usize; 2]),
}

/// What one file did.
#[derive(Clone, Debug)]
struct Side {
    transform: String,
    bytes: usize,
    planes: Vec<ExplainedPlane>,
    /// How to read the tables.
    notes: Vec<&'static str>,
    /// The same pixels as the original's context.
    context: Picture,
    /// The pixels of the first plane's block, unless the picture is folded.
    outline: Option<Region>,
}

impl Side {
    fn name(&self) -> String {
        shorten(&self.transform, NAME_CHARACTERS)
    }
}

impl Explanation {
    /// `files` are what an [`Encoder`](crate::Encoder) made of `original`, and stand side by side. `at` is a column and a
    /// row. Fails for a lossless file, which has no blocks, and for a video.
    pub fn new(original: &Picture, files: &[&[u8]], at: (usize, usize)) -> Result<Self> {
        Self::check_pixel(original, at)?;
        if files.is_empty() {
            return Err(Error::parameter("there is no file to explain"));
        }
        let traced = files.iter().map(|file| trace(original, file, at)).collect::<Result<Vec<_>>>()?;
        let outlines = || traced.iter().filter_map(|side| side.outline.as_ref());
        let span = |own: usize, range: fn(&Region) -> &Range<usize>, length: usize| {
            let (start, end) = outlines()
                .map(range)
                .fold((own, own), |(start, end), range| (start.min(range.start), end.max(range.end)));
            (start.saturating_sub(MARGIN), (end + MARGIN).min(length))
        };
        let (left, right) = span(at.0, |region| &region.columns, original.width());
        let (top, bottom) = span(at.1, |region| &region.rows, original.height());
        let around = |picture: &Picture| {
            let part = crop(picture, [left, top], [right - left, bottom - top]);
            part.map(|part| part.with_metadata(original.metadata().clone()))
        };
        let sides = traced.into_iter().map(|side| Ok(Side { context: around(&side.context)?, ..side }));
        Ok(Self { at, sides: sides.collect::<Result<_>>()?, context: (around(original)?, [left, top]) })
    }

    /// Fails unless the picture has this pixel, as [`new`](Self::new) would after the work of encoding.
    pub fn check_pixel(picture: &Picture, (x, y): (usize, usize)) -> Result<()> {
        let (width, height) = (picture.width(), picture.height());
        if x >= width || y >= height {
            return Err(Error::parameter(format!(
                "{x},{y} is outside this picture of {width} x {height}; pixels count from 0,0"
            )));
        }
        Ok(())
    }

    /// The first file's `transform`, `bytes`, `planes` and `notes`, with the pixel as `at`. The other files are in `beside`.
    pub fn to_json(&self) -> String {
        let side = |side: &Side| {
            fields! {
                "transform": side.transform.as_str(),
                "bytes": side.bytes,
                "planes": side.planes.iter().map(ExplainedPlane::fields).collect::<Json>(),
                "notes": side.notes.clone(),
            }
        };
        let mut all = fields! { "at": [self.at.0, self.at.1] };
        all.extend(side(&self.sides[0]));
        all.extend(fields! { "beside": self.sides[1..].iter().map(side).collect::<Json>() });
        format!("{}\n", Json::object(all))
    }

    /// The notes of all sides, each once.
    fn notes(&self) -> Vec<&'static str> {
        let all: Vec<&str> = self.sides.iter().flat_map(|side| side.notes.iter().copied()).collect();
        all.iter()
            .enumerate()
            .filter(|&(at, note)| !all[..at].contains(note))
            .map(|(_, &note)| note)
            .collect()
    }
}

/// Its context is still the whole picture.
fn trace(original: &Picture, file: &[u8], (x, y): (usize, usize)) -> Result<Side> {
    let open = || Decoder::with_limits(file, &no_limits());
    let mut decoder = open()?;
    let header = decoder.header().clone();
    let described = &header.description;
    if header.is_video()
        || header.tools.axes.is_some_and(|axes| !axes.can_analyse())
        || (described.width, described.height, described.format)
            != (original.width(), original.height(), original.format())
    {
        return Err(Error::parameter("the file was not made from this picture"));
    }
    if !header.coder.is_lossy() {
        return Err(Error::parameter(
            "at these settings the picture is kept without loss, so no block is transformed; name a transform, such as dct",
        ));
    }
    let decoded = open()?.next_frame()?.ok_or_else(|| Error::format("the file holds no picture"))?;
    let (x, y) = header.folding().map_or((x, y), |folding| folding.place(x, y));
    let mut blocks = decoder.trace(&Region { columns: x..x + 1, rows: y..y + 1 })?;
    sort_by_key(&mut blocks, |block| block.plane);
    let (coded, smoothed) = (header.coded(), original.with_hidden_smoothed());
    let [source, rebuilt] = [&*smoothed, &decoded].map(|picture| as_coded(&header, picture));
    let pair = Pair { header: &coded, source: &source, rebuilt: &rebuilt };
    let outline = blocks
        .first()
        .filter(|_| !header.tools.folded)
        .map(|block| Region::of(&coded.geometry(), 0, block.area));
    let planes = blocks.into_iter().map(|block| pair.explain(block)).collect::<Result<Vec<_>>>()?;
    let (transform, notes) = (header.matrices.name(), notes(&header, &planes));
    Ok(Side { transform, bytes: file.len(), planes, notes, context: decoded, outline })
}

fn notes(header: &Header, planes: &[ExplainedPlane]) -> Vec<&'static str> {
    let (format, is_fast, is_rgb) = (
        header.description.format,
        header.coder == Coder::Fast,
        header.description.format.layout() == Layout::Rgb,
    );
    let notes = [
        (!is_rgb && is_fast, "Coefficients are those of the samples less mid-grey, 128."),
        (
            is_rgb && header.tools.axes.is_none(),
            "The planes are RGB less mid-grey along (1, 1, 1), (1, 0, -1) and (1, -2, 1), each of length one.",
        ),
        (
            header.tools.axes.is_some(),
            "The planes are a luma about mid-grey, and two chroma axes that the encoder chose.",
        ),
        (header.halved, "Chroma is halved both ways, and its places count its own samples."),
        (format.depth() > 8, "All figures are in units of an 8-bit sample."),
        (header.tools.reshaping.is_some(), "The samples were reshaped before coding, and are shown so."),
        (header.tools.folded, "This thin picture is coded as pieces side by side, and places are in that."),
        (
            planes.iter().any(|plane| plane.is_cut),
            "The block reaches past the picture's edge, whose samples are repeated.",
        ),
        (
            is_fast,
            "At effort fast, the first level is coded less a prediction from the blocks around. Code tables are shared, and not counted.",
        ),
        (
            !is_fast,
            "Levels are chosen together, by rate and distortion. A level stands for that many steps, or half a step less, as the levels before it decide.",
        ),
        (
            !is_fast && planes.len() > 1,
            "The two planes of chroma share a block, and the first is charged for what they share.",
        ),
        (
            planes.iter().any(|plane| plane.block.secondary.is_some()),
            "A secondary transform divides the lowest coefficients by their step weights, and rotates them together.",
        ),
        (
            true,
            "Rebuilt samples are those of the decoded picture, after any loop filters, rounding and clipping.",
        ),
    ];
    notes.into_iter().filter_map(|(holds, note)| holds.then_some(note)).collect()
}
