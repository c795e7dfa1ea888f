//! Chroma as a straight-line function of luma: `chroma = mean + slope * (luma - luma mean)`, with
//! both means taken along the block's edges.

use super::block::high_product;
use super::cpu::{Cpu, on_cpu};
use super::edges::Edges;
use crate::picture::SAMPLE_LIMIT;

/// Slopes count in units of `2^-SLOPE_BITS`, and stay below 8.
pub(crate) const SLOPE_BITS: u32 = 12;

/// The least-squares slope along the edges, drawn towards zero where the luma hardly varies.
pub(crate) fn fitted_slope(luma: &Edges, chroma: &Edges, means: (i16, i16)) -> i16 {
    /// The variance, in working samples, at which a slope is halved.
    const DOUBT: i64 = 256;
    let (mut covariance, mut variance) = (0, 1);
    for (luma, chroma) in luma.along().into_iter().zip(chroma.along()) {
        // Eight products of differences fit 32 bits.
        for (luma, chroma) in luma.chunks(8).zip(chroma.chunks(8)) {
            let pairs =
                luma.iter().zip(chroma).map(|(l, c)| (i32::from(l - means.0), i32::from(c - means.1)));
            let sums = pairs.fold((0, 0), |sums, (l, c)| (sums.0 + l * c, sums.1 + l * l));
            covariance += i64::from(sums.0);
            variance += i64::from(sums.1) + DOUBT * luma.len() as i64;
        }
    }
    ((covariance << SLOPE_BITS) / variance).clamp(-32767, 32767) as i16
}

/// Turns a block of luma into one of chroma. `means` are those of luma and chroma.
pub(crate) fn predict(cpu: Cpu, block: &mut [i16], means: (i16, i16), slope: i16) {
    #[inline(always)]
    fn plain(block: &mut [i16], means: (i16, i16), slope: i16) {
        for samples in block.as_chunks_mut::<16>().0 {
            for sample in samples {
                let quarter = high_product((*sample - means.0) << 2, slope).clamp(-2048, 2048);
                *sample =
                    (means.1 + 4 * quarter + 2 * i16::from(slope != 0)).clamp(-SAMPLE_LIMIT, SAMPLE_LIMIT);
            }
        }
    }
    on_cpu!(cpu, plain(block, means, slope));
}

/// One row of luma at chroma's resolution, from the one or two rows that it covers.
pub(crate) fn halve(cpu: Cpu, rows: [&[i16]; 2], target: &mut [i16]) {
    #[inline(always)]
    fn plain(rows: [&[i16]; 2], target: &mut [i16]) {
        let [upper, lower] = rows.map(|row| row.as_chunks::<2>().0);
        for ((sample, upper), lower) in target.iter_mut().zip(upper).zip(lower) {
            *sample = (upper[0] + upper[1] + lower[0] + lower[1] + 2) >> 2;
        }
    }
    on_cpu!(cpu, plain(rows, target));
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
            let (mut block, mut half) = (luma[..64].to_vec(), [0; 20]);
            predict(cpu, &mut block, means, slope);
            assert!(block.iter().zip(&chroma).all(|(found, wanted)| (found - wanted).abs() < 8));
            halve(cpu, [&luma[..40], &luma[40..80]], &mut half);
            (block, half)
        });
    }
}
