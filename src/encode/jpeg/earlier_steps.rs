//! Finds the steps of an earlier compression, by the comb that they leave in a histogram of levels.

use crate::Result;
use crate::dsp::cpu::Cpu;
use crate::format::jpeg::model::{Rows, requantised, write_slice};
use crate::format::jpeg::{Frame, Image, PackedRow, Strength};

/// About so many blocks of a component are looked at.
const SAMPLE: usize = 3000;
/// If so many of the lowest frequencies show nothing, no other is tried.
const FIRST_PLACES: usize = 4;

/// A flat or a repeated part can make a false comb, so a band of the picture is tried both ways.
pub(super) fn find(image: &mut Image, strength: Strength) -> Result<()> {
    let (plain, mut combed) = (&image.outline.frame, image.outline.frame.clone());
    find_combs(&mut combed, &image.blocks);
    if combed.components.iter().all(|component| component.earlier_steps == [0; 64]) {
        return Ok(());
    }
    let all = plain.mcus().1;
    let rows = (2 * SAMPLE * all).div_ceil(plain.blocks(0)).min(all);
    let size = |frame| {
        let band = image
            .blocks
            .iter()
            .map(|blocks| &blocks[(all - rows) / 2 * (blocks.len() / all)..][..rows * (blocks.len() / all)]);
        write_slice(Cpu::current(), strength, frame, Rows::Given(band.collect()))
            .map(|[a, b]| a.len() + b.len())
    };
    if size(&combed)? + 64 * combed.components.len() * rows / all < size(plain)? {
        image.outline.frame = combed;
    }
    Ok(())
}

fn find_combs(frame: &mut Frame, blocks: &[Vec<PackedRow>]) {
    for (number, rows) in blocks.iter().enumerate() {
        // Some blocks of some rows.
        let sparsity = (frame.blocks(number) / SAMPLE).max(1);
        let (mut sample, mut blocks, down) = (Vec::new(), Vec::new(), sparsity.isqrt());
        for row in rows.iter().step_by(down) {
            row.unpack(Cpu::current(), frame.stride(number), &mut blocks);
            sample.extend(blocks.iter().copied().step_by(sparsity / down));
        }
        let component = &mut frame.components[number];
        let earlier = &mut component.earlier_steps;
        for place in (1..64).chain([0]) {
            earlier[place] =
                best_step(sample.iter().map(|block| block[place]), component.steps[place].into());
            if place == FIRST_PLACES && *earlier == [0; 64] {
                break;
            }
        }
    }
}

/// It is at least twice the step, or else 0.
fn best_step(levels: impl Iterator<Item = i16>, step: i32) -> u8 {
    let mut counts = [0_u16; 1024];
    levels.for_each(|level| {
        counts.get_mut(usize::from(level.unsigned_abs())).into_iter().for_each(|count| *count += 1)
    });
    let counts: Vec<(i32, f32)> = (0..)
        .zip(counts)
        .filter(|&(_, count)| count > 0)
        .map(|(level, count)| (level, count.into()))
        .collect();
    // The bits saved, less a margin, if remainders fall off by a factor of 4 where they would otherwise be spread evenly.
    let gain = |earlier: i32| {
        let even = libm::log2f(0.55 * earlier as f32 / step as f32);
        let saved = |&(level, count): &(i32, f32)| match requantised(level, step, earlier) {
            0 => 0.0,
            coarse => count * (even - 2.0 * (level - requantised(coarse, earlier, step)).abs().min(4) as f32),
        };
        counts.iter().map(saved).sum::<f32>() - 12.0
    };
    let widest = counts.last().map_or(0, |&(level, _)| (level + 1) * step).min(255);
    (2 * step..=widest)
        .map(|earlier| (gain(earlier), earlier as u8))
        .fold((0.0, 0), |best, other| if other.0 > best.0 { other } else { best })
        .1
}
