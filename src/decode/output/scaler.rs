//! Scaling, by Catmull-Rom's cubic stretched to the wider spacing, on premultiplied linear light.
//!
//! Rows are narrowed on any thread and in any order. They are then added, in order, to the few output rows that they
//! reach, so the input is never held whole. Crates that resize need all of it at once.

use std::collections::VecDeque;
use std::io;
use std::ops::Range;

use super::light::{self, Encoding, Linear};
use crate::dsp::colour::rgba::Rgba;
use crate::dsp::cpu::{Cpu, on_cpu};
use crate::picture::Curve;

/// Its transfer in H.273.
pub(super) const LINEAR: u8 = 8;

/// The inputs that one output is made of.
struct Taps {
    first: usize,
    weights: Vec<f32>,
}

pub(super) struct Scaler {
    /// Across and down.
    taps: [Vec<Taps>; 2],
    /// By the input's sample.
    linear: Vec<f32>,
    peak: f32,
    encoding: Encoding,
}

impl Scaler {
    /// From one size and peak to another, for samples with a transfer of H.273. Each lies off the centre of its cell by
    /// `offsets`, in cells, as chroma may.
    pub fn new([from, to]: [[usize; 2]; 2], offsets: [f64; 2], peaks: [u16; 2], transfer: u8) -> Self {
        // Linear, PQ and HLG. In linear light, a highlight's ringing would black out what is beside it.
        let is_kept = matches!(transfer, LINEAR | 16 | 18);
        Self {
            taps: [0, 1].map(|side| taps(from[side], to[side], offsets[side])),
            linear: light::by_sample(&if is_kept { Curve::LINEAR } else { Curve::SRGB }, peaks[0]),
            peak: peaks[0].into(),
            encoding: Encoding::new(peaks[1], is_kept),
        }
    }

    /// Adds some rows to `narrowed`, at the output's width. `load` puts a row into `pixels`.
    pub fn across(
        &self,
        cpu: Cpu,
        rows: Range<usize>,
        pixels: &mut [Rgba],
        load: &mut dyn FnMut(usize, &mut [Rgba]),
        narrowed: &mut Vec<Linear>,
    ) {
        let mut row = vec![[0.0; 4]; pixels.len()];
        for y in rows {
            load(y, pixels);
            on_cpu!(cpu, self.narrow(pixels, &mut row, narrowed));
        }
    }

    pub fn downwards(&self) -> Downwards<'_> {
        Downwards {
            scaler: self,
            y: 0,
            done: 0,
            sums: VecDeque::new(),
            pixels: vec![[0; 4]; self.taps[0].len()],
        }
    }

    #[inline(always)]
    fn narrow(&self, pixels: &[Rgba], row: &mut [Linear], narrowed: &mut Vec<Linear>) {
        let unit = 1.0 / self.peak;
        for (light, &[red, green, blue, alpha]) in row.iter_mut().zip(pixels) {
            let (alpha, linear) = (f32::from(alpha) * unit, |sample| self.linear[usize::from(sample)]);
            *light = [alpha * linear(red), alpha * linear(green), alpha * linear(blue), alpha];
        }
        for Taps { first, weights } in &self.taps[0] {
            // Two sums, so that neither waits for the other.
            let (lights, mut sums) = (&row[*first..][..weights.len()], [[0.0; 4]; 2]);
            let ((pairs, last), (weights, last_weight)) = (lights.as_chunks::<2>(), weights.as_chunks::<2>());
            for (pair, weights) in pairs.iter().zip(weights) {
                sums = [0, 1].map(|at| weighed(sums[at], weights[at], pair[at]));
            }
            let sum = weighed(sums[0], 1.0, sums[1]);
            narrowed.push(
                last.iter().zip(last_weight).fold(sum, |sum, (&light, &weight)| weighed(sum, weight, light)),
            );
        }
    }
}

#[inline(always)]
fn weighed(sum: Linear, weight: f32, light: Linear) -> Linear {
    [
        sum[0] + weight * light[0],
        sum[1] + weight * light[1],
        sum[2] + weight * light[2],
        sum[3] + weight * light[3],
    ]
}

/// The vertical pass over one picture.
pub(super) struct Downwards<'a> {
    scaler: &'a Scaler,
    /// The next row of the input, and of the output.
    y: usize,
    done: usize,
    /// The output's rows from `done` on that have been begun.
    sums: VecDeque<Vec<Linear>>,
    pixels: Vec<Rgba>,
}

impl Downwards<'_> {
    /// Takes the next narrowed rows, and gives `write` those of the output that they finish.
    pub fn add(
        &mut self,
        cpu: Cpu,
        narrowed: &[Linear],
        write: &mut dyn FnMut(&[Rgba]) -> io::Result<()>,
    ) -> io::Result<()> {
        let [across, down] = &self.scaler.taps;
        for row in narrowed.chunks_exact(across.len()) {
            while down.get(self.done + self.sums.len()).is_some_and(|taps| taps.first <= self.y) {
                self.sums.push_back(vec![[0.0; 4]; across.len()]);
            }
            for (sums, taps) in self.sums.iter_mut().zip(&down[self.done..]) {
                let (weight, sums) = (taps.weights[self.y - taps.first], sums.as_flattened_mut());
                on_cpu!(
                    cpu,
                    sums.iter_mut().zip(row.as_flattened()).for_each(|(sum, light)| *sum += weight * light)
                );
            }
            self.y += 1;
            while down.get(self.done).is_some_and(|taps| taps.first + taps.weights.len() == self.y)
                && let Some(mut sums) = self.sums.pop_front()
            {
                on_cpu!(cpu, self.scaler.encoding.apply(&mut sums, &mut self.pixels));
                write(&self.pixels)?;
                self.done += 1;
            }
        }
        Ok(())
    }
}

/// For one side. Both ends of the taps rise with the output's place.
fn taps(from: usize, to: usize, offset: f64) -> Vec<Taps> {
    let spacing = from as f64 / to as f64;
    let cubic = |distance: f64| match distance.abs() {
        x @ ..1.0 => (1.5 * x - 2.5) * x * x + 1.0,
        x @ ..2.0 => ((2.5 - 0.5 * x) * x - 4.0) * x + 2.0,
        _ => 0.0,
    };
    let for_output = |output: usize| {
        let (centre, stretch) = ((output as f64 + 0.5 + offset) * spacing - offset, spacing.max(1.0));
        let edge = |reach: f64| ((centre + reach * stretch + 0.5) as usize).min(from);
        let inputs = edge(-2.0)..edge(2.0);
        let weights = inputs.clone().map(|input| cubic((input as f64 + 0.5 - centre) / stretch));
        let sum: f64 = weights.clone().sum();
        Taps { first: inputs.start, weights: weights.map(|weight| (weight / sum) as f32).collect() }
    };
    (0..to).map(for_output).collect()
}
