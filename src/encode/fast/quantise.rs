//! The dead-zone quantiser: from a strip of coefficients to its symbols.

use crate::dsp::cpu::{Cpu, on_cpu};
use crate::dsp::significance::DeadZone;
use crate::format::fast::blocks::{Blocks, LevelWriter};
use crate::format::fast::scan::{Scan, zigzag};
use crate::format::fast::tokens::Tokens;

/// Magnitudes are measured in steps, with this many bits of fraction.
const FRACTION: u32 = 32;

/// Where a magnitude rounds up, in hundredths of a step: from zero, and from any other level. A
/// level is worth its bits only a little past half way. To fit them again, minimise the BD-rate
/// that `codec compare` gives on photographs, and on video for predicted frames.
#[derive(Clone, Copy)]
struct Rounding {
    from_zero: u64,
    from_others: u64,
    /// For the first level, which is rounded towards its prediction.
    first: u64,
}

const KEY: Rounding = Rounding { from_zero: 68, from_others: 56, first: 56 };
const PREDICTED: Rounding = Rounding { from_zero: 77, from_others: 68, first: 73 };

/// The quantiser of one plane.
pub(super) struct Quantiser {
    scan: Scan,
    zone: DeadZone,
    /// In scan order: what turns a coefficient into steps.
    reciprocals: Vec<u64>,
    bias: u64,
    first_bias: u64,
}

impl Quantiser {
    /// `texture` narrows the dead zone by that share.
    pub fn new(scan: &Scan, size: usize, key: bool, texture: f32) -> Self {
        let mut rounding = if key { KEY } else { PREDICTED };
        rounding.from_zero =
            ((rounding.from_zero as f32 / (1.0 + texture)) as u64).max(rounding.from_others + 1);
        let mut zone = DeadZone { size, thresholds: vec![u16::MAX; size * size], scan: zigzag(size) };
        for (position, &(x, y)) in scan.positions.iter().zip(&zone.scan).skip(1) {
            let threshold = (u64::from(position.step) * rounding.from_zero / 100) >> scan.shift;
            zone.thresholds[usize::from(y) * size + usize::from(x)] =
                threshold.try_into().unwrap_or(u16::MAX);
        }
        let one = 1u64 << (FRACTION + scan.shift);
        let reciprocals = scan.positions.iter().map(|position| one.div_ceil(position.step.into())).collect();
        let [bias, first_bias] =
            [rounding.from_others, rounding.first].map(|at| ((100 - at) << FRACTION) / 100);
        Self { scan: scan.clone(), zone, reciprocals, bias, first_bias }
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
        let (positions, bias) = (self.scan.positions.as_slice(), self.bias);
        let reciprocals = &self.reciprocals[..positions.len()];
        let (mut remaining, mut next) = (count(mask), 1);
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

    #[inline(always)]
    fn first_level(&self, coefficient: i16, prediction: i32) -> i32 {
        let steps = i64::from(coefficient) * self.reciprocals[0] as i64 - (i64::from(prediction) << FRACTION);
        let magnitude = ((steps.unsigned_abs() + self.first_bias) >> FRACTION) as i32;
        // The sign is a coin toss, so it must not become a branch.
        let sign = (steps >> 63) as i32;
        prediction + ((magnitude ^ sign) - sign)
    }
}

#[inline(always)]
fn count(mask: &[u64]) -> u32 {
    mask.iter().map(|word| word.count_ones()).sum()
}
