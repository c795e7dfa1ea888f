//! The separable 2D transform by any pair of matrices: `out = D * block * A^T`, rows first.
//!
//! Both passes are sums of products of 16-bit pairs, which every SIMD level has as one
//! instruction. The first pass leaves each two rows interleaved, which is how the second pass wants
//! them, so nothing is ever transposed. Sums wrap and results saturate, alike on every path.
//!
//! A matrix from symmetric values has even and odd rows in turn. Its forward transform first folds the inputs into sums and
//! differences, as a partial butterfly does, and then needs half of the products.
//!
//! Blocks are stored row after row, [`Basis::padded`] samples wide and high.

use fearless_simd::prelude::*;
use fearless_simd::{i16x8, i16x16, i16x32, i32x4, i32x8, i32x16, u64x2, u64x4, u64x8};

use super::cpu::{Cpu, on_cpu};

const MAX_SIZE: usize = 64;
/// In a smaller size, folding takes as long as it saves.
const LEAST_FOLDED: usize = 16;

/// A square integer matrix, laid out for the kernels.
#[derive(Clone, Debug)]
pub(crate) struct Basis {
    padded: usize,
    shift: u32,
    /// The weights of inputs `2p` and `2p + 1` in output `i`, at `p * padded + i`.
    pairs: Vec<[i16; 2]>,
    /// Where they start: on a cache line, since loads across two take twice as long.
    start: usize,
    folds: bool,
}

impl Basis {
    /// For [`forward`]: coefficient `k` is row `k` of `entries` times the samples, over `2^shift`.
    pub fn analysis(size: usize, shift: u32, entries: &[i16]) -> Self {
        let folds = size >= LEAST_FOLDED && size.is_power_of_two() && is_symmetric(size, entries);
        Self { folds, ..Self::new(size, shift, |output, input| entries[output * size + input]) }
    }

    /// For [`inverse`]: coefficient `k` multiplies row `k` of `entries`, over `2^shift`.
    pub fn synthesis(size: usize, shift: u32, entries: &[i16]) -> Self {
        Self::new(size, shift, |output, input| entries[input * size + output])
    }

    /// The size rounded up to a power of two, 4 at least. Inputs in the padding count for nothing,
    /// and outputs there are zero.
    pub fn padded(&self) -> usize {
        self.padded
    }

    fn new(size: usize, shift: u32, weight: impl Fn(usize, usize) -> i16) -> Self {
        debug_assert!(size <= MAX_SIZE && shift <= 15);
        let padded = size.next_power_of_two().max(4);
        let mut pairs = vec![[0; 2]; padded * padded / 2 + 16];
        let start = pairs.as_ptr().addr().wrapping_neg() % 64 / 4;
        for input in 0..size {
            for output in 0..size {
                pairs[start + input / 2 * padded + output][input % 2] = weight(output, input);
            }
        }
        Self { padded, shift, pairs, start, folds: false }
    }

    #[inline(always)]
    fn pairs(&self) -> &[[i16; 2]] {
        &self.pairs[self.start..]
    }
}

/// Whether a matrix's rows are even and odd in turn.
pub(super) fn is_symmetric(size: usize, entries: &[i16]) -> bool {
    entries.chunks_exact(size).zip([1, -1].into_iter().cycle()).all(|(row, sign)| {
        row.iter().zip(row.iter().rev()).all(|(&own, &mirrored)| i32::from(own) == sign * i32::from(mirrored))
    })
}

/// The number of low bits that a block must give up to stay within 16 bits, given its sum of
/// squares or a bound on it. No sample, coefficient or value between passes exceeds that sum's root.
#[inline]
pub(crate) fn headroom(energy: u64) -> u32 {
    // A 64th is added for rounding.
    let bits = u64::BITS - energy.saturating_add(energy >> 6).leading_zeros();
    bits.saturating_sub(30).div_ceil(2).min(8)
}

/// Samples to coefficients in the same units. `headroom` comes from [`headroom`] of twice the samples'
/// energy, which leaves room for folding.
pub(crate) fn forward(
    cpu: Cpu,
    across: &Basis,
    down: &Basis,
    samples: &[i16],
    headroom: u32,
    coefficients: &mut [i32],
) {
    let shifts = (across.shift + headroom, down.shift.saturating_sub(headroom));
    let job = Job { across, down, input: samples, extent: (across.padded, down.padded), shifts };
    on_cpu!(cpu, job.plain(coefficients), simd => job.wide(simd, coefficients));
}

