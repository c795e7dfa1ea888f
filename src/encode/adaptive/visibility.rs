//! How visible an error is in each cell of a slice, by the perceptual tuning's model.

use super::importance::Cells;
use crate::dsp::estimate::{rough_exp2, rough_log2};
use crate::encode::vision::{Vision, luma_gain};
use crate::format::adaptive::area::{CELL, CTU_SIZE};
use crate::format::adaptive::block::Tree;
use crate::picture::{FRACTION_BITS, Geometry, Plane};
use crate::tasks;

/// The variance around a cell whose importance is one.
const USUAL_VARIANCE: f32 = 100.0;

/// For luma and, unless the picture is grey, for chroma. `planes` are a slice of so many `rows`.
pub(super) fn maps(vision: &Vision, geometry: &Geometry, planes: &[Plane], rows: usize) -> Vec<Cells> {
    let size = (geometry.width.next_multiple_of(CTU_SIZE) / CELL, rows.next_multiple_of(CTU_SIZE) / CELL);
    let moments = |plane: usize| {
        let gain = if plane == 0 {
            luma_gain(geometry.format.layout())
        } else if geometry.axes.is_some() {
            1.0
        } else {
            0.5
        };
        moments(&planes[plane], geometry.shift(plane), size, gain)
    };
    // For each plane, the means, and the luma's masking or the chroma's variance far around.
    let found = tasks::map(0..planes.len(), |plane| {
        let (mean, own) = moments(plane);
        let around = match plane {
            0 => luma_masking(vision, &mean, &own),
            _ => Spread::new(&mean, Some(&own)).widened(2).variances(),
        };
        (mean, around)
    });
    let (mean, masking) = &found[0];
    // Tones count from mid-grey and colours from grey, up to about one.
    let tone = |cell: usize, dark: f32, bright: f32| {
        let light = mean.values[cell] / 128.0;
        light * light * if light < 0.0 { dark } else { bright }
    };
    let luma = |cell: usize| vision.masking * masking[cell] + tone(cell, vision.dark, vision.bright);
    let cells = |octaves: &dyn Fn(usize) -> f32| Cells {
        columns: size.0,
        values: (0..size.0 * size.1).map(|cell| rough_exp2(octaves(cell).clamp(-8.0, 6.0))).collect(),
    };
    let [_, (blue, blue_wide), (red, red_wide)] = &found[..] else { return vec![cells(&luma)] };
    let hue = |cell: usize| {
        [blue.values[cell] / 128.0, red.values[cell] / 128.0].map(|value| value.clamp(-1.0, 1.0))
    };
    let floor = libm::exp2f(vision.chroma_floor);
    let chroma = |cell: usize| {
        let [blue, red] = hue(cell);
        vision.chroma_masking * masking[cell]
            - vision.chroma_self_masking
                * rough_log2((blue_wide[cell] + red_wide[cell] + floor) / (16.0 + floor))
            + tone(cell, vision.chroma_dark, vision.chroma_bright)
            + blue.abs() * if blue < 0.0 { vision.chroma_in_yellow } else { vision.chroma_in_blue }
            + red.abs() * if red < 0.0 { vision.chroma_in_green } else { vision.chroma_in_red }
    };
    let saturation = |cell: usize| hue(cell).into_iter().fold(0.0, |most: f32, value| most.max(value.abs()));
    let coloured = |cell: usize| luma(cell) + vision.luma_in_colour * saturation(cell);
    tasks::map(
        [Tree::Luma, Tree::Chroma],
        |tree| if tree == Tree::Luma { cells(&coloured) } else { cells(&chroma) },
    )
}

