//! The weights of each tile, by weighted least squares.
//!
//! What is fitted is the change to the tile before, because that is what is paid for. Every sum has a
//! fixed order and nothing is fused, so that every CPU finds the same weights.

use crate::dsp::cpu::{Cpu, on_cpu};
use crate::format::lossless::{
    MOST_TAPS, NORTH, Sheet, TILE_HEIGHT, TILE_WIDTH, Tile, WEIGHT_BITS, WEIGHT_LIMIT, taps,
};

/// Every second row is enough: all of them save under 1% in twice the time.
const ROW_STEP: usize = 2;
const ROWS: usize = TILE_HEIGHT / ROW_STEP;
const ONE: f64 = (1 << WEIGHT_BITS) as f64;

/// A weight is expected to change by about `1 / sqrt(STIFFNESS)`.
const STIFFNESS: f64 = 64.0;
/// A weight changes only if that removes this many samples' worth of squared error.
const LEAST_WORTH: f64 = 3.0;

type Line = [f32; TILE_WIDTH];

/// The sums of products of the taps and, last, of the error. Only the lower triangle is used.
type Products = [[f64; MOST_TAPS + 1]; MOST_TAPS + 1];

/// The values of one tap over a tile.
#[derive(Clone)]
#[repr(align(64))]
struct Column([Line; ROWS]);

pub(super) fn fit_tiles(cpu: Cpu, sheet: &Sheet, guides: &[&Sheet]) -> Vec<Tile> {
    let taps = taps(sheet, guides);
    let mut columns = vec![Column([[0.0; TILE_WIDTH]; ROWS]); taps.len() + 1];
    let mut tile = Tile::gradient(guides.len());
    let fit = |(left, top): (usize, usize)| {
        // The first row has weights of its own.
        let rows = (top + 1..sheet.height.min(top + TILE_HEIGHT)).step_by(ROW_STEP);
        let count = rows.len() * ROW_STEP * TILE_WIDTH.min(sheet.width - left);
        let products = on_cpu!(cpu, {
            for (line, y) in rows.clone().enumerate() {
                observe(sheet, &taps, (left, y), &tile, line, &mut columns);
            }
            products(&columns, rows.len())
        });
        tile = improve(&tile, products, taps.len(), count as f64).unwrap_or(tile);
        tile
    };
    sheet.tiles().map(fit).collect()
}

/// Fills a line of each column with a row's taps, and of the last with the errors that `tile` makes.
/// Bits grow with the logarithm of an error, so each sample is divided by how busy its place is.
#[inline(always)]
fn observe(
    sheet: &Sheet,
    taps: &[(&Sheet, (isize, isize))],
    (left, y): (usize, usize),
    tile: &Tile,
    line: usize,
    columns: &mut [Column],
) {
    let mut errors = differences(sheet, (0, 0), left, y);
    for ((column, &(source, offset)), weight) in columns.iter_mut().zip(taps).zip(tile.weights) {
        let (tap, weight) = (differences(source, offset, left, y), weight as f32 / ONE as f32);
        for x in 0..TILE_WIDTH {
            errors[x] -= weight * tap[x];
        }
        column.0[line] = tap;
    }
    columns[taps.len()].0[line] = errors;
    let width = TILE_WIDTH.min(sheet.width - left);
    let mut sizes = [0.0; TILE_WIDTH + 2];
    for x in 0..width {
        sizes[x + 1] = errors[x].abs();
    }
    let mut scales = [0.0; TILE_WIDTH];
    for x in 0..width {
        let slopes = columns[0].0[line][x].abs() + columns[2].0[line][x].abs() + columns[3].0[line][x].abs();
        scales[x] = 16.0 / (24.0 + 4.0 * (sizes[x] + sizes[x + 1] + sizes[x + 2]) + slopes);
    }
    for column in columns {
        let values = &mut column.0[line];
        for x in 0..TILE_WIDTH {
            values[x] *= scales[x];
        }
    }
}

