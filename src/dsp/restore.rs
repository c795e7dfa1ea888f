//! The restoration filter: each sample moves by a weighted sum of its clipped differences from the
//! samples around it. The weights depend on the class of its 4 x 4 cell, which says how busy the
//! cell is and in which direction. Clipping keeps the two sides of an edge apart.

use fearless_simd::prelude::*;
use fearless_simd::{i8x16, i8x64, i16x32, u8x64};

use super::cpu::{Cpu, on_cpu};
use crate::picture::SAMPLE_LIMIT;

pub(crate) const CLASSES: usize = 16;
pub(crate) const TAPS: usize = 16;
/// Weights count in units of `2^-WEIGHT_BITS`.
pub(crate) const WEIGHT_BITS: u32 = 7;
/// With a feature of at most 512, a product then fits 16 bits.
pub(crate) const HEAVIEST: i8 = 63;

/// The filter works on tiles of this many columns and four rows.
pub(crate) const TILE: usize = 32;
/// Samples around a window's own.
const MARGIN: usize = 4;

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

/// Repeats a statement for each tap, so that its offsets are constants.
macro_rules! each_tap {
    ($tap:ident => $body:expr) => {
        each_tap!($tap => $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($tap:ident => $body:expr, $($number:literal)*) => {{$(
        let $tap = $number;
        $body;
    )*}};
}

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
        use crate::tuning::tune;
        let t = |v: f32| (f32::from(step) * v) as i16;
        Self {
            shift,
            clips: [t(tune!(CL, 4.0)).min(255), t(tune!(CT, 0.27)), t(tune!(CG, 2.0))],
            busy: [t(tune!(B0, 3.0)), t(tune!(B1, 16.0)), t(tune!(B2, 40.0))],
        }
    }
}

/// Some rows of a plane at a [`Scale`]'s precision, with margins.
#[derive(Default)]
pub(crate) struct Window {
    samples: Vec<i16>,
    stride: usize,
}

impl Window {
    /// Takes `rows` rows, a multiple of four, from `top` on. `row` gives any row of a plane `height`
    /// high; outside the plane the nearest sample stands in.
    pub fn load<'a>(
        &mut self,
        cpu: Cpu,
        shift: u32,
        top: usize,
        rows: usize,
        height: usize,
        row: impl Fn(usize) -> &'a [i16],
    ) {
        #[inline(always)]
        fn narrow(from: &[i16], to: &mut [i16], shift: u32) {
            to.iter_mut().zip(from).for_each(|(to, from)| *to = from >> (shift % 16));
        }
        let width = row(top).len();
        self.stride = width.next_multiple_of(TILE) + 2 * MARGIN;
        self.samples.resize(self.stride * (rows + 2 * MARGIN), 0);
        for (y, target) in self.samples.chunks_exact_mut(self.stride).enumerate() {
            let row = row((top + y).saturating_sub(MARGIN).min(height - 1));
            target[..MARGIN].fill(row[0] >> shift);
            on_cpu!(cpu, narrow(row, &mut target[MARGIN..], shift));
            target[MARGIN + width..].fill(row[width - 1] >> shift);
        }
    }

    /// The rows of the tile at `(x, y)`, with their margins.
    #[inline(always)]
    fn tile(&self, x: usize, y: usize) -> Rows<'_> {
        let mut rows = [&[0; TILE + 2 * MARGIN]; 4 + 2 * MARGIN];
        for (offset, row) in rows.iter_mut().enumerate() {
            *row = self.samples[(y + offset) * self.stride + x..].first_chunk().unwrap_or(row);
        }
        rows
    }
}

type Rows<'a> = [&'a [i16; TILE + 2 * MARGIN]; 4 + 2 * MARGIN];

