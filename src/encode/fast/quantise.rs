//! The dead-zone quantiser: from a strip of coefficients to its symbols.

use crate::Rounding;
use crate::dsp::cpu::{Cpu, on_cpu};
use crate::dsp::significance::DeadZone;
use crate::format::fast::blocks::{Blocks, LevelWriter};
use crate::format::fast::scan::{Scan, zigzag};
use crate::format::fast::tokens::Tokens;

/// Magnitudes are measured in steps, with this many bits of fraction.
const FRACTION: u32 = 32;

/// In a block of this size with so many levels, it is quicker to quantise every coefficient, in SIMD.
const DENSE_SIZE: usize = 8;
const DENSE_LEVELS: u32 = 24;

/// Where a magnitude rounds up.
#[derive(Clone, Copy)]
pub(super) struct Rule {
    /// From zero, in hundredths of a step; without this, as from any other level.
    dead_zone: Option<u64>,
    /// What is added before rounding down.
    bias: u64,
    /// The same for the first level.
    first_bias: u64,
    /// All ones if the first level is rounded towards its prediction, and zero if towards zero.
    prediction_mask: i32,
}

impl Rule {
    /// A level is worth its bits only a little past half way. To fit these again, minimise the BD-rate that
    /// `codec compare` gives on photographs, and on video for predicted frames. `texture` narrows the dead zone
    /// by that share.
    pub fn fitted(key: bool, texture: f32) -> Self {
        // In hundredths of a step.
        let (from_zero, from_others, first) = if key { (68.0, 56, 56) } else { (77.0, 68, 73) };
        let [bias, first_bias] = [from_others, first].map(|at: u64| ((100 - at) << FRACTION) / 100);
        let dead_zone = Some(((from_zero / (1.0 + texture)) as u64).max(from_others + 1));
        Self { dead_zone, bias, first_bias, prediction_mask: -1 }
    }

    pub fn plain(rounding: Rounding) -> Self {
        let bias = (rounding.get() * (1_u64 << FRACTION) as f64) as u64;
        Self { dead_zone: None, bias, first_bias: bias, prediction_mask: 0 }
    }
}

/// The quantiser of one plane.
pub(super) struct Quantiser {
    scan: Scan,
    zone: DeadZone,
    /// In scan order: what turns a coefficient into steps.
    reciprocals: Vec<u64>,
    dense: Option<Dense>,
    rule: Rule,
}

/// For blocks that may be dense.
struct Dense {
    /// Row after row, but for the first level's.
    reciprocals: [[u32; DENSE_SIZE]; DENSE_SIZE],
    /// Each place in the scan, as one in those rows.
    scan: [u8; 64],
}

impl Quantiser {
    pub fn new(scan: &Scan, size: usize, rule: Rule) -> Self {
        let one = 1u64 << (FRACTION + scan.shift);
        let reciprocals: Vec<u64> =
            scan.positions.iter().map(|position| one.div_ceil(position.step.into())).collect();
        let mut zone = DeadZone { size, thresholds: vec![u16::MAX; size * size], scan: zigzag(size) };
        for ((position, reciprocal), &(x, y)) in
            scan.positions.iter().zip(&reciprocals).zip(&zone.scan).skip(1)
        {
            let threshold = match rule.dead_zone {
                Some(hundredths) => (u64::from(position.step) * hundredths / 100) >> scan.shift,
                None => ((1 << FRACTION) - 1 - rule.bias) / reciprocal,
            };
            zone.thresholds[usize::from(y) * size + usize::from(x)] =
                threshold.try_into().unwrap_or(u16::MAX);
        }
        let fits = size == DENSE_SIZE && reciprocals.iter().all(|&reciprocal| reciprocal <= u32::MAX.into());
        let dense = fits.then(|| {
            let mut rows = [[0; DENSE_SIZE]; DENSE_SIZE];
            for (&(x, y), &reciprocal) in zone.scan.iter().zip(&reciprocals).skip(1) {
                rows[usize::from(y)][usize::from(x)] = reciprocal as u32;
            }
            let scan =
                std::array::from_fn(|index| zone.scan[index].1 * DENSE_SIZE as u8 + zone.scan[index].0);
            Dense { reciprocals: rows, scan }
        });
        Self { scan: scan.clone(), zone, reciprocals, dense, rule }
    }

    /// The words of mask that [`write`](Self::write) needs for a block.
    pub fn words(&self) -> usize {
        self.zone.words()
    }

    /// Writes a strip. `rebuilt`, which holds zeros, gets the coefficients that the decoder will see.
    pub fn write(
        &self,
        cpu: Cpu,
        strip: &[i16],
        masks: &mut [u64],
        (blocks, tokens): (&mut Blocks, &mut Tokens),
        rebuilt: Option<&mut [i16]>,
    ) {
        self.zone.survivors(cpu, strip, masks);
        let masks = &*masks;
        match rebuilt {
            Some(rebuilt) => on_cpu!(cpu, self.write_blocks::<true>(strip, masks, blocks, tokens, rebuilt)),
            None => on_cpu!(cpu, self.write_blocks::<false>(strip, masks, blocks, tokens, &mut [])),
        }
    }

