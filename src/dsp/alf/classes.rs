//! The class of each 4 x 4 cell: how much it bends, and in which direction least.

use fearless_simd::prelude::*;
use fearless_simd::{i16x32, u8x64};

use super::window::{Rows, plain_differences, wide_differences};

/// Across, down and both diagonals.
const DIRECTIONS: [(isize, usize); 4] = [(1, 0), (0, 1), (1, 1), (-1, 1)];

/// Where a cell's bends are measured: four samples from each of these places, staggered over 6 x 6.
const PROBES: [(usize, usize); 6] = [(3, 3), (5, 4), (3, 5), (5, 6), (3, 7), (5, 8)];

/// 0 for a still cell. Otherwise one of three degrees of business, and either no direction or the
/// one that bends least.
pub(super) fn plain_class(rows: &Rows, column: usize, busy: [i16; 3]) -> i16 {
    let bends = DIRECTIONS.map(|(across, down)| {
        let places = PROBES.iter().flat_map(|&(x, y)| (0..4).map(move |i| (column / 4 * 4 + x + i, y)));
        let bends =
            places.map(|place| plain_differences(rows, place, across, down)).map(|[a, b]| (a + b).abs());
        bends.fold(0, i16::saturating_add) >> 2
    });
    let degree = busy.iter().filter(|&&limit| 2 * (bends[0] + bends[1]) >= limit).count() as i16;
    let (least, most) = (bends.into_iter().min().unwrap_or(0), bends.into_iter().max().unwrap_or(0));
    let calmest = bends.iter().position(|&bend| bend == least).unwrap_or(0) as i16;
    let direction = if most > 2 * least { 1 + calmest } else { 0 };
    if degree == 0 { 0 } else { 5 * degree - 4 + direction }
}

#[inline(always)]
pub(super) fn wide_classes<S: Simd>(simd: S, rows: &Rows, busy: [i16; 3]) -> i16x32<S> {
    let splat = |value: i16| i16x32::splat(simd, value);
    let mut bends = [splat(0); 4];
    for probe in PROBES {
        for (bend, (across, down)) in bends.iter_mut().zip(DIRECTIONS) {
            let [before, after] = wide_differences(simd, rows, probe, across, down);
            *bend = bend.saturating_add((before + after).abs());
        }
    }
    for bend in &mut bends {
        // Every lane gets the sum of its cell's four.
        for swap in [2, 4] {
            let partners = u8x64::from_fn(simd, |byte| (byte as u8 % 16) ^ swap);
            *bend = bend.saturating_add(bend.swizzle_dyn_within_blocks(partners));
        }
        *bend >>= 2;
    }
    let least = bends[0].min(bends[1]).min(bends[2].min(bends[3]));
    let most = bends[0].max(bends[1]).max(bends[2].max(bends[3]));
    let mut direction = splat(4);
    for calmest in (0..3).rev() {
        direction = bends[calmest].simd_eq(least).select(splat(1 + calmest as i16), direction);
    }
    let (business, direction) =
        ((bends[0] + bends[1]) << 1, most.simd_gt(least + least).select(direction, splat(0)));
    let mut class = splat(0);
    for (degree, limit) in busy.into_iter().enumerate() {
        class = business.simd_ge(limit).select(direction + (1 + 5 * degree as i16), class);
    }
    class
}
