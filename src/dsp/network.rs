//! One layer of a convolutional network in 16-bit integers, applied to a row.
//!
//! Values count 256ths and weights 4096ths. Sums wrap and results saturate, alike on every path.

use fearless_simd::prelude::*;
use fearless_simd::{i16x16, i16x32, i32x16};

use super::cpu::{Cpu, on_cpu};

/// The values at each place.
pub const CHANNELS: usize = 32;
/// The channels that one tap reads.
pub const GROUP: usize = 8;
/// The outputs that are worked out together.
pub(crate) const LANES: usize = 16;
/// The places that are worked out together.
pub(crate) const BATCH: usize = 4;
const WEIGHT_BITS: u32 = 12;

pub(crate) type Channels = [i16; CHANNELS];
/// Three rows, and where each starts.
pub(crate) type Rows<'a> = (&'a [Channels], [usize; 3]);

/// A group of channels at one of nine places, of which column 1 and row 1 is the output's own.
#[derive(Clone, Copy, Debug)]
pub struct Tap {
    /// From the left.
    pub column: usize,
    /// From the top.
    pub row: usize,
    /// From the first channel.
    pub group: usize,
}

/// The weights of two neighbouring channels in every output.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct PairWeights([[i16; 2]; LANES]);

/// Takes a layer's outputs from a file of weights: for each, its bias and its weights.
///
/// An output is stored as a 16-bit bias, lowest byte first, a byte of scale, and a signed byte for each input,
/// which times the scale is the weight.
pub(crate) fn stored_outputs(file: &mut &[u8], outputs: usize, inputs: usize) -> Vec<(i16, Vec<i16>)> {
    let output = |bytes: &[u8]| {
        let weights = bytes[3..].iter().map(|byte| i16::from(byte.cast_signed()) * i16::from(bytes[2]));
        (i16::from_le_bytes([bytes[0], bytes[1]]), weights.collect())
    };
    file.split_off(..outputs * (3 + inputs)).unwrap_or_default().chunks(3 + inputs).map(output).collect()
}

/// What a sum starts from: the bias, and a half for rounding.
fn start(bias: i16) -> i32 {
    (2 * i32::from(bias) + 1) << (WEIGHT_BITS - 1)
}

pub(crate) struct Layer {
    taps: &'static [Tap],
    /// For each [`LANES`] outputs, what their sums start from and the weights of each pair of inputs.
    parts: Vec<([i32; LANES], Vec<PairWeights>)>,
    /// No output is less.
    floor: i16,
}

impl Layer {
    /// From each output's bias and weights, tap after tap. If `rectified`, negative outputs become zero.
    pub fn new(taps: &'static [Tap], outputs: &[(i16, Vec<i16>)], rectified: bool) -> Self {
        let part = |outputs: &[(i16, Vec<i16>)]| {
            let (mut starts, mut all) = ([0; LANES], vec![PairWeights::default(); taps.len() * GROUP / 2]);
            for (lane, (bias, weights)) in outputs.iter().enumerate() {
                starts[lane] = start(*bias);
                for (input, &weight) in weights.iter().enumerate() {
                    all[input / 2].0[lane][input % 2] = weight;
                }
            }
            (starts, all)
        };
        let floor = if rectified { 0 } else { i16::MIN };
        Self { taps, parts: outputs.chunks(LANES).map(part).collect(), floor }
    }

    /// Fills `output`, which is whole batches long, with the layer's results plus any `addend`. Each of the
    /// `rows` has one more place at either end.
    pub fn apply(&self, cpu: Cpu, rows: Rows, addend: Option<&[Channels]>, output: &mut [Channels]) {
        // Only the widest vectors leave registers for two parts at once.
        on_cpu!(cpu, self.plain(rows, addend, output), simd => if is_widest(simd) && self.parts.len() == 2 {
            self.wide::<_, 2>(simd, rows, addend, output)
        } else {
            self.wide::<_, 1>(simd, rows, addend, output)
        });
    }

    fn plain(&self, rows: Rows, addend: Option<&[Channels]>, output: &mut [Channels]) {
        for (x, channels) in output.iter_mut().enumerate() {
            for (channel, value) in channels[..LANES * self.parts.len()].iter_mut().enumerate() {
                let ((starts, all), lane) = (&self.parts[channel / LANES], channel % LANES);
                let mut sum = starts[lane];
                for (tap, weights) in self.taps.iter().zip(all.chunks(GROUP / 2)) {
                    for (i, &input) in rows.0[rows.1[tap.row] + x + tap.column][GROUP * tap.group..][..GROUP]
                        .iter()
                        .enumerate()
                    {
                        sum = sum.wrapping_add(i32::from(input) * i32::from(weights[i / 2].0[lane][i % 2]));
                    }
                }
                let result = (sum >> WEIGHT_BITS).clamp(self.floor.into(), i16::MAX.into()) as i16;
                *value = result.saturating_add(addend.map_or(0, |addend| addend[x][channel]));
            }
        }
    }

