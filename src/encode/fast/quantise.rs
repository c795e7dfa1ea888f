//! The dead-zone quantiser: from a strip of coefficients to its symbols.

use crate::dsp::cpu::{Cpu, on_cpu};
use crate::dsp::significance::DeadZone;
use crate::format::fast::blocks::{Neighbours, StripWriter};
use crate::format::fast::scan::{Scan, zigzag};
use crate::format::fast::symbols::Tokens;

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

const KEY: Rounding = Rounding { from_zero: 66, from_others: 56, first: 60 };
const PREDICTED: Rounding = Rounding { from_zero: 78, from_others: 60, first: 75 };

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
    pub fn new(scan: &Scan, size: usize, key: bool) -> Self {
        let rounding = if key { KEY } else { PREDICTED };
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
        (neighbours, tokens): (&mut Neighbours, &mut Tokens),
        rebuilt: Option<&mut [i16]>,
    ) {
        self.zone.survivors(cpu, strip, masks);
        let writer = StripWriter::new(neighbours, tokens);
        match rebuilt {
            Some(rebuilt) => on_cpu!(cpu, self.write_blocks::<true>(strip, masks, writer, rebuilt)),
            None => on_cpu!(cpu, self.write_blocks::<false>(strip, masks, writer, &mut [])),
        }
    }

    #[inline(always)]
    fn write_blocks<const REBUILD: bool>(
        &self,
        strip: &[i16],
        masks: &[u64],
        mut writer: StripWriter,
        rebuilt: &mut [i16],
    ) {
        let positions = self.scan.positions.as_slice();
        let reciprocals = &self.reciprocals[..positions.len()];
        for (block, words) in masks.chunks_exact(self.words()).enumerate() {
            let x = block * self.zone.size;
            let first_level = self.first_level(strip[x], writer.prediction());
            writer.head(first_level, words.iter().map(|word| word.count_ones()).sum());
            if REBUILD {
                rebuilt[x] = self.scan.dequantise(positions[0], first_level);
            }
            let mut next = 1;
            for (word, mut bits) in words.iter().copied().enumerate() {
                while bits != 0 {
                    let index = 64 * word + bits.trailing_zeros() as usize;
                    bits &= bits - 1;
                    let at = x + positions[index].offset as usize;
                    let steps = u64::from(strip[at].unsigned_abs()) * reciprocals[index];
                    let magnitude = ((steps + self.bias) >> FRACTION) as i32;
                    let level = if strip[at] < 0 { -magnitude } else { magnitude };
                    writer.level((index - next) as u32, level);
                    if REBUILD {
                        rebuilt[at] = self.scan.dequantise(positions[index], level);
                    }
                    next = index + 1;
                }
            }
        }
        writer.finish();
    }

    #[inline(always)]
    fn first_level(&self, coefficient: i16, prediction: i32) -> i32 {
        let steps = i64::from(coefficient) * self.reciprocals[0] as i64 - (i64::from(prediction) << FRACTION);
        let magnitude = ((steps.unsigned_abs() + self.first_bias) >> FRACTION) as i32;
        prediction + if steps < 0 { -magnitude } else { magnitude }
    }
}
