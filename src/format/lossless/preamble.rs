//! What a part's channels share, and how each channel finds its guides.

use std::ops::Range;

use super::lanes::{Band, Tier};
use super::mixed::{Layer, LayerModel};
use super::numbers::{code_signed, distribution};
use super::predictor::MOST_GUIDES;
use super::{Channel, Coded, Levels, Part, Sheet, SliceModel, Strength, TILE_HEIGHT, TILE_WIDTH};
use crate::dsp::cpu::Cpu;
use crate::entropy::symbols::SymbolCoder;
use crate::{Layout, Picture, Result};

/// Where a tile was in the previous frame, relative to its own place: (across, down), in whole pixels.
pub(crate) type Motion = (i32, i32);

pub(crate) const MOTION_LIMIT: i32 = 1 << 10;

pub(crate) struct Preamble<'a> {
    pub part: Part,
    /// The frame before, unless this is a key frame.
    pub previous: Option<&'a Picture>,
    pub levels: Levels,
    /// For each tile of the first channel, row by row, if there is a frame before.
    pub motion: Vec<Motion>,
}

impl Preamble<'_> {
    /// Codes the levels, then each motion as a change to the one before.
    pub fn code(&mut self, coder: &mut impl SymbolCoder) {
        self.levels.code(coder, self.part.peak());
        let (width, height) = self.part.size(0);
        let tiles = width.div_ceil(TILE_WIDTH) * height.div_ceil(TILE_HEIGHT);
        self.motion.resize(if self.previous.is_some() { tiles } else { 0 }, (0, 0));
        let (mut changes, mut before) = (distribution(8), (0, 0));
        let mut code = |before: i32, now: i32| {
            (before + code_signed(coder, &mut changes, now - before)).clamp(-MOTION_LIMIT, MOTION_LIMIT)
        };
        for motion in &mut self.motion {
            *motion = (code(before.0, motion.0), code(before.1, motion.1));
            before = *motion;
        }
    }

    /// Has each channel coded in turn, and gives their sheets. A part of one level codes none.
    pub fn code_channels(&self, mut code: impl FnMut(&Channel) -> Result<Coded>) -> Result<Vec<Sheet>> {
        let (part, peak) = (&self.part, self.levels.peak(self.part.peak()));
        if self.is_flat() {
            return Ok(part.channels().map(|index| part.blank(index)).collect());
        }
        let (mut sheets, mut errors) = (Vec::<Sheet>::new(), None::<Sheet>);
        for index in part.channels() {
            let is_alike = |sheet: &&Sheet| (sheet.width, sheet.height) == part.size(index);
            let moved = self.previous.map(|previous| self.moved(previous, index));
            let guides: Vec<_> =
                moved.iter().chain(sheets.iter().filter(is_alike)).take(MOST_GUIDES).collect();
            let coded = code(&Channel {
                index,
                guides: &guides,
                earlier_errors: errors.as_ref().filter(is_alike),
                peak,
            })?;
            sheets.push(coded.samples);
            errors = Some(coded.errors);
        }
        Ok(sheets)
    }

    /// With mixing: writes the channels' sheets, or reads into blank ones.
    pub fn code_layers(
        &self,
        cpu: Cpu,
        coder: &mut impl SymbolCoder,
        strength: Strength,
        model: &mut SliceModel,
        sheets: &mut [Sheet],
    ) {
        for (channels, model) in self.part.layers().zip(&mut model.layers).filter(|_| !self.is_flat()) {
            let pixels = self.part.geometry.plane_size(channels.start).0 * self.part.size(channels.start).1;
            let model = model.get_or_insert_with(|| LayerModel::new(cpu, strength, pixels));
            self.layer(&self.guides(channels.clone())).code(cpu, coder, model, &mut sheets[channels]);
        }
    }

    /// With lanes: has each layer coded in turn, given its channels and its first band.
    pub fn code_bands(
        &self,
        tier: Tier,
        mut code: impl FnMut(Range<usize>, Band) -> Result<()>,
    ) -> Result<()> {
        self.part.layers().try_for_each(|channels| {
            let mut guides = self.guides(channels.clone());
            if let (Layout::Rgb, [green, others @ ..]) = (self.part.geometry.format.layout(), &mut guides[..])
            {
                for (other, y) in
                    (0..others.len()).flat_map(|other| (0..green.height).map(move |y| (other, y)))
                {
                    others[other]
                        .row_mut(y)
                        .iter_mut()
                        .zip(green.row(y))
                        .for_each(|(own, green)| *own -= green);
                }
            }
            code(
                channels.clone(),
                Band::new(self.layer(&guides), tier, self.part.size(channels.start), channels.len()),
            )
        })
    }

    /// Whether the part has one level, and so no samples to code.
    pub fn is_flat(&self) -> bool {
        self.levels.0.len() == 1
    }

    fn guides(&self, channels: Range<usize>) -> Vec<Sheet> {
        let moved = |previous| channels.clone().map(move |channel| self.moved(previous, channel));
        self.previous.into_iter().flat_map(moved).collect()
    }

    fn layer<'b>(&self, guides: &'b [Sheet]) -> Layer<'b> {
        let is_rgb = self.part.geometry.format.layout() == Layout::Rgb;
        Layer { guides, is_rgb, peak: self.levels.peak(self.part.peak()) }
    }

    /// A channel of the previous frame, with each tile fetched from where it was.
    fn moved(&self, previous: &Picture, channel: usize) -> Sheet {
        let (across, down) = self.part.geometry.shift(channel);
        let (width, columns) = (TILE_WIDTH >> across, self.part.size(0).0.div_ceil(TILE_WIDTH));
        let mut sheet = self.part.blank(channel);
        for y in 0..sheet.height {
            let motion = &self.motion[(y << down) / TILE_HEIGHT * columns..];
            for (column, (samples, motion)) in sheet.row_mut(y).chunks_mut(width).zip(motion).enumerate() {
                self.part.fetch(
                    previous,
                    channel,
                    (column * width, y),
                    (motion.0 >> across, motion.1 >> down),
                    samples,
                );
            }
        }
        self.levels.rank(&mut sheet);
        sheet.close();
        sheet
    }
}
