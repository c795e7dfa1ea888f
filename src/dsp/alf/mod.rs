//! The adaptive loop filter (ALF): each sample moves by a weighted sum of its clipped differences from the
//! samples around it. The weights depend on the class of its 4 x 4 cell, which says how busy the
//! cell is and in which direction. Clipping keeps the two sides of an edge apart.

mod classes;
mod window;

use fearless_simd::prelude::*;
use fearless_simd::{i8x16, i8x64, i16x32, u8x64};

use self::classes::{plain_class, wide_classes};
pub(crate) use self::window::{MARGIN, Window};
use self::window::{Rows, plain_differences, wide_differences};
use super::cpu::{Cpu, on_cpu};
use super::lanes::{Lanes, unrolled};
use crate::picture::SAMPLE_LIMIT;

pub(crate) const CLASSES: usize = 16;
pub(crate) const TAPS: usize = 16;
/// Weights count in units of `2^-WEIGHT_BITS`.
pub(crate) const WEIGHT_BITS: u32 = 7;
/// With a feature of at most 512, a product then fits 16 bits.
pub(crate) const HEAVIEST: i8 = 63;

/// The filter works on tiles of this many columns and four rows.
pub(crate) const TILE: usize = 32;

/// For each tap, the weight in each class.
pub(crate) type Weights = [[i8; CLASSES]; TAPS];

/// A pair of samples on opposite sides of the centre: across, down, and which feature they make.
type Tap = (isize, usize, Feature);

#[derive(Clone, Copy, PartialEq)]
enum Feature {
    Loose,
    Tight,
    /// From the luma, for chroma.
    Guide,
}

#[rustfmt::skip]
const LUMA: [Tap; TAPS] = {
    use Feature::{Loose, Tight};
    [
        (1, 0, Loose), (0, 1, Loose), (1, 1, Loose), (-1, 1, Loose), (2, 0, Loose), (0, 2, Loose),
        (1, 0, Tight), (0, 1, Tight), (1, 1, Tight), (-1, 1, Tight), (2, 1, Tight), (-2, 1, Tight),
        (1, 2, Tight), (-1, 2, Tight), (3, 0, Tight), (0, 3, Tight),
    ]
};

#[rustfmt::skip]
const CHROMA: [Tap; TAPS] = {
    use Feature::{Guide, Loose, Tight};
    [
        (1, 0, Loose), (0, 1, Loose), (1, 1, Loose), (-1, 1, Loose), (2, 0, Loose), (0, 2, Loose),
        (1, 0, Tight), (0, 1, Tight), (2, 2, Tight), (-2, 2, Tight), (3, 0, Tight), (0, 3, Tight),
        (1, 0, Guide), (0, 1, Guide), (2, 0, Guide), (0, 2, Guide),
    ]
};

/// The precision, clips and class limits that suit a step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    /// Samples lose this many bits, which brings the step below 128.
    pub shift: u32,
    clips: [i16; 3],
    busy: [i16; 3],
}

impl Scale {
    /// For a step in working samples.
    pub fn new(step: u32) -> Self {
        let shift = step.max(1).ilog2().saturating_sub(6).min(WEIGHT_BITS - 1);
        let step = (step >> shift).clamp(4, 127) as i16;
        // The multiples were fitted to the training pictures.
        let clips = [(4 * step).min(255), 69 * step / 256, 2 * step];
        Self { shift, clips, busy: [3 * step, 16 * step, 40 * step] }
    }
}

/// What the filter reads.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    pub own: &'a Window,
    /// The luma at this plane's resolution, if this plane is chroma.
    pub guide: Option<&'a Window>,
    pub scale: Scale,
}

/// Four rows at full precision, with room for whole tiles, and where they go once corrected.
pub(crate) struct FourRows<'a> {
    pub source: &'a [i16],
    pub target: &'a mut [i16],
    pub stride: usize,
}

/// A tile as the encoder fits weights to it.
pub(crate) struct Features {
    /// By column.
    pub classes: [i16; TILE],
    /// By row, tap and column.
    pub values: [[[i16; TILE]; TAPS]; 4],
}

impl Default for Features {
    fn default() -> Self {
        Self { classes: [0; _], values: [[[0; _]; _]; _] }
    }
}