/// Coefficients, already divided by `2^headroom`, to samples. Every coefficient outside the first
/// `extent` columns and rows is zero.
pub(crate) fn inverse(
    cpu: Cpu,
    across: &Basis,
    down: &Basis,
    coefficients: &[i16],
    headroom: u32,
    extent: (usize, usize),
    samples: &mut [i16],
) {
    let shifts = (across.shift, down.shift.saturating_sub(headroom));
    let job = Job { across, down, input: coefficients, extent, shifts };
    on_cpu!(cpu, job.plain(samples), simd => job.wide(simd, samples));
}

/// One block's transform, in either direction.
struct Job<'a> {
    across: &'a Basis,
    down: &'a Basis,
    input: &'a [i16],
    extent: (usize, usize),
    /// The rounded right shift after each pass.
    shifts: (u32, u32),
}

impl Job<'_> {
    fn plain<T: Output>(&self, output: &mut [T]) {
        let (width, height) = (self.across.padded, self.down.padded);
        let sum = |basis: &Basis, output: usize, values: &[i16], shift: u32| {
            let folded = |k: usize| match (basis.folds, output % 2) {
                (false, _) => values[k],
                (true, 0) => values[k].wrapping_add(values[values.len() - 1 - k]),
                (true, _) => values[k].wrapping_sub(values[values.len() - 1 - k]),
            };
            let weight = |k: usize| i32::from(basis.pairs()[k / 2 * basis.padded + output][k % 2]);
            let terms = (0..values.len() >> u32::from(basis.folds)).map(|k| i32::from(folded(k)) * weight(k));
            terms.fold(half(shift), i32::wrapping_add) >> shift
        };
        let mut between = [0; MAX_SIZE];
        for x in 0..width {
            for (y, value) in between[..self.extent.1].iter_mut().enumerate() {
                let row = &self.input[y * width..][..self.extent.0];
                *value = i16::saturate(sum(self.across, x, row, self.shifts.0));
            }
            for y in 0..height {
                output[y * width + x] =
                    T::saturate(sum(self.down, y, &between[..self.extent.1], self.shifts.1));
            }
        }
    }

    #[inline(always)]
    fn wide<S: Simd, T: Output>(&self, simd: S, output: &mut [T]) {
        // Small blocks are the commonest, and gain most by knowing their height.
        match (self.across.padded, self.down.padded) {
            (4, 4) => self.passes::<S, i32x4<S>, T, 4, 1, 2>(simd, 4, output),
            (4, 8) => self.passes::<S, i32x4<S>, T, 4, 1, 4>(simd, 8, output),
            (4, height) => self.passes::<S, i32x4<S>, T, 4, 1, 32>(simd, height, output),
            (8, 4) => self.passes::<S, i32x8<S>, T, 8, 1, 2>(simd, 4, output),
            (8, 8) => self.passes::<S, i32x8<S>, T, 8, 1, 4>(simd, 8, output),
            (8, height) => self.passes::<S, i32x8<S>, T, 8, 1, 32>(simd, height, output),
            (16, 16) if T::IS_FORWARD => self.passes::<S, i32x16<S>, T, 16, 1, 8>(simd, 16, output),
            (16, height @ ..=16) => self.passes::<S, i32x16<S>, T, 16, 1, 8>(simd, height, output),
            (16, height) => self.passes::<S, i32x16<S>, T, 16, 1, 32>(simd, height, output),
            // Only AVX-512 has the registers for two columns of vectors.
            (32, height) if const { S::i32s::LEN == 16 } => {
                self.passes::<S, i32x16<S>, T, 32, 2, 32>(simd, height, output)
            }
            (32, 32) if T::IS_FORWARD => self.passes::<S, i32x16<S>, T, 32, 1, 16>(simd, 32, output),
            (32, height) => self.passes::<S, i32x16<S>, T, 32, 1, 32>(simd, height, output),
            (_, height) if const { S::i32s::LEN == 16 } => {
                self.passes::<S, i32x16<S>, T, 64, 2, 32>(simd, height, output)
            }
            (_, height) => self.passes::<S, i32x16<S>, T, 64, 1, 32>(simd, height, output),
        }
    }

    /// Both passes for blocks `W` wide and at most `2 * P` high, on four rows of `C` vectors at a time.
    #[inline(always)]
    fn passes<S: Simd, V: Sums<S>, T: Output, const W: usize, const C: usize, const P: usize>(
        &self,
        simd: S,
        height: usize,
        output: &mut [T],
    ) {
        #[repr(align(64))]
        struct Between<const W: usize, const P: usize>([[[i16; 2]; W]; P]);
        let mut between = Between([[[0; 2]; W]; P]);
        // In a small block, skipping zeros would cost more in wrong guesses of the CPU than it saves.
        let extent = if T::IS_FORWARD || W * P <= 32 { (W, height) } else { self.extent };

        if T::IS_FORWARD && W >= LEAST_FOLDED && self.across.folds {
            self.across::<S, V, W, C, true>(simd, extent, &mut between.0);
        } else {
            self.across::<S, V, W, C, false>(simd, extent, &mut between.0);
        }
        let between = &mut between.0[..extent.1.div_ceil(2)];
        if T::IS_FORWARD && 2 * P >= LEAST_FOLDED && self.down.folds {
            let (upper, lower) = between.split_at_mut(height / 4);
            for (p, upper) in upper.iter_mut().enumerate() {
                let lower = &mut lower[height / 4 - 1 - p];
                for x in (0..W).step_by(V::LEN) {
                    let (own, pairs) = (V::load_pairs(simd, &upper[x..]), V::load_pairs(simd, &lower[x..]));
                    let mirrored = V::Pairs::from_fn(simd, |lane| pairs[lane ^ 1]);
                    (own + mirrored).store_slice(upper[x..][..V::LEN].as_flattened_mut());
                    (own - mirrored).store_slice(lower[x..][..V::LEN].as_flattened_mut());
                }
            }
            self.down::<S, V, T, W, C, true>(simd, height, between, output);
        } else {
            self.down::<S, V, T, W, C, false>(simd, height, between, output);
        }
    }

    #[inline(always)]
    fn across<S: Simd, V: Sums<S>, const W: usize, const C: usize, const FOLDS: bool>(
        &self,
        simd: S,
        extent: (usize, usize),
        between: &mut [[[i16; 2]; W]],
    ) {
        let input = &self.input.as_chunks::<W>().0.as_chunks::<4>().0[..extent.1.div_ceil(4)];
        let count = if FOLDS { W / 4 } else { extent.0.div_ceil(2).min(W / 2) };
        let (weights, mut folded) = (&self.across.pairs().as_chunks::<W>().0[..count], [[0; W]; 4]);
        for (rows, interleaved) in input.iter().zip(between.as_chunks_mut::<2>().0) {
            if FOLDS {
                for (row, folded) in rows.iter().zip(&mut folded) {
                    fold(simd, row, folded);
                }
                // Kept in registers, the values would need a shuffle each where a load needs none.
                std::hint::black_box(&mut folded);
            }
            for x in (0..W).step_by(C * V::LEN) {
                let mut sums = [[V::splat(simd, half(self.shifts.0)); 4]; C];
                for (p, weights) in weights.iter().enumerate() {
                    for (column, sums) in sums.iter_mut().enumerate() {
                        let weights = V::load_pairs(simd, &weights[x + column * V::LEN..]);
                        for (y, sum) in sums.iter_mut().enumerate() {
                            *sum += match FOLDS {
                                true => V::dot_in_turn(simd, folded[y].as_chunks::<4>().0[p], weights),
                                false => V::dot(simd, rows[y].as_chunks::<2>().0[p], weights),
                            };
                        }
                    }
                }
                for (column, sums) in sums.iter().enumerate() {
                    for (two, target) in sums.as_chunks::<2>().0.iter().zip(interleaved.iter_mut()) {
                        let packed = (two[0] >> self.shifts.0).interleaved(simd, two[1] >> self.shifts.0);
                        packed.store_slice(target[x + column * V::LEN..][..V::LEN].as_flattened_mut());
                    }
                }
            }
        }
    }

    /// If it `FOLDS`, `between` has sums from its start, and differences from its end.
    #[inline(always)]
    fn down<S: Simd, V: Sums<S>, T: Output, const W: usize, const C: usize, const FOLDS: bool>(
        &self,
        simd: S,
        height: usize,
        between: &[[[i16; 2]; W]],
        output: &mut [T],
    ) {
        let weights = &self.down.pairs().as_chunks::<4>().0[..height * height / 8];
        let output = &mut output.as_chunks_mut::<W>().0.as_chunks_mut::<4>().0[..height / 4];
        let (evens, odds) = if FOLDS { between.split_at(between.len() / 2) } else { (between, between) };
        let odds = &odds[..evens.len()];
        for (group, rows) in output.iter_mut().enumerate() {
            for x in (0..W).step_by(C * V::LEN) {
                let mut sums = [[V::splat(simd, half(self.shifts.1)); 4]; C];
                for (p, even) in evens.iter().enumerate() {
                    let (odd, pairs) = (&odds[evens.len() - 1 - p], &weights[p * (height / 4) + group]);
                    for (column, sums) in sums.iter_mut().enumerate() {
                        let even = V::load_pairs(simd, &even[x + column * V::LEN..]);
                        let odd = if FOLDS { V::load_pairs(simd, &odd[x + column * V::LEN..]) } else { even };
                        for ((sum, &pair), values) in sums.iter_mut().zip(pairs).zip([even, odd, even, odd]) {
                            *sum += V::dot(simd, pair, values);
                        }
                    }
                }
                for (column, sums) in sums.into_iter().enumerate() {
                    for (sum, row) in sums.into_iter().zip(rows.iter_mut()) {
                        T::store(sum >> self.shifts.1, &mut row[x + column * V::LEN..][..V::LEN]);
                    }
                }
            }
        }
    }
}

