//! The samples that ALF reads, and their differences.

use fearless_simd::i16x32;
use fearless_simd::prelude::*;

use super::TILE;
use crate::dsp::cpu::{Cpu, on_cpu};
use crate::dsp::lanes::unrolled;

/// Samples around a window's own.
pub(crate) const MARGIN: usize = 4;

/// Some rows of a plane at a [`Scale`](super::Scale)'s precision, with margins.
#[derive(Default)]
pub(crate) struct Window {
    samples: Vec<i16>,
    pub(super) stride: usize,
}

impl Window {
    /// Takes `rows` rows, a multiple of four, from `top` on. `row` gives any row of a plane `height`
    /// high; outside the plane the nearest sample stands in.
    pub fn load<'a>(
        &mut self,
        cpu: Cpu,
        shift: u32,
        top: usize,
        rows: usize,
        height: usize,
        row: impl Fn(usize) -> &'a [i16],
    ) {
        #[inline(always)]
        fn narrow(from: &[i16], to: &mut [i16], shift: u32) {
            to.iter_mut().zip(from).for_each(|(to, from)| *to = from >> (shift % 16));
        }
        let width = row(top).len();
        self.stride = width.next_multiple_of(TILE) + 2 * MARGIN;
        self.samples.resize(self.stride * (rows + 2 * MARGIN), 0);
        for (y, target) in self.samples.chunks_exact_mut(self.stride).enumerate() {
            let row = row((top + y).saturating_sub(MARGIN).min(height - 1));
            target[..MARGIN].fill(row[0] >> shift);
            on_cpu!(cpu, narrow(row, &mut target[MARGIN..], shift));
            target[MARGIN + width..].fill(row[width - 1] >> shift);
        }
    }

    /// The rows of the tile at `(x, y)`, with their margins.
    #[inline(always)]
    pub(super) fn tile(&self, x: usize, y: usize) -> Rows<'_> {
        // With a bound on the stride, one check of the span covers all rows.
        let stride = self.stride % (1 << 31);
        let span = &self.samples[y * stride + x..][..(3 + 2 * MARGIN) * stride + TILE + 2 * MARGIN];
        let mut rows = [&[0; TILE + 2 * MARGIN]; 4 + 2 * MARGIN];
        unrolled!(row in 4 + 2 * MARGIN => rows[row] = span[row * stride..].first_chunk().unwrap_or(rows[row]));
        rows
    }
}

pub(super) type Rows<'a> = [&'a [i16; TILE + 2 * MARGIN]; 4 + 2 * MARGIN];

/// The samples on opposite sides of one, less itself.
pub(super) fn plain_differences(rows: &Rows, (x, y): (usize, usize), across: isize, down: usize) -> [i16; 2] {
    [
        rows[y - down][x.wrapping_add_signed(-across)] - rows[y][x],
        rows[y + down][x.wrapping_add_signed(across)] - rows[y][x],
    ]
}

/// The same for a row of a tile.
#[inline(always)]
pub(super) fn wide_differences<S: Simd>(
    simd: S,
    rows: &Rows,
    (x, y): (usize, usize),
    across: isize,
    down: usize,
) -> [i16x32<S>; 2] {
    let centre = i16x32::from_slice(simd, &rows[y][x..][..TILE]);
    [
        i16x32::from_slice(simd, &rows[y - down][x.wrapping_add_signed(-across)..][..TILE]) - centre,
        i16x32::from_slice(simd, &rows[y + down][x.wrapping_add_signed(across)..][..TILE]) - centre,
    ]
}
