//! A flag for a sample that repeats a neighbour exactly. In a picture that was once a JPEG file or a video, that is far more
//! likely than a bell says.
//!
//! Its log-odds are the bell's, plus weights for what is alike around it, which follow the gradient of the code length.

use fearless_simd::prelude::*;

use super::FRACTION_BITS;
use super::distribution::{Distribution, Exclusion, HALF};
use super::window::{OWN, Offset, Place, Window};
use crate::dsp::wide::{LANES, Mask, Wide, rough_exp2, rough_log2, take_sums};
use crate::entropy::rans::{LaneCoder, TOTAL};

/// The first four may be repeated. In a predicted frame, the guide takes the place of the last of those.
const NEIGHBOURS: [Offset; 6] = [(-1, 0), (0, -1), (1, -1), (-1, -1), (-2, 0), (0, -2)];
const LIKENESSES: usize = 11;

/// The sample that each lane may repeat, and what speaks for it.
pub(super) struct Candidate<S: Simd> {
    pub own: Wide<S>,
    /// All ones where they hold.
    likenesses: [Wide<S>; LIKENESSES],
}

impl<S: Simd> Candidate<S> {
    /// The neighbour nearest to the prediction of the channel's own value, and if possible one whose channel before is the
    /// same as this pixel's.
    #[inline(always)]
    pub fn new(window: &Window, step: usize, channel: usize, is_guided: bool, mean: Wide<S>) -> Self {
        let simd = mean.simd;
        let zero = Wide::splat(simd, 0);
        let (mut values, mut is_same) = ([zero; 6], [zero; 6]);
        let before = window.get(simd, step, Place::new(OWN + channel.saturating_sub(1), (0, 0)));
        for (at, &offset) in NEIGHBOURS.iter().enumerate() {
            let place = |channel: usize| match at {
                3 if is_guided => Place::guide(channel, (0, 0)),
                _ => Place::new(OWN + channel, offset),
            };
            values[at] = window.get(simd, step, place(channel));
            if channel > 0 {
                is_same[at] = window.get(simd, step, place(channel - 1)).simd_eq(before).to_vector();
            }
        }
        if is_guided && channel == 0 {
            let west = values[0].simd_eq(window.get(simd, step, Place::guide(0, NEIGHBOURS[0])));
            is_same[3] = (west & values[1].simd_eq(window.get(simd, step, Place::guide(0, NEIGHBOURS[1]))))
                .to_vector();
        }
        let (mut own, mut least) = (zero, zero + i32::MAX);
        for (&value, &is_same) in values.iter().zip(&is_same).take(4) {
            let distance = ((value << FRACTION_BITS) - mean).abs() + (!is_same & (1 << 24));
            (own, least) = (distance.simd_lt(least).select(value, own), distance.min(least));
        }
        let mut likenesses = [zero - 1; LIKENESSES];
        let mut has_rival = zero;
        for at in 0..NEIGHBOURS.len() {
            likenesses[at] = values[at].simd_eq(own).to_vector();
            has_rival |= is_same[at] & !likenesses[at];
        }
        let [west, north, ..] = likenesses;
        likenesses[6] = least.simd_lt(1 << 24).to_vector();
        likenesses[7] = values[0].simd_eq(values[3]).to_vector() & north
            | values[1].simd_eq(values[3]).to_vector() & west;
        likenesses[8] = west & is_same[0] | north & is_same[1];
        likenesses[9] = has_rival;
        Self { own, likenesses }
    }
}

/// For one channel.
#[derive(Default)]
pub(super) struct Repeats {
    /// In 65536ths of a bit, for each likeness; and then for four bits of the bell's log-odds.
    weights: [i32; LANES],
    /// What the span has added to each so far, by lane.
    gradient: [[i32; LANES]; LANES],
}

impl Repeats {
    /// Codes the samples of the active lanes. `sample` is the candidate's.
    #[inline(always)]
    pub fn code<S: Simd, C: LaneCoder>(
        &mut self,
        coder: &mut C,
        (bell, is_active): (&Distribution<S>, Mask<S>),
        (candidate, sample): (&Candidate<S>, Wide<S>),
        samples: Wide<S>,
    ) -> Wide<S> {
        let simd = samples.simd;
        let (zero, has_flag) = (Wide::splat(simd, 0), is_active & bell.shift.simd_eq(0));
        let [first, next] = bell.slots(has_flag.select(sample, zero));
        let count = has_flag.select(next - first, zero);
        // Log-odds count halvings of the less likely outcome, in 256ths.
        let size = (zero + HALF - rough_log2(count.min(zero + TOTAL - count).max(1))) >> 15;
        let odds = count.simd_lt(TOTAL / 2).select(-size, size);
        let mut sum = (odds * (self.weights[LIKENESSES] >> 2)) >> 8;
        for (&likeness, &weight) in candidate.likenesses.iter().zip(&self.weights) {
            sum += likeness & weight;
        }
        let mixed = odds + (sum >> 8);
        let less = rough_exp2(zero + HALF - (mixed.abs().min(13 << 8) << 15));
        let chance = mixed.simd_lt(0).select(less, zero + TOTAL - less);

        let repeats =
            has_flag & if C::READS { coder.slots(simd).simd_lt(chance) } else { samples.simd_eq(sample) };
        let start = (has_flag & !repeats).select(chance, zero);
        coder.span(start, repeats.select(chance, zero + TOTAL - start));
        let error = has_flag.select(repeats.select(zero + TOTAL, zero) - chance, zero);
        for (&likeness, gradient) in candidate.likenesses.iter().zip(&mut self.gradient) {
            *gradient = (Wide::load_array(simd, *gradient) + (likeness & error)).to_array();
        }
        self.gradient[LIKENESSES] =
            (Wide::load_array(simd, self.gradient[LIKENESSES]) + ((odds * error) >> 10)).to_array();

        let excluded = Exclusion { bin: sample, first, count };
        repeats.select(sample, bell.code(coder, is_active & !repeats, Some(excluded), samples))
    }

    #[inline(always)]
    pub fn finish_span<S: Simd>(&mut self, simd: S) {
        let moved = Wide::load_array(simd, self.weights) + (take_sums(simd, &mut self.gradient) >> 7);
        self.weights = moved.max(-1 << 20).min(1 << 20).to_array();
    }
}
