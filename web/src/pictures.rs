//! Pictures that stay on this side between calls: read, encoded, inspected and measured.

use std::borrow::Cow;

use orthocodec::lab::{self, Explanation, Metric, Quality};
use orthocodec::{
    Decoder, Description, Encoder, OutputStage, Overhead, PixelFormat, Samples, Step, Tag, Target, media,
};
use wasm_bindgen::prelude::*;

use crate::colours::{Colours, DISPLAY_P3};
use crate::{Result, limits, stage};

/// Whether a file that starts so is one of this codec's.
#[wasm_bindgen(js_name = isCompressed)]
pub fn is_compressed(start: &[u8]) -> bool {
    media::Content::of(start) == media::Content::Compressed
}

/// The bytes of a compressed file that hold its matrices and metadata, which comparisons leave out.
#[wasm_bindgen]
pub fn overhead(file: &[u8], max_pixels: f64) -> Result<f64> {
    Ok(total(Decoder::with_limits(file, &limits(max_pixels))?.overhead()))
}

fn total(overhead: Overhead) -> f64 {
    (overhead.matrix_bytes + overhead.metadata_bytes) as f64
}

/// An encoder, set up by the names and values of the flags of `codec encode`.
#[wasm_bindgen]
#[derive(Default)]
pub struct Settings(Encoder);

#[wasm_bindgen]
impl Settings {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        let encoder = self.0.clone();
        let wrong = |kind: &str| JsError::new(&format!("the {name} must be {kind}, not '{value}'"));
        let number = || value.parse::<f64>().map_err(|_| wrong("a number"));
        self.0 = match name {
            "transform" => encoder.transform(value.parse()?),
            "block" => encoder.block(value.parse()?),
            "effort" => encoder.effort(value.parse()?),
            "tune" => encoder.tune(value.parse()?),
            "rounding" => encoder.rounding(value.parse()?),
            "chroma" => encoder.chroma(value.parse()?),
            "alphaQuality" => {
                encoder.alpha_quality(value.parse().map_err(|_| wrong("a whole number from 1 to 100"))?)
            }
            "preview" => encoder.preview(value.parse().map_err(|_| wrong("true or false"))?),
            "quality" => encoder
                .target(Target::Quality(value.parse().map_err(|_| wrong("a whole number from 1 to 100"))?)),
            "size" => encoder.target(Target::Size(value.parse().map_err(|_| wrong("a count of bytes"))?)),
            "step" => encoder.target(Target::Step(Step::new(number()?)?)),
            "psnr" => encoder.target(Target::Psnr(number()?)),
            "ssimulacra2" => encoder.target(Target::Ssimulacra2(number()?)),
            "lossless" if value == "true" => encoder.target(Target::Lossless),
            "lossless" => return Err(wrong("true or false")),
            _ => return Err(JsError::new(&format!("there is no option '{name}'"))),
        };
        Ok(())
    }
}

#[wasm_bindgen]
pub struct Picture {
    picture: orthocodec::Picture,
    warnings: Vec<String>,
}

impl From<orthocodec::Picture> for Picture {
    fn from(picture: orthocodec::Picture) -> Self {
        Self { picture, warnings: Vec::new() }
    }
}

#[wasm_bindgen]
impl Picture {
    /// A PNG, a JPEG or another picture file, as `codec encode` reads it.
    pub fn read(file: &[u8], max_pixels: f64) -> Result<Self> {
        let loaded = media::read(file, &limits(max_pixels))?;
        Ok(Self { picture: loaded.picture, warnings: loaded.warnings })
    }

    /// A compressed picture, or a video's first frame.
    pub fn decode(file: &[u8], max_pixels: f64) -> Result<Self> {
        let frame = Decoder::with_limits(file, &limits(max_pixels))?.read_frame()?;
        frame.map(|frame| frame.picture.into()).ok_or_else(|| JsError::new("the video has no frames"))
    }

    /// Alpha is left out if it is opaque everywhere, as a canvas's often is.
    #[wasm_bindgen(js_name = fromRgba)]
    pub fn from_rgba(width: usize, height: usize, rgba: Vec<u8>) -> Result<Self> {
        let pixels = rgba.as_chunks::<4>().0;
        let is_whole = PixelFormat::RGBA8.sample_count(width, height) == Some(rgba.len());
        let (format, samples) = match is_whole && pixels.iter().all(|pixel| pixel[3] == u8::MAX) {
            true => (PixelFormat::RGB8, pixels.iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect()),
            false => (PixelFormat::RGBA8, rgba),
        };
        Ok(orthocodec::Picture::new(width, height, format, Samples::U8(samples))?.into())
    }

    #[wasm_bindgen(js_name = tagDisplayP3)]
    pub fn tag_display_p3(&mut self) {
        // PNG's chunk: with sRGB's transfer, as RGB, in the full range.
        let mut metadata = self.picture.metadata().clone();
        metadata.set(Tag(*b"cICP"), [DISPLAY_P3, 13, 0, 1]);
        self.picture = self.picture.clone().with_metadata(metadata);
    }

    #[wasm_bindgen(getter)]
    pub fn width(&self) -> usize {
        self.picture.width()
    }

    #[wasm_bindgen(getter)]
    pub fn height(&self) -> usize {
        self.picture.height()
    }