/// The sums of a row's samples with their mirror images, and the differences: two of each in turn.
#[inline(always)]
fn fold<S: Simd, const W: usize>(simd: S, row: &[i16; W], folded: &mut [i16; W]) {
    let eights = row.as_chunks::<8>().0;
    for (x, folded) in folded.as_chunks_mut::<16>().0.iter_mut().enumerate() {
        let (own, mirrored) = (&eights[x], &eights[W / 8 - 1 - x]);
        let (own, mirrored) =
            (i16x8::load_array_ref(simd, own), i16x8::load_array_ref(simd, mirrored).reverse());
        let (low, high) =
            (own + mirrored).bitcast::<i32x4<S>>().interleave((own - mirrored).bitcast::<i32x4<S>>());
        low.combine(high).bitcast::<i16x16<S>>().store_array(folded);
    }
}

#[inline(always)]
fn half(shift: u32) -> i32 {
    (1 << shift) >> 1
}

/// A vector of 32-bit sums, with the vector of 16-bit pairs that feeds it.
trait Sums<S: Simd>: SimdInt<S, Element = i32> {
    type Pairs: SimdInt<S, Element = i16>;

    /// The dot product of one pair with each of `pairs`.
    fn dot(simd: S, pair: [i16; 2], pairs: Self::Pairs) -> Self;
    /// The same with two pairs in turn.
    fn dot_in_turn(simd: S, two: [i16; 4], pairs: Self::Pairs) -> Self;
    /// Both vectors saturated, one after the other.
    fn packed(self, next: Self) -> Self::Pairs;

