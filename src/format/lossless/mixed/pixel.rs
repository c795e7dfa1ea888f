//! A pixel that is neither kept nor sure: guesses at the whole of it, and then its channels one by one.

use super::curve::Curve;
use super::guesses::Setting;
use super::layer::Pass;
use super::sample::Outlook;
use super::scale::Clues;
use super::window::{MEAN, MISSED, NORTH, NORTH_EAST, NORTH_WEST, OWN, WEST};
use super::{Colour, FRACTION_BITS, Pixel, Strength, before, hash, keys, sample_of};
use crate::entropy::symbols::SymbolCoder;

/// From here on, the running mean of missed pixels marks a photograph.
const PHOTOGRAPH: i32 = 450;

impl Pass<'_> {
    /// Gives the pixel's colour, and the errors for its cell.
    #[inline(never)]
    pub fn code_pixel(
        &mut self,
        coder: &mut impl SymbolCoder,
        (x, y): (usize, usize),
        guides: &[Colour],
        colour: Colour,
    ) -> (Colour, [i32; MEAN]) {
        let window = &self.window;
        let [w, n, nw, ne] = [WEST, NORTH, NORTH_WEST, NORTH_EAST].map(|offset| window.colour(x, offset));
        let bits = |flags: [bool; 4]| flags.into_iter().fold(0, |bits, flag| 2 * bits + usize::from(flag));
        let (third, is_like) = if self.layer.guides.is_empty() {
            (ne, w == window.colour(x, (-2, 0)))
        } else {
            (guides[x], w == guides[x.saturating_sub(1)])
        };
        // From 0 where all was guessed to 512 where nothing was.
        let missed = window.cell(x, WEST)[MISSED + MEAN] + window.cell(x, NORTH_EAST)[MISSED + MEAN];
        let setting = Setting {
            near: [w, n, third],
            misses: bits(
                [WEST, NORTH, NORTH_WEST, NORTH_EAST].map(|offset| window.cell(x, offset)[MISSED] > 0),
            ),
            likenesses: bits([w == nw, n == nw, n == ne, is_like]),
            least_chance: 1000 + 20 * missed as u32,
        };
        // In a photograph, guesses would only waste time, unless it has been seen before.
        let guesses = &mut self.model.guesses;
        let may_guess = missed < PHOTOGRAPH || guesses.note(self.keys.small_area());
        let may_guess_rest = may_guess || guesses.has_palette();
        let guessed =
            may_guess.then(|| guesses.code(coder, &setting, &self.keys.whole(window, x), (0, 0), colour));
        let (colour, errors) = match guessed.flatten() {
            Some(colour) => (colour, [0; MEAN]),
            None => {
                let (colour, [a, b, c]) =
                    self.code_samples(coder, (x, y), (&setting, may_guess_rest), colour);
                if !may_guess && self.channels > 1 {
                    self.model.guesses.watch_palette(keys::for_known(1, before(colour, 1)), colour);
                }
                // An edge that goes on exactly shows that a photograph has ended, without any guess.
                let is_sharp = sample_of(w, 0).abs_diff(sample_of(n, 0)) > 8;
                let goes_on = (colour, w) == (n, nw) || (colour, n) == (w, nw);
                (colour, [a, b, c, if is_sharp && goes_on { 0 } else { 256 }])
            }
        };
        self.model.guesses.learn(colour);
        (colour, errors)
    }

    /// Gives the pixel's colour and errors. If it `may_guess`, the rest of the pixel is guessed again
    /// before each further channel.
    fn code_samples(
        &mut self,
        coder: &mut impl SymbolCoder,
        (x, y): (usize, usize),
        (setting, may_guess): (&Setting, bool),
        colour: Colour,
    ) -> (Colour, Pixel) {
        let Self { cpu, layer, model, window, predictor, keys, refused, .. } = self;
        let [west, north, _] = setting.near;
        let (mut known, mut guessed, mut errors, mut scales) = (0, None, [0; 3], 0);
        predictor.start_pixel(window, x, y);
        for channel in 0..self.channels {
            if may_guess && channel > 0 && guessed.is_none() {
                let keys = keys::for_rest(channel, known, west, north);
                guessed = model.guesses.code(coder, setting, &keys, (channel, known), colour);
            }
            let first = sample_of(known, 0);
            let level = if layer.is_rgb { first } else { 0 };
            let neighbours = [WEST, NORTH].map(|offset| window.cell(x, offset)[OWN + channel] + level);
            let tally = |index: u64, context| hash(8 * channel as u64 + index, context) as usize;
            let second = if channel == 2 { sample_of(known, 1) - level } else { 0 };
            let [a, b, c] = [
                tally(0, if channel == 0 { hash(west, north) } else { known }),
                tally(1, u64::from(second as u32)).wrapping_sub(level as usize),
                tally(2, hash(west, known)),
            ];
            let for_best = (model.strength != Strength::Normal).then(|| {
                [
                    tally(3, if channel == 0 { west >> 16 } else { before(known, channel - 1) }),
                    tally(4, hash(north, known)),
                ]
            });
            for row in [a, c].into_iter().chain(for_best.into_iter().flatten()) {
                model.samples.prefetch(*cpu, row, neighbours[0]);
            }
            let stages = predictor.predict(channel, (neighbours[0] + neighbours[1]) << (FRACTION_BITS - 1));
            let [_, early, late, mean] = stages.map(|stage| stage.min(layer.peak << FRACTION_BITS).max(0));
            let dissent = (mean - early).abs();
            let clues =
                Clues::new(window, x, channel, errors, first, mean - (level << FRACTION_BITS), dissent);
            let scale = model.scales[channel].estimate(*cpu, &clues);

            let sample = if let Some(colour) = guessed {
                sample_of(colour, channel)
            } else {
                refused.clear();
                let alike = model.guesses.refused.iter().filter(|&&guess| before(guess, channel) == known);
                refused.extend(alike.map(|&guess| sample_of(guess, channel)));
                let (main, wide) = (Curve::new(mean, scale), (scale + clues.wide()) / 2);
                let (peak, texture, sample) = (layer.peak, setting.misses, sample_of(colour, channel));
                if let Some([d, e]) = for_best {
                    let curves = [
                        main,
                        Curve::new(early, wide),
                        Curve::new(late, scale * 5 / 8),
                        Curve::new(mean, (clues.near() + scale) / 4),
                    ];
                    let tallies = [a, b, c, d, e, tally(5, (mean >> FRACTION_BITS) as u64)];
                    let outlook =
                        Outlook { channel, peak, scale, curves, tallies, refused, neighbours, texture };
                    model.samples.code(coder, &outlook, sample)
                } else {
                    let (curves, tallies) = ([main, Curve::new(mean, wide)], [a, b, c]);
                    let outlook =
                        Outlook { channel, peak, scale, curves, tallies, refused, neighbours, texture };
                    model.samples.code(coder, &outlook, sample)
                }
            };
            known |= (sample as u64) << (16 * channel);
            if channel + 1 == self.channels {
                model.guesses.slots.prefetch(*cpu, keys.next_small_area(x, known));
            }
            errors[channel] = ((sample << FRACTION_BITS) - mean).abs();
            if guessed.is_none() {
                model.scales[channel].learn(*cpu, &clues, scale, errors[channel]);
            }
            predictor.learn(channel, stages, sample);
            scales += scale;
        }
        predictor.finish_pixel(scales);
        (known, errors)
    }
}
