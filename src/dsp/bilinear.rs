//! Moves a small block by a fraction of a sample, blending the four nearest.

use super::surface::Surface;

/// The most rows of a block, and the most columns.
pub(crate) const SIDE: usize = 16;

impl Surface<'_> {
    /// Gives `each` the rows of the block `W` wide whose corner is at `(x, y)` eighths of a sample.
    /// Samples are within 13 bits, so eight times one fits 16.
    #[inline(always)]
    pub fn moved<const W: usize>(
        &self,
        (x, y): (i32, i32),
        rows: usize,
        mut each: impl FnMut(usize, [i16; W]),
    ) {
        let (corner, span) = ((x as isize >> 3, y as isize >> 3), (W + 1, rows + 1));
        let (across, down) = ((x & 7) as i16, (y & 7) as i16);
        let mut bordered;
        let (samples, stride) = match self.inside(corner, span) {
            Some(samples) => (samples, self.stride),
            None => {
                bordered = [[0; SIDE + 1]; SIDE + 1];
                self.copy(corner, span, &mut bordered);
                (bordered.as_flattened(), SIDE + 1)
            }
        };
        let mut upper = blend::<W>(samples, &samples[1..], across);
        for row in 0..rows {
            let samples = &samples[(row + 1) * stride..];
            let lower = blend::<W>(samples, &samples[1..], across);
            each(row, blend(&upper, &lower, down));
            upper = lower;
        }
    }
}

#[inline(always)]
fn blend<const W: usize>(first: &[i16], second: &[i16], eighths: i16) -> [i16; W] {
    let mut blended = [0; W];
    for ((target, &first), &second) in blended.iter_mut().zip(&first[..W]).zip(&second[..W]) {
        *target = (first * (8 - eighths) + second * eighths + 4) >> 3;
    }
    blended
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::{assert_paths_agree, on_cpu};
    use crate::picture::Plane;

    #[test]
    fn a_ramp_is_sampled_where_asked_and_held_at_its_edges() {
        let samples = (0..32 * 32).map(|index| index % 32 * 8 + index / 32 * 64).collect();
        let plane = Plane { width: 32, height: 32, samples };
        let reference = Surface::new(&plane, (30, 20));
        for (x, y) in [(11, 5), (-20, -3), (200, 130)] {
            assert_paths_agree(|cpu| {
                let mut rows = Vec::new();
                on_cpu!(cpu, reference.moved::<8>((x, y), 8, |_, row| rows.push(row)));
                let ramp =
                    |column: i32, row: i32| (x + 8 * column).clamp(0, 232) + 8 * (y + 8 * row).clamp(0, 152);
                assert!(
                    (0..64)
                        .all(|at| i32::from(rows[at as usize / 8][at as usize % 8]) == ramp(at % 8, at / 8))
                );
                rows
            });
        }
    }
}
