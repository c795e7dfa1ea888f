//! What a look at a part's samples suggests: its levels, its motion, and whether it is a drawing.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::encode::content_stats::ContentStats;
use crate::format::lossless::{
    Cut, Levels, MOTION_LIMIT, Motion, NORTH, Part, Sheet, Strength, TILE_HEIGHT, TILE_WIDTH,
};
use crate::picture::Geometry;
use crate::{Layout, Picture};

/// The size of slices for mixing. Nothing is matched across slices, so a drawing gets large ones. A
/// photograph is slow to code and has little to match, so it gets enough of them to keep cores busy.
pub(super) fn slice_size(geometry: Geometry, frame: &Picture, strength: Strength) -> usize {
    let (mut flat, mut all) = (0, 0);
    let cut = Cut::version_1(geometry);
    for part in (0..cut.slices()).flat_map(|slice| cut.parts(slice)) {
        let mut row = vec![0; part.size(0).0];
        for y in (0..part.size(0).1).step_by(16) {
            part.fetch(frame, 0, (0, y), (0, 0), &mut row);
            flat += row.chunks(16).filter(|run| run.iter().all(|&sample| sample == run[0])).count();
            all += row.len().div_ceil(16);
        }
    }
    4 * usize::from(4 * flat > all) + 2 * usize::from(strength != Strength::Normal)
}

/// Whether a frame is a photograph, and large enough to fill the lanes. In a drawing, a dithered or an enlarged picture, a
/// pixel at an edge often repeats one side of it; a tiled one repeats whole edges; a gradient has no noise; and a palette has few colours.
pub(super) fn suits_lanes(geometry: Geometry, frame: &Picture) -> bool {
    const MOST_COLOURS: usize = 256;
    if geometry.width < 64 || geometry.height < 16 || geometry.pixels() <= 4096 {
        return false;
    }
    let (cut, sharp) = (Cut::lanes(geometry, 7), 8 << (geometry.format.depth() - 8));
    // How many pixels lie 0, 1 and more off the plane through their neighbours.
    let mut bends = [0; 3];
    let (mut edges, mut repeats, mut colours) = (0, 0, FxHashSet::default());
    let mut distinct_edges = FxHashSet::default();
    for part in (0..cut.slices()).flat_map(|slice| cut.parts(slice)) {
        let ((width, height), channels) = (part.size(0), part.layers().next().unwrap_or_default());
        let (mut samples, mut rows) = (vec![0; width], [vec![[0; 3]; width], vec![[0; 3]; width]]);
        for y in (1..height).step_by((geometry.height / 16) | 1) {
            for (channel, row) in channels.clone().flat_map(|channel| [(channel, 0), (channel, 1)]) {
                part.fetch(frame, channel, (0, y + row - 1), (0, 0), &mut samples);
                rows[row].iter_mut().zip(&samples).for_each(|(pixel, &sample)| pixel[channel] = sample);
            }
            for (&[corner, north], &[west, own]) in rows[0].array_windows().zip(rows[1].array_windows()) {
                let is_edge = west[0].abs_diff(north[0]) >= sharp;
                (edges, repeats) = (
                    edges + usize::from(is_edge),
                    repeats + usize::from(is_edge && (own == west || own == north)),
                );
                let bend =
                    (0..3).map(|at| (own[at] + corner[at]).abs_diff(west[at] + north[at])).fold(0, u32::max);
                bends[bend.min(2) as usize] += 1;
                if is_edge {
                    distinct_edges.insert(FxBuildHasher.hash_one([corner, north, west, own]));
                }
                if colours.len() <= MOST_COLOURS {
                    colours.insert(own);
                }
            }
        }
    }
    let is_coloured =
        geometry.format.layout() == Layout::Rgb && colours.iter().any(|[a, b, c]| a != b || a != c);
    let is_smooth = bends[0] > 3 * (bends[1] + bends[2]) || 100 * bends[2] < bends[1];
    let has_palette = is_coloured && colours.len() <= MOST_COLOURS;
    4 * repeats <= edges
        && edges <= 4 * distinct_edges.len()
        && !is_smooth
        && !has_palette
        && !ContentStats::at(frame).is_drawn()
}

/// The values in use, if they leave out a good share of their range and each is used often.
pub(super) fn levels(part: &Part, frame: &Picture) -> Levels {
    let used = |spacing: usize| {
        let mut is_used = vec![false; part.peak() as usize + 1];
        for channel in part.channels() {
            let mut row = vec![0; part.size(channel).0];
            for y in (0..part.size(channel).1).step_by(spacing) {
                part.fetch(frame, channel, (0, y), (0, 0), &mut row);
                row.iter().for_each(|&sample| is_used[sample as usize] = true);
            }
        }
        (0..=part.peak()).filter(|&level| is_used[level as usize]).collect::<Vec<_>>()
    };
    let samples: usize = part.channels().map(|channel| part.size(channel).0 * part.size(channel).1).sum();
    let is_sparse = |used: &[i32]| {
        // The middle half, because the tails of any picture are sparse.
        let middle = &used[used.len() / 4..used.len() - used.len() / 4];
        4 * middle.len() as i32 <= 3 * (middle[middle.len() - 1] - middle[0] + 1)
    };
    // A few rows show that most pictures have no gaps.
    let sampled = used(61);
    if sampled.len() > 16 && !is_sparse(&sampled) {
        return Levels::default();
    }
    let used = used(1);
    Levels(if used.len() == 1 || is_sparse(&used) && 16 * used.len() <= samples { used } else { Vec::new() })
}