    #[inline(always)]
    fn interleaved(self, simd: S, next: Self) -> Self::Pairs {
        let packed = self.packed(next);
        Self::Pairs::from_fn(simd, |lane| packed[lane / 2 + lane % 2 * Self::LEN])
    }

    #[inline(always)]
    fn load_pairs(simd: S, pairs: &[[i16; 2]]) -> Self::Pairs {
        Self::Pairs::from_slice(simd, pairs[..Self::LEN].as_flattened())
    }
}

macro_rules! sums {
    ($($sums:ident from $pairs:ident or $fours:ident),*) => {$(
        impl<S: Simd> Sums<S> for $sums<S> {
            type Pairs = $pairs<S>;

            #[inline(always)]
            fn dot(simd: S, pair: [i16; 2], pairs: Self::Pairs) -> Self {
                pairs.pairwise_dot_product(Self::splat(simd, bytemuck::cast(pair)).bitcast::<Self::Pairs>())
            }

            #[inline(always)]
            fn dot_in_turn(simd: S, two: [i16; 4], pairs: Self::Pairs) -> Self {
                pairs.pairwise_dot_product($fours::splat(simd, bytemuck::cast(two)).bitcast::<Self::Pairs>())
            }

            #[inline(always)]
            fn packed(self, next: Self) -> Self::Pairs {
                self.saturating_narrow(next)
            }
        }
    )*};
}
sums!(i32x4 from i16x8 or u64x2, i32x8 from i16x16 or u64x4, i32x16 from i16x32 or u64x8);

/// What the second pass writes.
trait Output: Copy {
    const IS_FORWARD: bool;

    fn saturate(value: i32) -> Self;
    fn store<S: Simd, V: Sums<S>>(values: V, target: &mut [Self]);
}

impl Output for i32 {
    const IS_FORWARD: bool = true;

    fn saturate(value: i32) -> Self {
        value
    }

    #[inline(always)]
    fn store<S: Simd, V: Sums<S>>(values: V, target: &mut [Self]) {
        values.store_slice(target);
    }
}

impl Output for i16 {
    const IS_FORWARD: bool = false;

    fn saturate(value: i32) -> Self {
        value.clamp(i16::MIN.into(), i16::MAX.into()) as i16
    }