    /// Works on `P` parts at a time.
    #[inline(always)]
    fn wide<S: Simd, const P: usize>(
        &self,
        simd: S,
        rows: Rows,
        addend: Option<&[Channels]>,
        output: &mut [Channels],
    ) {
        const GROUPS: usize = CHANNELS / GROUP;
        let groups = rows.0.as_flattened().as_chunks::<2>().0.as_chunks::<{ GROUP / 2 }>().0;
        let offsets: Vec<usize> =
            self.taps.iter().map(|tap| (rows.1[tap.row] + tap.column) * GROUPS + tap.group).collect();
        for (batch, output) in output.as_chunks_mut::<BATCH>().0.iter_mut().enumerate() {
            let x = batch * BATCH;
            for (first, parts) in (0..CHANNELS).step_by(P * LANES).zip(self.parts.as_chunks::<P>().0) {
                let mut sums = [[i32x16::splat(simd, 0); BATCH]; P];
                let mut all: [&[[PairWeights; GROUP / 2]]; P] = [&[]; P];
                for part in 0..P {
                    sums[part] = [i32x16::load_array(simd, parts[part].0); BATCH];
                    all[part] = &parts[part].1.as_chunks().0[..offsets.len()];
                }
                for (tap, offset) in offsets.iter().enumerate() {
                    let inputs = &groups[offset + x * GROUPS..][..=(BATCH - 1) * GROUPS];
                    for pair in 0..GROUP / 2 {
                        for (sums, all) in sums.iter_mut().zip(all) {
                            let weights = i16x32::from_slice(simd, all[tap][pair].0.as_flattened());
                            for (place, sum) in sums.iter_mut().enumerate() {
                                let inputs =
                                    i32x16::splat(simd, bytemuck::cast(inputs[place * GROUPS][pair]));
                                *sum += weights.pairwise_dot_product(inputs.bitcast::<i16x32<S>>());
                            }
                        }
                    }
                }
                for (first, sums) in (first..).step_by(LANES).zip(sums) {
                    for (place, (channels, sum)) in output.iter_mut().zip(sums).enumerate() {
                        let mut results = narrowed(sum).max(self.floor);
                        if let Some(addend) = addend {
                            results = results.saturating_add(i16x16::from_slice(
                                simd,
                                &addend[x + place][first..][..LANES],
                            ));
                        }
                        results.store_slice(&mut channels[first..][..LANES]);
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn is_widest<S: Simd>(_: S) -> bool {
    S::i32s::LEN == LANES
}

/// Sums as values.
#[inline(always)]
fn narrowed<S: Simd>(sums: i32x16<S>) -> i16x16<S> {
    let (low, high) = (sums >> WEIGHT_BITS).split();
    low.saturating_narrow(high)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::{assert_paths_agree, noise};

    const TAPS: [Tap; 2] = [Tap { column: 0, row: 2, group: 3 }, Tap { column: 2, row: 1, group: 0 }];

    #[test]
    fn every_path_agrees_even_where_sums_wrap() {
        for (range, rectified) in [(500, true), (i16::MAX, false)] {
            let output = |seed| (noise(seed, 1, range)[0], noise(seed + 50, 2 * GROUP, range));
            let layer = Layer::new(&TAPS, &(0..32).map(output).collect::<Vec<_>>(), rectified);
            let rows = noise(1, 30 * CHANNELS, range);
            let rows = (rows.as_chunks().0, [20, 0, 10]);
            assert_paths_agree(|cpu| {
                let mut output = [[0; CHANNELS]; 8];
                layer.apply(cpu, rows, Some(rows.0), &mut output);
                output
            });
        }
    }

    #[test]
    fn an_output_is_its_bias_plus_its_weighted_taps() {
        let mut weights = vec![0; 2 * GROUP];
        (weights[1], weights[GROUP]) = (2048, -4096);
        let (mut rows, mut output) = ([[[0; CHANNELS]; 6]; 3], [[0; CHANNELS]; 4]);
        (rows[2][0][25], rows[1][2][0], rows[1][3][0]) = (100, 30, 30);
        let rows = (rows.as_flattened(), [0, 6, 12]);
        Layer::new(&TAPS, &[(7, weights)], true).apply(Cpu::current(), rows, None, &mut output);
        assert_eq!(output.map(|channels| channels[0]), [27, 0, 7, 7]);
    }
}
