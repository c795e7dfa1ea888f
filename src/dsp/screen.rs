//! What the search for screen content starts from: hashes of every window, and counts of edges.

use super::cpu::{Cpu, on_cpu};

/// The least step between working samples that is part of an outline.
const EDGE: i16 = 700;

/// For each sample of a row, a number for its steps from the left and from `above`: none, up or down.
pub(crate) fn outline(cpu: Cpu, row: &[i16], above: &[i16], codes: &mut [u32]) {
    #[inline(always)]
    fn plain(row: &[i16], above: &[i16], codes: &mut [u32]) {
        let edge = |step: i16| u32::from(step > EDGE) + 2 * u32::from(step < -EDGE);
        codes[0] = edge(row[0] - above[0]);
        for (((code, own), west), north) in codes[1..].iter_mut().zip(&row[1..]).zip(row).zip(&above[1..]) {
            *code = 4 * edge(own - west) + edge(own - north);
        }
    }
    on_cpu!(cpu, plain(row, above, codes));
}

/// From the hashes of windows of one side, those of twice that. Any that hang over the plane are meaningless.
pub(crate) fn double_windows(cpu: Cpu, hashes: &mut [u32], width: usize, side: usize) {
    #[inline(always)]
    fn plain(hashes: &mut [u32], width: usize, side: usize) {
        let (count, mut mixed) = (hashes.len().saturating_sub(side * width + side), [0; 512]);
        for start in (0..count).step_by(mixed.len()) {
            let mixed = &mut mixed[..(count - start).min(512)];
            let part = |offset: usize| &hashes[start + offset..][..mixed.len()];
            let (a, b, c, d) = (part(0), part(side), part(side * width), part(side * width + side));
            for (i, mixed) in mixed.iter_mut().enumerate() {
                let upper = a[i].wrapping_mul(0x9e37_79b1).wrapping_add(b[i].wrapping_mul(0x85eb_ca77));
                let lower = c[i].wrapping_mul(0xc2b2_ae3d).wrapping_add(d[i].wrapping_mul(0x27d4_eb2f));
                let sum = upper.wrapping_add(lower);
                *mixed = sum ^ sum >> 15;
            }
            hashes[start..][..mixed.len()].copy_from_slice(mixed);
        }
    }
    on_cpu!(cpu, plain(hashes, width, side));
}

/// For each of 64 columns, in four rows.
#[derive(Debug, PartialEq)]
pub(crate) struct EdgeCounts {
    /// The samples that are clearly unlike one of those to their left and above, clearly unlike both, and the same
    /// as neither, however slightly.
    pub counts: [[u16; 64]; 3],
    /// Which 64ths of the range are used.
    pub shades: [u64; 64],
}

/// For the rows from `start` in two planes that are taken together. A step is clear if it is above `clearly`.
pub(crate) fn count_edges(
    cpu: Cpu,
    planes: [&[i16]; 2],
    (start, stride): (usize, usize),
    clearly: u16,
) -> EdgeCounts {
    #[inline(always)]
    fn plain([a, b]: [&[i16]; 2], (start, stride): (usize, usize), clearly: u16) -> EdgeCounts {
        let mut found = EdgeCounts { counts: [[0; 64]; 3], shades: [0; 64] };
        for start in (start..).step_by(stride).take(4) {
            let (left, above) = (start.saturating_sub(1), start.checked_sub(stride).unwrap_or(start));
            let (a, a_west, a_north) = (&a[start..][..64], &a[left..][..64], &a[above..][..64]);
            let (b, b_west, b_north) = (&b[start..][..64], &b[left..][..64], &b[above..][..64]);
            for x in 0..64 {
                let west = a[x].abs_diff(a_west[x]).max(b[x].abs_diff(b_west[x]));
                let north = a[x].abs_diff(a_north[x]).max(b[x].abs_diff(b_north[x]));
                found.counts[0][x] += u16::from(west.max(north) > clearly);
                found.counts[1][x] += u16::from(west.min(north) > clearly);
                found.counts[2][x] += u16::from(west.min(north) > 0);
                found.shades[x] |= 1 << (((a[x] >> 8) + (b[x] >> 8)) & 63);
            }
        }
        found
    }
    on_cpu!(cpu, plain(planes, (start, stride), clearly))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::{assert_paths_agree, noise};

    #[test]
    fn all_paths_agree() {
        let (a, b) = (noise(1, 70 * 20, 2048), noise(2, 70 * 20, 3));
        assert_paths_agree(|cpu| {
            let mut hashes = vec![0; 70 * 19];
            outline(cpu, &a[70..], &a, &mut hashes);
            double_windows(cpu, &mut hashes, 70, 2);
            (hashes, count_edges(cpu, [&a, &b], (0, 70), 900), count_edges(cpu, [&b, &b], (73, 70), 2))
        });
    }
}