impl Input<'_> {
    /// The classes and features of the tile at `(x, y)` of the window.
    pub fn features(&self, cpu: Cpu, x: usize, y: usize, features: &mut Features) {
        on_cpu!(cpu, self.plain_features(x, y, features), simd => match self.guide {
            None => self.wide_features::<_, false>(simd, x, y, features),
            Some(_) => self.wide_features::<_, true>(simd, x, y, features),
        });
    }

    /// Corrects the window's four rows from `y` on.
    pub fn filter(&self, cpu: Cpu, weights: &Weights, y: usize, rows: FourRows) {
        on_cpu!(cpu, self.plain_filter(weights, y, rows), simd => match self.guide {
            None => self.wide_filter::<_, false>(simd, weights, y, rows),
            Some(_) => self.wide_filter::<_, true>(simd, weights, y, rows),
        });
    }

    fn columns(&self) -> impl Iterator<Item = usize> {
        (0..self.own.stride - 2 * MARGIN).step_by(TILE)
    }

    fn plain_features(&self, x: usize, y: usize, features: &mut Features) {
        let (own, guide) = (self.own.tile(x, y), self.guide.unwrap_or(self.own).tile(x, y));
        for column in 0..TILE {
            features.classes[column] = plain_class(&own, column, self.scale.busy);
            for (row, values) in features.values.iter_mut().enumerate() {
                for (values, (across, down, feature)) in
                    values.iter_mut().zip(if self.guide.is_some() { CHROMA } else { LUMA })
                {
                    let (rows, clip) = (
                        if feature == Feature::Guide { &guide } else { &own },
                        self.scale.clips[feature as usize],
                    );
                    let pair = plain_differences(rows, (MARGIN + column, MARGIN + row), across, down);
                    values[column] = pair.iter().map(|&difference| difference.clamp(-clip, clip)).sum();
                }
            }
        }
    }

    fn plain_filter(&self, weights: &Weights, y: usize, FourRows { source, target, stride }: FourRows) {
        let (mut features, shift) = (Features::default(), WEIGHT_BITS - self.scale.shift);
        for x in self.columns() {
            self.plain_features(x, y, &mut features);
            for (row, column) in (0..4 * TILE).map(|i| (i / TILE, i % TILE)) {
                let class = features.classes[column] as usize;
                let terms =
                    (0..TAPS).map(|tap| features.values[row][tap][column] * i16::from(weights[tap][class]));
                let change = terms.fold(1 << (shift - 1), i16::saturating_add) >> shift;
                let at = row * stride + x + column;
                target[at] = (source[at] + change).clamp(-SAMPLE_LIMIT, SAMPLE_LIMIT);
            }
        }
    }

    #[inline(always)]
    fn wide_features<S: Simd, const GUIDED: bool>(
        &self,
        simd: S,
        x: usize,
        y: usize,
        features: &mut Features,
    ) {
        let tile = (self.own.tile(x, y), self.guide.unwrap_or(self.own).tile(x, y));
        features.classes = wide_classes(simd, &tile.0, self.scale.busy).to_array();
        for (row, values) in features.values.iter_mut().enumerate() {
            unrolled!(tap in TAPS => values[tap] = self.feature::<S, GUIDED>(simd, &tile, row, tap).to_array());
        }
    }

    #[inline(always)]
    fn wide_filter<S: Simd, const GUIDED: bool>(
        &self,
        simd: S,
        weights: &Weights,
        y: usize,
        FourRows { source, target, stride }: FourRows,
    ) {
        let shift = WEIGHT_BITS - self.scale.shift;
        // Taps without weight cost nothing, and neither do classes that are all alike.
        let used = weights.map(|weights| weights != [0; CLASSES]);
        let classed = weights.iter().any(|weights| *weights != [weights[0]; CLASSES]);
        for x in self.columns() {
            let tile = (self.own.tile(x, y), self.guide.unwrap_or(self.own).tile(x, y));
            let classes =
                if classed { wide_classes(simd, &tile.0, self.scale.busy) } else { i16x32::splat(simd, 0) };
            let classes: u8x64<S> = (classes * 0x101).bitcast();
            let mut sums = [i16x32::splat(simd, 1 << (shift - 1)); 4];
            unrolled!(tap in TAPS => if used[tap] {
                let bytes = i8x64::block_splat(i8x16::load_array_ref(simd, &weights[tap]));
                let weights = bytes.swizzle_dyn_within_blocks(classes).bitcast::<i16x32<S>>() >> 8;
                for (row, sum) in sums.iter_mut().enumerate() {
                    *sum = sum.saturating_add(self.feature::<S, GUIDED>(simd, &tile, row, tap) * weights);
                }
            });
            for (row, sum) in sums.into_iter().enumerate() {
                let at = row * stride + x;
                (i16x32::take(simd, &source[at..], TILE) + (sum >> shift)).put(&mut target[at..], TILE);
            }
        }
    }

    #[inline(always)]
    fn feature<S: Simd, const GUIDED: bool>(
        &self,
        simd: S,
        tile: &(Rows, Rows),
        row: usize,
        tap: usize,
    ) -> i16x32<S> {
        let (across, down, feature) = if GUIDED { CHROMA[tap] } else { LUMA[tap] };
        let (rows, clip) =
            (if feature == Feature::Guide { &tile.1 } else { &tile.0 }, self.scale.clips[feature as usize]);
        let [before, after] = wide_differences(simd, rows, (MARGIN, MARGIN + row), across, down);
        before.max(-clip).min(clip) + after.max(-clip).min(clip)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::{assert_paths_agree, noise};

    #[test]
    fn every_path_agrees() {
        let weights = noise(1, TAPS * CLASSES, HEAVIEST.into());
        let weights: Weights =
            std::array::from_fn(|tap| std::array::from_fn(|class| weights[tap * CLASSES + class] as i8));
        for (range, step, guided) in
            [(SAMPLE_LIMIT, 4, false), (60, 127, true), (30, 100, false), (SAMPLE_LIMIT, 8000, true)]
        {
            // Stripes on the left, so that cells have directions.
            let stripes = noise(2, 8, range);
            let plane: Vec<i16> = (0..)
                .zip(noise(3, 64 * 8, range))
                .map(|(i, v)| if i % 64 < 20 { stripes[i / 64] } else { v })
                .collect();
            assert_paths_agree(|cpu| {
                let (scale, mut own, mut guide) = (Scale::new(step), Window::default(), Window::default());
                own.load(cpu, scale.shift, 4, 4, 8, |y| &plane[64 * y..][..61]);
                guide.load(cpu, scale.shift, 0, 4, 8, |y| &plane[64 * y..][..61]);
                let input = Input { own: &own, guide: guided.then_some(&guide), scale };
                let (mut rows, mut features) = (vec![0; 4 * 64], Features::default());
                input.filter(
                    cpu,
                    &weights,
                    0,
                    FourRows { source: &plane[4 * 64..], target: &mut rows, stride: 64 },
                );
                input.features(cpu, 0, 0, &mut features);
                (rows, features.classes, features.values)
            });
        }
    }
}