/// In octaves, how much of an error each cell leaves unmasked. As in SSIM, each scale sees the error
/// against its own variance.
fn luma_masking(vision: &Vision, mean: &Cells, own: &Cells) -> Vec<f32> {
    let coarse = Spread::new(mean, None).widened(2);
    let scales = [
        &own.values,
        &Spread::new(mean, Some(own)).widened(1).variances(),
        &coarse.variances(),
        &coarse.widened(6).variances(),
    ];
    let floors = [vision.floor_4, vision.floor_12, vision.floor_20, vision.floor_40].map(libm::exp2f);
    let shares = [0.0, vision.share_12, vision.share_20, vision.share_40].map(libm::exp2f);
    let seen = |variances: [f32; 4]| {
        (0..4).map(|scale| shares[scale] / (variances[scale] + floors[scale])).sum::<f32>()
    };
    let usual = seen([USUAL_VARIANCE; 4]);
    (0..own.values.len()).map(|cell| rough_log2(seen(scales.map(|scale| scale[cell])) / usual)).collect()
}

/// The mean and the variance in each cell, of a plane that is halved `shift` times and whose samples
/// are `gain` times 8-bit ones.
fn moments(
    plane: &Plane,
    shift: (usize, usize),
    (columns, rows): (usize, usize),
    gain: f32,
) -> (Cells, Cells) {
    let (width, height, ctu) = (CELL >> shift.0, CELL >> shift.1, gain * (1 << FRACTION_BITS) as f32);
    let (count, mut means, mut variances) = ((width * height) as i64, Vec::new(), Vec::new());
    let (mut sums, mut squares) = (vec![0; columns * width], vec![0; columns * width]);
    for row in 0..rows {
        sums.fill(0);
        squares.fill(0);
        for y in row * height..(row + 1) * height {
            for ((sum, square), &sample) in sums.iter_mut().zip(&mut squares).zip(plane.row(y)) {
                *sum += i32::from(sample);
                *square += i32::from(sample) * i32::from(sample);
            }
        }
        for (sums, squares) in sums.chunks_exact(width).zip(squares.chunks_exact(width)) {
            let [sum, square] = [sums, squares].map(|terms| i64::from(terms.iter().sum::<i32>()));
            means.push(sum as f32 / (count as f32 * ctu));
            variances.push((count * square - sum * sum) as f32 / ((count * count) as f32 * ctu * ctu));
        }
    }
    (Cells { columns, values: means }, Cells { columns, values: variances })
}

/// The mean and the mean square around each cell.
struct Spread([Cells; 2]);

impl Spread {
    /// Of the cells' means, or with their `own` variances of the samples.
    fn new(mean: &Cells, own: Option<&Cells>) -> Self {
        let mut squares =
            Cells { columns: mean.columns, values: mean.values.iter().map(|mean| mean * mean).collect() };
        squares
            .values
            .iter_mut()
            .zip(own.map_or(&[][..], |own| &own.values))
            .for_each(|(square, own)| *square += own);
        Self([mean.clone(), squares])
    }

    /// Blurred by `1 2 1` in both directions, so many times.
    fn widened(mut self, times: usize) -> Self {
        for Cells { columns, values } in &mut self.0 {
            let (columns, rows, mut across) = (*columns, values.len() / *columns, values.clone());
            for _ in 0..times {
                for (to, from) in across.chunks_exact_mut(columns).zip(values.chunks_exact(columns)) {
                    to[1..]
                        .iter_mut()
                        .zip(from.array_windows())
                        .for_each(|(to, [a, b, c])| *to = a + 2.0 * b + c);
                    (to[0], to[columns - 1]) =
                        (3.0 * from[0] + from[1], 3.0 * from[columns - 1] + from[columns - 2]);
                }
                for (y, to) in values.chunks_exact_mut(columns).enumerate() {
                    let [above, own, below] = [y.saturating_sub(1), y, (y + 1).min(rows - 1)]
                        .map(|y| &across[y * columns..][..columns]);
                    for (((to, a), b), c) in to.iter_mut().zip(above).zip(own).zip(below) {
                        *to = (a + 2.0 * b + c) / 16.0;
                    }
                }
            }
        }
        self
    }

    fn variances(&self) -> Vec<f32> {
        self.0[0]
            .values
            .iter()
            .zip(&self.0[1].values)
            .map(|(mean, square)| (square - mean * mean).max(0.0))
            .collect()
    }
}
