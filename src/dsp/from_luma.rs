//! Chroma as a straight-line function of luma: `chroma = mean + slope * (luma - luma mean)`, with
//! both means taken along the block's edges.

use super::block::by_width;
use super::cpu::Cpu;
use super::edges::Edges;
use super::lanes::{Lanes, by_lanes};

/// Slopes count in units of `2^-SLOPE_BITS`, and stay below 4.
pub(crate) const SLOPE_BITS: u32 = 13;

/// The least-squares slope along the edges, drawn towards zero where the luma hardly varies.
pub(crate) fn fitted_slope(luma: &Edges, chroma: &Edges, means: (i16, i16)) -> i16 {
    /// The variance, in quarters of an 8-bit unit, at which a slope is halved.
    const DOUBT: i64 = 16;
    // Two low bits are dropped, so that 128 products fit 32 bits.
    let (mut covariance, mut variance) = (0, 0);
    for (luma, chroma) in luma.along().into_iter().zip(chroma.along()) {
        if !luma.is_empty() {
            by_width!(luma.len(), W => for (luma, chroma) in luma[..W].iter().zip(&chroma[..W]) {
                let (luma, chroma) = (i32::from((luma - means.0) >> 2), i32::from((chroma - means.1) >> 2));
                covariance += luma * chroma;
                variance += luma * luma;
            });
        }
    }
    let doubt = 1 + DOUBT * (luma.known.0 + luma.known.1) as i64;
    ((i64::from(covariance) << SLOPE_BITS) / (i64::from(variance) + doubt)).clamp(-32767, 32767) as i16
}

/// Turns a block of luma into one of chroma. `means` are those of luma and chroma.
pub(crate) fn predict(cpu: Cpu, block: &mut [i16], means: (i16, i16), slope: i16) {
    #[inline(always)]
    fn rows<L: Lanes, const W: usize>(token: L::Token, block: &mut [i16], means: (i16, i16), slope: i16) {
        let (luma_mean, chroma_mean, slope) =
            (L::all(token, means.0), L::all(token, means.1), L::all(token, slope));
        for samples in block.chunks_exact_mut(L::COUNT) {
            // The slope is below 4, so this is below 2^15.
            let change = ((L::take(token, samples, W) - luma_mean) << 2).scaled(slope);
            (change.limited() + chroma_mean).put(samples, W);
        }
    }
    by_lanes!(cpu, block.len().min(32), rows(block, means, slope));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::{assert_paths_agree, noise};

    #[test]
    fn a_straight_line_is_found_and_followed() {
        let luma = noise(1, 81, 2000);
        let chroma: Vec<i16> = luma.iter().map(|l| 300 - l * 3 / 4).collect();
        let [luma_edges, chroma_edges] = [&luma, &chroma].map(|plane| {
            let mut edges = Edges::default();
            edges.gather((plane, 9), (1, 1), (8, 8), (8, 8));
            edges
        });
        let means = (luma_edges.mean(), chroma_edges.mean());
        let slope = fitted_slope(&luma_edges, &chroma_edges, means);
        assert_paths_agree(|cpu| {
            let mut block = luma[..64].to_vec();
            predict(cpu, &mut block, means, slope);
            assert!(block.iter().zip(&chroma).all(|(found, wanted)| (found - wanted).abs() < 8));
            block
        });
    }
}