    /// The ways in which this shows less than its file.
    #[wasm_bindgen(getter)]
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }

    pub fn reframe(&mut self, framing: &[u32]) -> Result<()> {
        if let Cow::Owned(changed) = stage(framing).apply(&self.picture)? {
            self.picture = changed;
        }
        Ok(())
    }

    /// A rectangle of it.
    pub fn part(&self, x: usize, y: usize, width: usize, height: usize) -> Result<Self> {
        Ok(OutputStage::new().crop(x, y, width, height).apply(&self.picture)?.into_owned().into())
    }

    /// With the metadata that `--strip-private` leaves.
    #[wasm_bindgen(js_name = withoutPrivate)]
    pub fn without_private(&self) -> Self {
        self.picture.clone().with_metadata(media::without_private(self.picture.metadata().clone())).into()
    }

    #[wasm_bindgen(getter, js_name = hasAlpha)]
    pub fn has_alpha(&self) -> bool {
        self.picture.format().has_alpha()
    }

    /// As it shows in front of an 8-bit level of grey, if it has alpha.
    pub fn over(&self, grey: u8) -> Result<Option<Self>> {
        if !self.has_alpha() {
            return Ok(None);
        }
        let picture = media::to_rgb(&self.picture)?;
        let format = picture.format();
        let samples = match picture.samples() {
            Samples::U8(bytes) => Samples::U8(blended(bytes, format, grey, |level| level as u8)),
            Samples::U16(words) => Samples::U16(blended(words, format, grey, |level| level as u16)),
            _ => return Err(JsError::new("its samples are of an unknown kind")),
        };
        let format = PixelFormat::new(format.layout(), format.depth())?;
        let opaque = orthocodec::Picture::new(picture.width(), picture.height(), format, samples)?;
        Ok(Some(opaque.with_metadata(picture.metadata().clone()).into()))
    }

    pub fn rgba(&self, colours: Colours) -> Result<Vec<u8>> {
        let stage = colours.stage(OutputStage::new(), self.picture.metadata());
        Ok(colours.finish(stage.apply(&self.picture)?.into_owned()))
    }

    /// Whether those samples are in Display P3.
    #[wasm_bindgen(js_name = isDisplayP3)]
    pub fn is_display_p3(&self, colours: Colours) -> Result<bool> {
        let stage = colours.stage(OutputStage::new(), self.picture.metadata());
        Ok(colours.is_display_p3(&stage.describe(&Description::of(&self.picture))?.metadata))
    }

    #[wasm_bindgen(getter, js_name = differsFromSrgb)]
    pub fn differs_from_srgb(&self) -> bool {
        media::differs_from_srgb(self.picture.metadata())
    }

    /// With another picture's metadata, and so in its colour space.
    #[wasm_bindgen(js_name = inColoursOf)]
    pub fn in_colours_of(&self, other: &Self) -> Self {
        self.picture.clone().with_metadata(other.picture.metadata().clone()).into()
    }

    pub fn encode(&self, settings: &Settings) -> Result<Vec<u8>> {
        Ok(settings.0.encode(&self.picture)?)
    }

    /// About how many bytes of its file would hold matrices and metadata.
    pub fn overhead(&self, settings: &Settings) -> Result<f64> {
        Ok(total(settings.0.overhead(&Description::of(&self.picture))?))
    }

    /// The block at a pixel, step by step, as HTML. The files were made from this picture, and an empty one is left out.
    pub fn explain(&self, left: &[u8], right: &[u8], x: usize, y: usize) -> Result<String> {
        let files: Vec<&[u8]> = [left, right].into_iter().filter(|file| !file.is_empty()).collect();
        Ok(Explanation::new(&self.picture, &files, (x, y))?.to_html_fragment()?)
    }

    /// How near another picture is to this one, unless they are too small for the metric.
    pub fn score(&self, other: &Self, metric: &str) -> Result<Option<f64>> {
        Ok(match metric.parse()? {
            Metric::Psnr => Some(Quality::psnr_between(&self.picture, &other.picture)?),
            metric => metric.score(&Quality::measure(&self.picture, &other.picture, metric)?),
        })
    }
}

/// The colours of pixels that end with their alpha, mixed with a grey as a browser mixes them.
fn blended<T: Copy + Into<u32>>(
    samples: &[T],
    format: PixelFormat,
    grey: u8,
    narrow: fn(u32) -> T,
) -> Vec<T> {
    let peak = (1 << format.depth()) - 1;
    let behind = u32::from(grey) * peak / 255;
    let pixels = samples.chunks_exact(format.channels()).filter_map(<[T]>::split_last);
    let mixed = |level: u32, alpha: u32| narrow((level * alpha + behind * (peak - alpha) + peak / 2) / peak);
    pixels
        .flat_map(|(&alpha, colour)| colour.iter().map(move |&level| mixed(level.into(), alpha.into())))
        .collect()
}

/// What `codec info` finds in a compressed file.
#[wasm_bindgen]
pub struct Info(orthocodec::Info);

#[wasm_bindgen]
impl Info {
    #[wasm_bindgen(constructor)]
    pub fn new(file: &[u8], max_pixels: f64) -> Result<Self> {
        Ok(Self(Decoder::with_limits(file, &limits(max_pixels))?.inspect()?))
    }

    /// The finest step of a lossy file.
    pub fn step(&self) -> Option<f64> {
        self.0.steps.map(|(finest, _)| finest.get())
    }

    pub fn text(&self, with_colours: bool) -> String {
        lab::info_text(&self.0, with_colours)
    }

    /// The blocks, drawn over the decoded picture. A lossless file has none.
    #[wasm_bindgen(js_name = blockMap)]
    pub fn block_map(&self, decoded: &Picture) -> Result<Option<Picture>> {
        let blocks = Some(&self.0.statistics.map).filter(|blocks| !blocks.is_empty());
        Ok(blocks.map(|blocks| lab::block_map(&decoded.picture, blocks)).transpose()?.map(Picture::from))
    }
}
