//! The index for the hash-based search of intra block copy: every small window of a slice's luma, grouped by a hash
//! of its samples.

use std::ops::Range;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use crate::dsp::cpu::Cpu;
use crate::dsp::screen::{double_windows, outline};
use crate::format::adaptive::area::{CELL, CTU_SIZE};

/// A window's left column and top row.
pub(super) type Corner = (usize, usize);

/// The windows of one size that are like one that starts at a cell, but not like the one to their left or above. That
/// leaves one corner of each flat area, and one end of each straight line.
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
    pub fn new(cpu: Cpu, (samples, stride): (&[i16], usize), size @ (width, height): (usize, usize)) -> Self {
        let (row, mut hashes) =
            (|y: usize| &samples[y * stride..][..width], Vec::with_capacity(width * height));
        let windows = |hashes: &mut [u32], sides: &[usize]| {
            sides.iter().for_each(|&side| double_windows(cpu, hashes, width, side));
            Windows::new(hashes, 2 * sides[sides.len() - 1], size)
        };
        (0..height).for_each(|y| hashes.extend(row(y).iter().map(|&sample| sample as u32)));
        let (small, large) = (windows(&mut hashes, &[1, 2]), windows(&mut hashes, &[4]));
        for (y, codes) in hashes.chunks_exact_mut(width).enumerate() {
            outline(cpu, row(y), row(y.saturating_sub(1)), codes);
        }
        Self { small, large, outlines: windows(&mut hashes, &[1, 2, 4]) }
    }

    /// Whether some of the CTU with this corner is seen elsewhere too.
    pub fn abound(&self, (left, top): Corner) -> bool {
        let Windows { width, groups, .. } = &self.large;
        let rows = groups.chunks_exact(width.div_ceil(CELL)).skip(top / CELL).take(CTU_SIZE / CELL);
        let cells = rows.flat_map(|row| row.iter().skip(left / CELL).take(CTU_SIZE / CELL));
        cells.filter(|group| group.len() > 1).count() >= 8
    }
}

impl Windows {
    fn new(hashes: &[u32], side: usize, (width, height): (usize, usize)) -> Self {
        let (columns, rows) = ((width + 1).saturating_sub(side), (height + 1).saturating_sub(side));
        // Groups are numbered from one. A Bloom filter spares most other windows the search for theirs.
        let mut numbers = FxHashMap::default();
        let mut filter = BitVec::<u32>::repeat(false, (hashes.len() + 32).next_power_of_two());
        let (mask, mut cells, mut last) = (filter.len() - 1, Vec::new(), (None, 0));
        for (x, y) in (0..height).step_by(CELL).flat_map(|y| (0..width).step_by(CELL).map(move |x| (x, y))) {
            let hash = (x < columns && y < rows).then(|| hashes[y * width + x]);
            if hash != last.0 {
                let next = numbers.len() as u32 + 1;
                last = (hash, hash.map_or(0, |hash| *numbers.entry(hash).or_insert(next)));
                hash.into_iter().for_each(|hash| filter.set(hash as usize & mask, true));
            }
            cells.push(last.1);
        }
        let (filter, mut found, mut ends) = (filter.as_raw_slice(), Vec::new(), vec![0; numbers.len() + 1]);
        let mut passed = vec![0; columns];
        for y in (0..rows).filter(|_| columns > 0) {
            let [row, above] = [y, y.saturating_sub(1)].map(|y| &hashes[y * width..][..columns]);
            let (mut count, mut west) = (0, !row[0]);
            // A branch here could not be predicted.
            for (x, (&hash, &north)) in row.iter().zip(above).enumerate() {
                let is_wanted = filter[(hash as usize & mask) / 32] >> (hash % 32) & 1 == 1;
                passed[count] = x;
                count += usize::from(is_wanted & (hash != west) & ((hash != north) | (y == 0)));
                west = hash;
            }
            for (x, &number) in passed[..count].iter().filter_map(|&x| Some((x, numbers.get(&row[x])?))) {
                found.push((number, (y * width + x) as u32));
                ends[number as usize] += 1;
            }
        }
        // A counting sort, in which each group's end moves up from its start.
        ends.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        let mut places = vec![0; found.len()];
        for (number, place) in found {
            places[ends[number as usize] as usize] = place;
            ends[number as usize] += 1;
        }
        let group = |number: u32| ends[number.saturating_sub(1) as usize]..ends[number as usize];
        Self { side, width, places, groups: cells.into_iter().map(group).collect() }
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
        let large = BlockHashes::new(Cpu::current(), (&samples, 40), (40, 24)).large;
        let corners: Vec<_> = large.like((16, 8)).iter().map(|&place| large.corner(place)).collect();
        assert_eq!(corners, [(3, 1), (16, 8), (29, 13)]);
        assert!(large.like((36, 8)).is_empty());
    }
}
