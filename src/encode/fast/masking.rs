//! Adaptive quantisation: a delta QP for each block, from how much its own coefficients and its neighbours' would
//! hide an error.

use crate::dsp::cpu::{Cpu, on_cpu};
use crate::dsp::estimate::rough_log2;
use crate::encode::vision::{Vision, luma_gain};
use crate::format::fast::grid::Grid;
use crate::format::fast::steps::{BlockSteps, SCALE_BITS, SCALES};
use crate::format::fast::tokens::Tokens;
use crate::picture::FRACTION_BITS;

/// What multiplies a coefficient by one, in 15 bits of fraction.
const UNCHANGED: i16 = i16::MAX;

/// The steps of one slice.
pub(super) struct Masking<'a> {
    cpu: Cpu,
    grid: &'a Grid,
    vision: &'a Vision,
    steps: BlockSteps,
    /// The magnitudes in each column of a strip.
    columns: Vec<u32>,
    /// The logarithm of each block's mean magnitude, with one more at each end; and the strip's before.
    activity: [Vec<f32>; 2],
    ideals: Vec<f32>,
    /// What each column of a strip is multiplied by.
    factors: Vec<i16>,
}

impl<'a> Masking<'a> {
    pub fn new(cpu: Cpu, grid: &'a Grid, vision: &'a Vision) -> Self {
        let (columns, activity, ideals, factors) = Default::default();
        Self { cpu, grid, vision, steps: BlockSteps::new(grid), columns, activity, ideals, factors }
    }

    /// For luma, chooses and writes the steps of a strip of coefficients. Then divides the strip by its
    /// steps, so that one quantiser serves every block.
    pub fn apply(&mut self, plane: usize, strip: &mut [i16], tokens: &mut Tokens) {
        // Knowing the commonest size lets the compiler treat a block as one vector.
        match self.grid.size {
            8 => on_cpu!(self.cpu, self.apply_sized(8, plane, strip, tokens)),
            size => self.apply_sized(size, plane, strip, tokens),
        }
    }

    #[inline(always)]
    fn apply_sized(&mut self, size: usize, plane: usize, strip: &mut [i16], tokens: &mut Tokens) {
        if plane == 0 {
            self.measure(size, strip);
            self.choose(size, strip, tokens);
        }
        let stride = self.grid.stride(plane);
        if plane < 2 {
            let reciprocals = SCALES.map(|scale| ((32767 << SCALE_BITS) / i32::from(scale)) as i16);
            self.factors.resize(self.grid.blocks(plane) * size, UNCHANGED);
            for (block, factors) in self.factors.chunks_exact_mut(size).enumerate() {
                factors.fill(reciprocals[self.steps.delta_qp(plane, block)]);
            }
        }
        let divided =
            |value: i16, factor: i16| ((i32::from(value) * i32::from(factor) + (1 << 14)) >> 15) as i16;
        let (first, rest) = strip.split_at_mut(stride);
        for (values, factors) in first.chunks_exact_mut(size).zip(self.factors.chunks_exact(size)) {
            let kept = values[0];
            values.iter_mut().zip(factors).for_each(|(value, &factor)| *value = divided(*value, factor));
            values[0] = kept;
        }
        for row in rest.chunks_exact_mut(stride) {
            row.iter_mut().zip(&self.factors).for_each(|(value, &factor)| *value = divided(*value, factor));
        }
    }

    #[inline(always)]
    fn measure(&mut self, size: usize, strip: &[i16]) {
        let (stride, blocks) = (self.grid.stride(0), self.grid.blocks(0));
        self.columns.clear();
        self.columns.resize(stride, 0);
        for row in strip.chunks_exact(stride) {
            self.columns.iter_mut().zip(row).for_each(|(sum, value)| *sum += u32::from(value.unsigned_abs()));
        }
        self.activity.swap(0, 1);
        let (scale, floor) = (self.unit() / (size * size) as f32, libm::exp2f(self.vision.floor_4 - 2.0));
        let [now, before] = &mut self.activity;
        now.resize(blocks + 2, 0.0);
        for ((activity, columns), first) in
            now[1..=blocks].iter_mut().zip(self.columns.chunks_exact(size)).zip(strip.chunks_exact(size))
        {
            let sum = columns.iter().sum::<u32>() - u32::from(first[0].unsigned_abs());
            *activity = rough_log2(sum as i32 as f32 * scale + floor);
        }
        (now[0], now[blocks + 1]) = (now[1], now[blocks]);
        if before.is_empty() {
            before.clone_from(now);
        }
    }

    #[inline(always)]
    fn choose(&mut self, size: usize, strip: &[i16], tokens: &mut Tokens) {
        let (vision, [now, before]) = (self.vision, &self.activity);
        let brightness = self.unit() / (128 * size) as f32;
        let ideal = |((&[left, own, right], &above), first): ((&[f32; 3], &f32), &[i16])| {
            // An edge hides little in the smooth area beside it.
            let least = [left, right, above].into_iter().fold(own, |a, b| if b < a { b } else { a });
            let activity =
                own + vision.pooling * (least - own) + vision.share_12 * ((left + right + above) / 3.0 - own);
            let light = f32::from(first[0]) * brightness;
            let importance =
                if light < 0.0 { light * light * vision.dark } else { light * light * vision.bright };
            3.0 * (vision.masking * (activity - vision.usual_activity + 2.0) - 0.5 * importance)
        };
        self.ideals.clear();
        self.ideals.extend(now.array_windows().zip(&before[1..]).zip(strip.chunks_exact(size)).map(ideal));
        let (ideals, stickiness) = (&self.ideals, 0.75 * vision.luma_stickiness);
        self.steps.write(tokens, |block, expected| {
            let ideal = ideals[block].clamp(0.0, (SCALES.len() - 1) as f32);
            if (ideal - f32::from(expected)).abs() < stickiness { expected } else { (ideal + 0.5) as u8 }
        });
    }

    /// A coefficient of luma in 8-bit units.
    fn unit(&self) -> f32 {
        (1 << self.grid.headroom(true)) as f32
            / (1 << FRACTION_BITS) as f32
            / luma_gain(self.grid.geometry.format.layout())
    }
}