/// What the filter reads.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    pub own: &'a Window,
    /// The luma at this plane's resolution, if this plane is chroma.
    pub guide: Option<&'a Window>,
    pub scale: Scale,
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

    /// Corrects four rows, `stride` apart, that hold the window's samples from row `y` on at full
    /// precision. They have room for whole tiles.
    pub fn restore(&self, cpu: Cpu, weights: &Weights, y: usize, rows: &mut [i16], stride: usize) {
        on_cpu!(cpu, self.plain_restore(weights, y, rows, stride), simd => match self.guide {
            None => self.wide_restore::<_, false>(simd, weights, y, rows, stride),
            Some(_) => self.wide_restore::<_, true>(simd, weights, y, rows, stride),
        });
    }

    fn columns(&self) -> impl Iterator<Item = usize> {
        (0..self.own.stride - 2 * MARGIN).step_by(TILE)
    }

    fn plain_features(&self, x: usize, y: usize, features: &mut Features) {
        let (own, guide) = (self.own.tile(x, y), self.guide.unwrap_or(self.own).tile(x, y));
        let differences = |rows: &Rows, x: usize, y: usize, across: isize, down: usize| {
            let (before, after) = (
                rows[y - down][x.wrapping_add_signed(-across)],
                rows[y + down][x.wrapping_add_signed(across)],
            );
            [before - rows[y][x], after - rows[y][x]]
        };
        for column in 0..TILE {
            let bends = DIRECTIONS.map(|(across, down)| {
                let places =
                    PROBES.iter().flat_map(|&(x, y)| (0..4).map(move |i| (column / 4 * 4 + x + i, y)));
                let bends =
                    places.map(|(x, y)| differences(&own, x, y, across, down)).map(|[a, b]| (a + b).abs());
                bends.fold(0, i16::saturating_add) >> 2
            });
            features.classes[column] = plain_class(bends, self.scale.busy);
            for (row, values) in features.values.iter_mut().enumerate() {
                for (values, (across, down, feature)) in
                    values.iter_mut().zip(if self.guide.is_some() { CHROMA } else { LUMA })
                {
                    let (rows, clip) = (
                        if feature == Feature::Guide { &guide } else { &own },
                        self.scale.clips[feature as usize],
                    );
                    let pair = differences(rows, MARGIN + column, MARGIN + row, across, down);
                    values[column] = pair.iter().map(|&difference| difference.clamp(-clip, clip)).sum();
                }
            }
        }
    }

    fn plain_restore(&self, weights: &Weights, y: usize, rows: &mut [i16], stride: usize) {
        let (mut features, shift) = (Features::default(), WEIGHT_BITS - self.scale.shift);
        for x in self.columns() {
            self.plain_features(x, y, &mut features);
            for (row, column) in (0..4 * TILE).map(|i| (i / TILE, i % TILE)) {
                let class = features.classes[column] as usize;
                let terms =
                    (0..TAPS).map(|tap| features.values[row][tap][column] * i16::from(weights[tap][class]));
                let change = terms.fold(1 << (shift - 1), i16::saturating_add) >> shift;
                let sample = &mut rows[row * stride + x + column];
                *sample = (*sample + change).clamp(-SAMPLE_LIMIT, SAMPLE_LIMIT);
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
            each_tap!(tap => values[tap] = self.feature::<S, GUIDED>(simd, &tile, row, tap).to_array());
        }
    }

    #[inline(always)]
    fn wide_restore<S: Simd, const GUIDED: bool>(
        &self,
        simd: S,
        weights: &Weights,
        y: usize,
        rows: &mut [i16],
        stride: usize,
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
            each_tap!(tap => if used[tap] {
                let bytes = i8x64::block_splat(i8x16::load_array_ref(simd, &weights[tap]));
                let weights = bytes.swizzle_dyn_within_blocks(classes).bitcast::<i16x32<S>>() >> 8;
                for (row, sum) in sums.iter_mut().enumerate() {
                    *sum = sum.saturating_add(self.feature::<S, GUIDED>(simd, &tile, row, tap) * weights);
                }
            });
            for (row, sum) in sums.into_iter().enumerate() {
                let samples = &mut rows[row * stride + x..][..TILE];
                (i16x32::from_slice(simd, samples) + (sum >> shift))
                    .max(-SAMPLE_LIMIT)
                    .min(SAMPLE_LIMIT)
                    .store_slice(samples);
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

/// Across, down and both diagonals.
const DIRECTIONS: [(isize, usize); 4] = [(1, 0), (0, 1), (1, 1), (-1, 1)];

/// Where a cell's bends are measured: four samples from each of these places, staggered over 6 x 6.
const PROBES: [(usize, usize); 6] = [(3, 3), (5, 4), (3, 5), (5, 6), (3, 7), (5, 8)];

/// 0 for a still cell. Otherwise one of three degrees of business, and either no direction or the
/// one that bends least.
fn plain_class(bends: [i16; 4], busy: [i16; 3]) -> i16 {
    let degree = busy.iter().filter(|&&limit| 2 * (bends[0] + bends[1]) >= limit).count() as i16;
    let (least, most) = (bends.into_iter().min().unwrap_or(0), bends.into_iter().max().unwrap_or(0));
    let calmest = bends.iter().position(|&bend| bend == least).unwrap_or(0) as i16;
    let direction = if most > 2 * least { 1 + calmest } else { 0 };
    if degree == 0 { 0 } else { 5 * degree - 4 + direction }
}

#[inline(always)]
fn wide_differences<S: Simd>(
    simd: S,
    rows: &Rows,
    (x, y): (usize, usize),
    across: isize,
    down: usize,
) -> [i16x32<S>; 2] {
    let centre = i16x32::from_slice(simd, &rows[y][x..][..TILE]);
    [
        i16x32::from_slice(simd, &rows[y - down][x.wrapping_add_signed(-across)..][..TILE]) - centre,
        i16x32::from_slice(simd, &rows[y + down][x.wrapping_add_signed(across)..][..TILE]) - centre,
    ]
}

#[inline(always)]
fn wide_classes<S: Simd>(simd: S, rows: &Rows, busy: [i16; 3]) -> i16x32<S> {
    let splat = |value: i16| i16x32::splat(simd, value);
    let mut bends = [splat(0); 4];
    for probe in PROBES {
        for (bend, (across, down)) in bends.iter_mut().zip(DIRECTIONS) {
            let [before, after] = wide_differences(simd, rows, probe, across, down);
            *bend = bend.saturating_add((before + after).abs());
        }
    }
    for bend in &mut bends {
        // Every lane gets the sum of its cell's four.
        for swap in [2, 4] {
            let partners = u8x64::from_fn(simd, |byte| (byte as u8 % 16) ^ swap);
            *bend = bend.saturating_add(bend.swizzle_dyn_within_blocks(partners));
        }
        *bend >>= 2;
    }
    let least = bends[0].min(bends[1]).min(bends[2].min(bends[3]));
    let most = bends[0].max(bends[1]).max(bends[2].max(bends[3]));
    let mut direction = splat(4);
    for calmest in (0..3).rev() {
        direction = bends[calmest].simd_eq(least).select(splat(1 + calmest as i16), direction);
    }
    let (business, direction) =
        ((bends[0] + bends[1]) << 1, most.simd_gt(least + least).select(direction, splat(0)));
    let mut class = splat(0);
    for (degree, limit) in busy.into_iter().enumerate() {
        class = business.simd_ge(limit).select(direction + (1 + 5 * degree as i16), class);
    }
    class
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
                let (mut rows, mut features) = (plane[4 * 64..].to_vec(), Features::default());
                input.restore(cpu, &weights, 0, &mut rows, 64);
                input.features(cpu, 0, 0, &mut features);
                (rows, features.classes, features.values)
            });
        }
    }
}