#[inline(always)]
fn differences(sheet: &Sheet, offset: (isize, isize), left: usize, y: usize) -> Line {
    let (taps, north) = (&sheet.at(left, y, offset)[..TILE_WIDTH], &sheet.at(left, y, NORTH)[..TILE_WIDTH]);
    let mut line = [0.0; TILE_WIDTH];
    for x in 0..TILE_WIDTH {
        line[x] = (taps[x] - north[x]) as f32;
    }
    line
}

#[inline(always)]
fn products(columns: &[Column], lines: usize) -> Products {
    let mut products = [[0.0; MOST_TAPS + 1]; MOST_TAPS + 1];
    for (i, first) in columns.iter().enumerate() {
        for (j, second) in columns[..=i].iter().enumerate() {
            let mut sums = [0.0; TILE_WIDTH];
            for line in 0..lines.min(ROWS) {
                let (a, b) = (&first.0[line], &second.0[line]);
                for x in 0..TILE_WIDTH {
                    sums[x] += a[x] * b[x];
                }
            }
            let [a, b, c, d] = fold::<16, 4>(fold::<TILE_WIDTH, 16>(sums));
            products[i][j] = ((a + b) + (c + d)).into();
        }
    }
    products
}

/// Adds the four quarters of an array.
#[inline(always)]
fn fold<const N: usize, const QUARTER: usize>(values: [f32; N]) -> [f32; QUARTER] {
    let mut sums = [0.0; QUARTER];
    for x in 0..QUARTER {
        sums[x] = (values[x] + values[x + QUARTER]) + (values[x + 2 * QUARTER] + values[x + 3 * QUARTER]);
    }
    sums
}

/// Better weights, if they save more bits than they cost.
fn improve(before: &Tile, mut products: Products, taps: usize, samples: f64) -> Option<Tile> {
    let energy = Some(products[taps][taps]).filter(|&energy| energy > 0.0)?;
    let variance = energy / samples;
    for (tap, row) in products[..taps].iter_mut().enumerate() {
        // The second term outweighs the rounding of the sums.
        row[tap] += STIFFNESS * variance + 1e-5 * row[tap];
    }
    let factors = factorise(products, taps, 0.1 * variance);

    // Back substitution, in which each weight makes up for the rounding of those before it.
    let (mut tile, mut changes) = (*before, [0.0; MOST_TAPS]);
    let (mut remaining, mut cost) = (factors[taps][taps], 0.0);
    for tap in (0..taps).rev() {
        let ideal = factors[taps][tap] - (tap + 1..taps).map(|k| factors[k][tap] * changes[k]).sum::<f64>();
        let pays = ideal * ideal * factors[tap][tap] >= LEAST_WORTH * variance;
        let step = if pays { (ideal * ONE).round() as i32 } else { 0 };
        tile.weights[tap] = before.weights[tap].saturating_add(step).clamp(-WEIGHT_LIMIT, WEIGHT_LIMIT);
        let step = tile.weights[tap] - before.weights[tap];
        changes[tap] = f64::from(step) / ONE;
        remaining += (ideal - changes[tap]) * (ideal - changes[tap]) * factors[tap][tap];
        cost += 2.0 + 1.5 * f64::from((2 * step.abs() + 1).ilog2());
    }
    (samples * (1.0 - remaining / energy) > cost).then_some(tile)
}

/// `L D L^T` in place, with `D` on the diagonal and no entry of it below `least`.
fn factorise(mut matrix: Products, last: usize, least: f64) -> Products {
    for i in 0..=last {
        let mut scaled = [0.0; MOST_TAPS + 1];
        for j in 0..=i {
            scaled[j] = matrix[i][j] - scaled[..j].iter().zip(matrix[j]).map(|(a, b)| a * b).sum::<f64>();
            matrix[i][j] = if j < i { scaled[j] / matrix[j][j] } else { scaled[j].max(least) };
        }
    }
    matrix
}