/// Whether patterns are worth a try: much is flat, or samples pair up with their neighbours in the last
/// guide, or else above, in no more ways than a palette has colours.
pub(super) fn may_be_screen_content(sheet: &Sheet, guides: &[&Sheet]) -> bool {
    let rows = (1..sheet.height).step_by(4);
    let flat_in_row = |y| {
        let neighbours =
            sheet.at(0, y, (-1, 0)).iter().zip(sheet.at(0, y, (-2, 0))).zip(sheet.at(0, y, NORTH));
        sheet
            .row(y)
            .iter()
            .zip(neighbours)
            .filter(|&(sample, ((a, b), c))| (sample == a) & (a == b) & (b == c))
            .count()
    };
    if 4 * rows.clone().map(flat_in_row).sum::<usize>() > rows.len() * sheet.width {
        return true;
    }
    let (partner, offset) = guides.last().map_or((sheet, NORTH), |&guide| (guide, (0, 0)));
    let mut colours = BTreeSet::new();
    let mut pairs = rows.flat_map(|y| sheet.row(y).iter().zip(partner.at(0, y, offset)));
    pairs.all(|pair| !colours.insert(pair) || colours.len() <= 256)
}

/// For each tile of the first channel, where it was in the previous frame.
pub(super) fn motion(part: &Part, sheet: &Sheet, previous: &Picture) -> Vec<Motion> {
    let (mut found, may_scroll) = ((0, 0), may_be_screen_content(sheet, &[]));
    let search = |(left, top): (usize, usize)| {
        let mut fetched = [0; TILE_WIDTH];
        let fetched = &mut fetched[..TILE_WIDTH.min(sheet.width - left)];
        let mut measure = |motion: Motion| {
            let mut distance = 0;
            for y in (top..sheet.height.min(top + TILE_HEIGHT)).step_by(4) {
                part.fetch(previous, 0, (left, y), motion, fetched);
                distance +=
                    fetched.iter().zip(&sheet.row(y)[left..]).map(|(a, b)| a.abs_diff(*b)).sum::<u32>();
            }
            (distance, motion)
        };
        let mut best = std::cmp::min_by_key(measure(found), measure((0, 0)), |&(distance, _)| distance);
        if may_scroll && best.0 > 0 {
            let nearest = scrolls(part, sheet, previous, (left, top))
                .take(16)
                .map(&mut measure)
                .min_by_key(|&(distance, _)| distance);
            best = nearest.filter(|nearest| nearest.0 < best.0).unwrap_or(best);
        }
        for stride in [8, 8, 4, 2, 1, 1] {
            let (x, y) = best.1;
            for motion in [(x + stride, y), (x - stride, y), (x, y + stride), (x, y - stride)] {
                if best.0 > 0 && motion.0.abs().max(motion.1.abs()) <= MOTION_LIMIT {
                    best = std::cmp::min_by_key(best, measure(motion), |&(distance, _)| distance);
                }
            }
        }
        found = best.1;
        found
    };
    sheet.tiles().map(search).collect()
}

/// The motions straight up, down or across, shortest first, that bring a tile's busiest few samples
/// exactly. Text gives a search no slope to follow.
fn scrolls(
    part: &Part,
    sheet: &Sheet,
    previous: &Picture,
    (left, top): (usize, usize),
) -> impl Iterator<Item = Motion> {
    const PROBE: usize = 16;
    const FARTHEST: i32 = 256;
    let probe = move |(x, y): (usize, usize)| &sheet.row(y)[x..sheet.width.min(x + PROBE)];
    let lefts = (left..sheet.width.min(left + TILE_WIDTH)).step_by(PROBE);
    let places = (top..sheet.height.min(top + TILE_HEIGHT)).flat_map(|y| lefts.clone().map(move |x| (x, y)));
    let changes = |&place: &(usize, usize)| probe(place).windows(2).filter(|pair| pair[0] != pair[1]).count();
    let place = places.max_by_key(changes).unwrap_or((left, top));
    (1..=FARTHEST).flat_map(|far| [(0, far), (0, -far), (far, 0), (-far, 0)]).filter(move |&motion| {
        let fetched = &mut [0; PROBE][..probe(place).len()];
        part.fetch(previous, 0, place, motion, fetched);
        fetched == probe(place)
    })
}