    #[inline(always)]
    fn write_blocks<const REBUILD: bool>(
        &self,
        strip: &[i16],
        masks: &[u64],
        blocks: &mut Blocks,
        tokens: &mut Tokens,
        rebuilt: &mut [i16],
    ) {
        // Knowing that a block has one word takes two loops out of the common case.
        match self.words() {
            1 => self.write_sized::<REBUILD>(1, strip, masks, blocks, tokens, rebuilt),
            words => self.write_sized::<REBUILD>(words, strip, masks, blocks, tokens, rebuilt),
        }
    }

    #[inline(always)]
    fn write_sized<const REBUILD: bool>(
        &self,
        words: usize,
        strip: &[i16],
        masks: &[u64],
        blocks: &mut Blocks,
        tokens: &mut Tokens,
        rebuilt: &mut [i16],
    ) {
        let (size, first, shift) = (self.zone.size, self.scan.positions[0], self.scan.shift);
        let mut writer = blocks.write_heads(
            tokens,
            #[inline(always)]
            |block, prediction| {
                let level = self.first_level(strip[block * size], prediction);
                if REBUILD {
                    rebuilt[block * size] = first.dequantise(level, shift);
                }
                (level, count(&masks[block * words..][..words]))
            },
        );
        for block in 0..masks.len() / words {
            let rebuilt = if REBUILD { &mut rebuilt[block * size..] } else { &mut [] };
            self.write_levels::<REBUILD>(
                &strip[block * size..],
                &masks[block * words..][..words],
                &mut writer,
                rebuilt,
            );
        }
    }

    #[inline(always)]
    fn write_levels<const REBUILD: bool>(
        &self,
        block: &[i16],
        mask: &[u64],
        writer: &mut LevelWriter,
        rebuilt: &mut [i16],
    ) {
        let (positions, bias) = (self.scan.positions.as_slice(), self.rule.bias);
        let reciprocals = &self.reciprocals[..positions.len()];
        let (mut remaining, mut next) = (count(mask), 1);
        if let Some(dense) = self.dense.as_ref().filter(|_| !REBUILD && remaining >= DENSE_LEVELS)
            && self.write_dense(block, dense, mask[0], writer)
        {
            return;
        }
        for (word, &(mut bits)) in mask.iter().enumerate() {
            while bits != 0 {
                let index = 64 * word + bits.trailing_zeros() as usize;
                let (position, reciprocal) = (positions[index], reciprocals[index]);
                let coefficient = i32::from(block[position.offset as usize]);
                let magnitude =
                    ((u64::from(coefficient.unsigned_abs()) * reciprocal + bias) >> FRACTION) as u32;
                writer.write(remaining, (index - next) as u32, magnitude, coefficient < 0);
                if REBUILD {
                    let level = magnitude as i32 * coefficient.signum();
                    rebuilt[position.offset as usize] = position.dequantise(level, self.scan.shift);
                }
                (bits, remaining, next) = (bits & (bits - 1), remaining - 1, index + 1);
            }
        }
    }

    /// It does nothing, and says so, if a level is too large.
    #[inline(always)]
    fn write_dense(&self, block: &[i16], dense: &Dense, mut bits: u64, writer: &mut LevelWriter) -> bool {
        // The third in the zigzag is the first of the second row.
        let (stride, mut signed) = (self.scan.positions[2].offset as usize, [[0; DENSE_SIZE]; DENSE_SIZE]);
        for y in 0..DENSE_SIZE {
            for (x, &coefficient) in block[y * stride..][..DENSE_SIZE].iter().enumerate() {
                let steps = u64::from(coefficient.unsigned_abs()) * u64::from(dense.reciprocals[y][x])
                    + self.rule.bias;
                signed[y][x] = ((steps >> FRACTION) as u32) << 1 | u32::from(coefficient < 0);
            }
        }
        if signed.as_flattened().iter().fold(0, |all, level| all | level) >= LevelWriter::SHORT {
            return false;
        }
        let (count, mut next, [mut zeros, mut levels]) = (bits.count_ones() as usize, 1, [[0; 64]; 2]);
        for (zeros, level) in zeros.iter_mut().zip(&mut levels).take(count) {
            let index = bits.trailing_zeros();
            (*zeros, *level) =
                (index - next, signed.as_flattened()[usize::from(dense.scan[index as usize % 64]) % 64]);
            (bits, next) = (bits & (bits - 1), index + 1);
        }
        writer.write_all(&zeros, &levels, count);
        true
    }

    #[inline(always)]
    fn first_level(&self, coefficient: i16, prediction: i32) -> i32 {
        let prediction = prediction & self.rule.prediction_mask;
        let steps = i64::from(coefficient) * self.reciprocals[0] as i64 - (i64::from(prediction) << FRACTION);
        let magnitude = ((steps.unsigned_abs() + self.rule.first_bias) >> FRACTION) as i32;
        // The sign is a coin toss, so it must not become a branch.
        let sign = (steps >> 63) as i32;
        prediction + ((magnitude ^ sign) - sign)
    }
}

#[inline(always)]
fn count(mask: &[u64]) -> u32 {
    mask.iter().map(|word| word.count_ones()).sum()
}
