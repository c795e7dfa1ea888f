//! The index for the hash-based search of intra block copy: every small window of a slice's luma, sorted by a hash
//! of its samples.

use std::ops::Range;

use crate::format::adaptive::area::{CELL, CTU_SIZE};

/// The least step between working samples that is part of an outline.
const EDGE: i32 = 700;

/// A window's left column and top row.
pub(super) type Corner = (usize, usize);

/// All windows of one size, but for those that are like the one to their left or above. That leaves
/// one corner of each flat area, and one end of each straight line.
pub(super) struct Windows {
    pub side: usize,
    width: usize,
    /// The windows' places, row after row, grouped by hash.
    places: Vec<u32>,
    /// For each cell, the group of the window that starts there. Empty if that hangs over the slice.
    groups: Vec<Range<u32>>,
}

pub(super) struct BlockHashes {
    pub small: Windows,
    pub large: Windows,
    /// Large windows by the outline of their edges, which finds text on a background that varies.
    pub outlines: Windows,
}

impl BlockHashes {
    /// Of a plane with its stride, and the size of its slice.
    pub fn new((samples, stride): (&[i16], usize), size: (usize, usize)) -> Self {
        let at = |x: usize, y: usize| i32::from(samples[y * stride + x]);
        let exact = doubled(doubled(hashes(size, |x, y| at(x, y) as u32), size.0, 1), size.0, 2);
        let small = Windows::new(&exact, CELL, size);
        let large = Windows::new(&doubled(exact, size.0, 4), 2 * CELL, size);
        let edge = |step: i32| u32::from(step > EDGE) + 2 * u32::from(step < -EDGE);
        let outline = hashes(size, |x, y| {
            4 * edge(at(x, y) - at(x.saturating_sub(1), y)) + edge(at(x, y) - at(x, y.saturating_sub(1)))
        });
        let outline = [1, 2, 4].into_iter().fold(outline, |hashes, side| doubled(hashes, size.0, side));
        Self { small, large, outlines: Windows::new(&outline, 2 * CELL, size) }
    }

    /// Whether some of the CTU with this corner is seen elsewhere too.
    pub fn abound(&self, (left, top): Corner) -> bool {
        let Windows { width, groups, .. } = &self.large;
        let rows = groups.chunks_exact(width.div_ceil(CELL)).skip(top / CELL).take(CTU_SIZE / CELL);
        let cells = rows.flat_map(|row| row.iter().skip(left / CELL).take(CTU_SIZE / CELL));
        cells.filter(|group| group.len() > 1).count() >= 8
    }
}

fn hashes((width, height): (usize, usize), of: impl Fn(usize, usize) -> u32) -> Vec<u32> {
    let mut hashes = Vec::with_capacity(width * height);
    (0..height).for_each(|y| hashes.extend((0..width).map(|x| of(x, y))));
    hashes
}

/// From the hashes of windows of one side, those of twice that. Any that hang over the slice are meaningless.
fn doubled(mut hashes: Vec<u32>, width: usize, side: usize) -> Vec<u32> {
    let count = hashes.len().saturating_sub(side * width + side);
    let mut mixed = vec![0; width];
    for start in (0..count).step_by(width) {
        let mixed = &mut mixed[..width.min(count - start)];
        let [a, b, c, d] =
            [0, side, side * width, side * width + side].map(|to| &hashes[start + to..][..mixed.len()]);
        for (i, mixed) in mixed.iter_mut().enumerate() {
            let sum = [(a[i], 0x9e37_79b1u32), (b[i], 0x85eb_ca77), (c[i], 0xc2b2_ae3d), (d[i], 0x27d4_eb2f)]
                .into_iter()
                .fold(0u32, |sum, (hash, factor)| sum.wrapping_add(hash.wrapping_mul(factor)));
            *mixed = sum ^ sum >> 15;
        }
        hashes[start..][..mixed.len()].copy_from_slice(mixed);
    }
    hashes
}

impl Windows {
    fn new(hashes: &[u32], side: usize, (width, height): (usize, usize)) -> Self {
        let (columns, rows) = ((width + 1).saturating_sub(side), (height + 1).saturating_sub(side));
        let mut sorted = Vec::new();
        for y in 0..rows {
            for (x, place) in (y * width..).take(columns).enumerate() {
                let hash = hashes[place];
                if (x == 0 || hash != hashes[place - 1]) && (y == 0 || hash != hashes[place - width]) {
                    sorted.push(u64::from(hash) << 32 | place as u64);
                }
            }
        }
        sorted.sort_unstable();
        // Where the hashes with each top 16 bits start, to shorten the searches.
        let mut starts = vec![0u32; (1 << 16) + 1];
        sorted.iter().for_each(|entry| starts[(entry >> 48) as usize + 1] += 1);
        (1..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
        let mut last = (None, 0..0);
        let mut group = |x: usize, y: usize| {
            let hash = (x < columns && y < rows).then(|| u64::from(hashes[y * width + x]));
            if hash != last.0 {
                let found = hash.map_or(0..0, |hash| {
                    let [start, end] = [0, 1].map(|next| starts[(hash >> 16) as usize + next]);
                    let near = &sorted[start as usize..end as usize];
                    let after = |hash: u64| start + near.partition_point(|entry| entry >> 32 < hash) as u32;
                    after(hash)..after(hash + 1)
                });
                last = (hash, found);
            }
            last.1.clone()
        };
        let cells = (0..height).step_by(CELL).flat_map(|y| (0..width).step_by(CELL).map(move |x| (x, y)));
        let groups = cells.map(|(x, y)| group(x, y)).collect();
        Self { side, width, places: sorted.into_iter().map(|entry| entry as u32).collect(), groups }
    }

    /// The places of the windows that are like the one at a cell's corner, row after row.
    #[inline]
    pub fn like(&self, (x, y): Corner) -> &[u32] {
        let group = &self.groups[y / CELL * self.width.div_ceil(CELL) + x / CELL];
        &self.places[group.start as usize..group.end as usize]
    }

    #[inline]
    pub fn place(&self, (x, y): Corner) -> u32 {
        (y * self.width + x) as u32
    }

    #[inline]
    pub fn corner(&self, place: u32) -> Corner {
        ((place % self.width as u32) as usize, (place / self.width as u32) as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mark_is_found_wherever_it_stands() {
        let mut samples = vec![100; 40 * 24];
        for (left, top) in [(3, 1), (16, 8), (29, 13)] {
            (0..64).for_each(|i| samples[(top + i / 8) * 40 + left + i % 8] = (i * i % 61 * 50) as i16);
        }
        let large = BlockHashes::new((&samples, 40), (40, 24)).large;
        let corners: Vec<_> = large.like((16, 8)).iter().map(|&place| large.corner(place)).collect();
        assert_eq!(corners, [(3, 1), (16, 8), (29, 13)]);
        assert!(large.like((36, 8)).is_empty());
    }
}