    #[inline(always)]
    fn store<S: Simd, V: Sums<S>>(values: V, target: &mut [Self]) {
        target.copy_from_slice(&values.packed(values).as_slice()[..V::LEN]);
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::dsp::cpu::{assert_paths_agree, noise};

    const SHAPES: [(usize, usize); 8] =
        [(2, 3), (4, 4), (8, 8), (6, 16), (16, 4), (32, 8), (33, 64), (64, 64)];

    fn cosine(size: usize, k: usize, x: usize) -> f64 {
        let scale = (if k == 0 { 1.0 } else { 2.0 } / size as f64).sqrt();
        scale * (PI * (k * (2 * x + 1)) as f64 / (2 * size) as f64).cos()
    }

    fn cosines(size: usize) -> Vec<i16> {
        (0..size * size).map(|i| (cosine(size, i / size, i % size) * 32768.0).round() as i16).collect()
    }

    #[test]
    fn coefficients_match_the_definition_and_come_back_as_samples() {
        for (width, height) in SHAPES {
            let [across, down] = [width, height].map(|n| Basis::analysis(n, 15, &cosines(n)));
            let (stride, area) = (across.padded(), across.padded() * down.padded());
            let samples: Vec<i16> = noise(1, area, 2000).iter().map(|v| v + 6000).collect();
            let inside = || (0..width * height).map(|i| (i % width, i / width));
            let room =
                headroom(inside().map(|(x, y)| 2 * i64::from(samples[y * stride + x]).pow(2) as u64).sum());
            let tolerance = f64::from(6 << room);
            let mut coefficients = vec![0; area];
            forward(Cpu::current(), &across, &down, &samples, room, &mut coefficients);
            for (u, v) in inside().step_by(37) {
                let term =
                    |(x, y)| cosine(width, u, x) * cosine(height, v, y) * f64::from(samples[y * stride + x]);
                let exact: f64 = inside().map(term).sum();
                assert!(
                    (exact - f64::from(coefficients[v * stride + u])).abs() < tolerance + exact.abs() * 3e-4
                );
            }

            let [across, down] = [width, height].map(|n| Basis::synthesis(n, 15, &cosines(n)));
            let scaled: Vec<i16> = coefficients.iter().map(|c| ((c + half(room)) >> room) as i16).collect();
            let mut back = vec![0; area];
            inverse(Cpu::current(), &across, &down, &scaled, room, (width, height), &mut back);
            for at in inside().map(|(x, y)| y * stride + x) {
                assert!(f64::from(back[at] - samples[at]).abs() < tolerance, "{width} x {height}");
            }
        }
    }

    #[test]
    fn folding_changes_no_coefficient_and_overflows_alike_on_every_path() {
        for (width, height) in crate::dsp::block::shapes() {
            let folded = [width, height].map(|n| Basis::analysis(n, 15, &cosines(n)));
            assert_eq!(folded.each_ref().map(|basis| basis.folds), [width >= 16, height >= 16]);
            let plain = folded.clone().map(|basis| Basis { folds: false, ..basis });
            let coefficients = |cpu: Cpu, [across, down]: &[Basis; 2], range: i16| {
                let mut found = vec![0; width * height];
                forward(cpu, across, down, &noise(4, width * height, range), 0, &mut found);
                found
            };
            assert!(coefficients(Cpu::current(), &folded, 500) == coefficients(Cpu::Scalar, &plain, 500));
            assert_paths_agree(|cpu| coefficients(cpu, &folded, i16::MAX));
        }
    }

    #[test]
    fn every_path_agrees_on_ordinary_and_overflowing_blocks() {
        for ((width, height), range) in SHAPES.into_iter().flat_map(|shape| [(shape, 300), (shape, i16::MAX)])
        {
            let [across, down] = [width, height].map(|n| Basis::analysis(n, 14, &noise(2, n * n, range)));
            let (stride, area) = (across.padded(), across.padded() * down.padded());
            let block = noise(3, area, range);
            let extent = (width.div_ceil(3), height.div_ceil(2));
            let sparse: Vec<i16> = (0..area)
                .map(|i| block[i] * i16::from(i % stride < extent.0 && i / stride < extent.1))
                .collect();
            assert_paths_agree(|cpu| {
                let (mut coefficients, mut samples) = (vec![1; area], vec![1; area]);
                forward(cpu, &across, &down, &block, 1, &mut coefficients);
                inverse(cpu, &across, &down, &sparse, 1, extent, &mut samples);
                (coefficients, samples)
            });
        }
    }
}
