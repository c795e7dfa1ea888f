//! A layer: which of its tiles are as in the frame before, and then its other pixels, row by row.

use super::super::{Sheet, TILE_HEIGHT, TILE_WIDTH};
use super::guesses::Guesses;
use super::keys::Keys;
use super::predictor::Predictor;
use super::sample::SampleModel;
use super::scale::Scale;
use super::window::{MEAN, MISSED, WEST, Window};
use super::{Colour, Pixel, Strength, sample_of};
use crate::dsp::cpu::Cpu;
use crate::entropy::symbols::{Odds, SymbolCoder};
use crate::tasks::cancel;

/// What a slice has learnt about a layer. It lasts until the next key frame.
#[derive(Clone)]
pub(crate) struct LayerModel {
    pub(super) strength: Strength,
    /// That a tile is kept, by whether the one before it was.
    kept: [Odds; 2],
    pub(super) guesses: Guesses,
    pub(super) samples: SampleModel,
    pub(super) scales: [Scale; 3],
}

impl LayerModel {
    /// The tables grow with the slice's `pixels`, up to 40 MiB.
    pub fn new(cpu: Cpu, strength: Strength, pixels: usize) -> Self {
        let bits = (pixels.ilog2() + 1).clamp(12, 21);
        Self {
            strength,
            kept: [Odds::EVEN; 2],
            guesses: Guesses::new(cpu, bits),
            samples: SampleModel::new(cpu, bits + 2),
            scales: [(); 3].map(|()| Scale::new()),
        }
    }
}

/// What is known of a layer before it is coded.
pub(crate) struct Layer<'a> {
    /// Each channel of the frame before, moved; or none.
    pub guides: &'a [Sheet],
    pub is_rgb: bool,
    pub peak: i32,
}

/// The state of one pass over a layer.
pub(super) struct Pass<'a> {
    pub cpu: Cpu,
    pub layer: &'a Layer<'a>,
    pub channels: usize,
    pub model: &'a mut LayerModel,
    pub window: Window,
    pub predictor: Predictor,
    pub keys: Keys,
    /// The samples of this channel that refused guesses had.
    pub refused: Vec<i32>,
}

impl Layer<'_> {
    /// Writes the samples, or reads them into blank sheets.
    pub fn code(&self, cpu: Cpu, coder: &mut impl SymbolCoder, model: &mut LayerModel, sheets: &mut [Sheet]) {
        let (width, height, channels) = (sheets[0].width, sheets[0].height, sheets.len());
        let kept = self.code_kept(coder, model, sheets);
        if !kept.contains(&false) {
            return sheets.clone_from_slice(self.guides);
        }
        let predictor = Predictor::new(cpu, model.strength, channels, !self.guides.is_empty(), width);
        let (window, keys) = (Window::new(width), Keys::new(width));
        let mut pass =
            Pass { cpu, layer: self, channels, model, window, predictor, keys, refused: Vec::new() };
        let (mut row, mut guide_row) = (vec![0; width], vec![0; width]);
        for y in 0..height {
            // Pixels take microseconds each, so a few bytes must not be able to ask for millions.
            if coder.is_cut_short() || !cancel::is_wanted() {
                return;
            }
            pass.window.start_row(y);
            pass.predictor.start_row(&pass.window);
            // The guide is read one row ahead.
            for down in (if y == 0 { -1 } else { 1 }..=1).filter(|_| !self.guides.is_empty()) {
                pack(self.guides, y.saturating_add_signed(down).min(height - 1), &mut guide_row);
                pass.window.set_guide(down, |x| self.own(guide_row[x]));
            }
            pack(self.guides, y, &mut guide_row);
            pack(sheets, y, &mut row);
            let kept = &kept[y / TILE_HEIGHT * width.div_ceil(TILE_WIDTH)..];
            for (x, colour) in row.iter_mut().enumerate() {
                let key = pass.keys.advance(x, pass.window.colour(x, WEST));
                let found = if kept[x / TILE_WIDTH] {
                    Some(guide_row[x])
                } else if pass.window.cell(x, WEST)[MISSED] == 0 {
                    pass.model.guesses.code_sure(coder, key, *colour)
                } else {
                    None
                };
                let errors;
                (*colour, errors) = found.map_or_else(
                    || pass.code_pixel(coder, (x, y), &guide_row, *colour),
                    |found| (found, [0; MEAN]),
                );
                pass.window.set(x, *colour, self.own(*colour), errors);
            }
            pass.keys.finish_row(&pass.window, width);
            for (channel, sheet) in sheets.iter_mut().enumerate() {
                // In a damaged file, a guess can be any colour.
                let samples = row.iter().map(|&colour| sample_of(colour, channel).min(self.peak));
                sheet.row_mut(y).iter_mut().zip(samples).for_each(|(to, from)| *to = from);
            }
        }
    }

    /// For each tile, whether it equals the guides.
    fn code_kept(&self, coder: &mut impl SymbolCoder, model: &mut LayerModel, sheets: &[Sheet]) -> Vec<bool> {
        let mut kept = false;
        let code = |(left, top): (usize, usize)| {
            let is_same = |(sheet, guide): (&Sheet, &Sheet)| {
                let across = left..sheet.width.min(left + TILE_WIDTH);
                (top..sheet.height.min(top + TILE_HEIGHT))
                    .all(|y| sheet.row(y)[across.clone()] == guide.row(y)[across.clone()])
            };
            kept = !self.guides.is_empty()
                && coder
                    .flag(&mut model.kept[usize::from(kept)], sheets.iter().zip(self.guides).all(is_same));
            kept
        };
        sheets[0].tiles().map(code).collect()
    }

    /// The values that are predicted: red and blue are taken less green.
    #[inline(always)]
    fn own(&self, colour: Colour) -> Pixel {
        let level = if self.is_rgb { sample_of(colour, 0) } else { 0 };
        [sample_of(colour, 0), sample_of(colour, 1) - level, sample_of(colour, 2) - level]
    }
}

fn pack(sheets: &[Sheet], y: usize, colours: &mut [Colour]) {
    colours.fill(0);
    for (channel, sheet) in sheets.iter().enumerate() {
        colours
            .iter_mut()
            .zip(sheet.row(y))
            .for_each(|(colour, &sample)| *colour |= (sample as u64) << (16 * channel));
    }
}
