//! What a look at a part's samples suggests: its levels, its motion, and whether it is a drawing.

use std::collections::BTreeSet;

use crate::Picture;
use crate::format::lossless::{
    Cut, Levels, MOTION_LIMIT, Motion, NORTH, Part, Sheet, Strength, TILE_HEIGHT, TILE_WIDTH,
};
use crate::picture::Geometry;

/// The size of slices for [`Cut::mixed`]. Nothing is matched across slices, so a drawing gets large ones. A
/// photograph is slow to code and has little to match, so it gets enough of them to keep cores busy.
pub(super) fn slice_size(geometry: Geometry, frame: &Picture, strength: Strength) -> usize {
    let (mut flat, mut all) = (0, 0);
    let cut = Cut::version_1(geometry);
    for part in (0..cut.slices()).flat_map(|slice| cut.parts(slice)) {
        let mut row = vec![0; part.size(0).0];
        for y in (0..part.size(0).1).step_by(16) {
            part.fetch(frame, 0, (0, y), (0, 0), &mut row);
            flat += row.chunks(16).filter(|gop| gop.iter().all(|&sample| sample == gop[0])).count();
            all += row.len().div_ceil(16);
        }
    }
    4 * usize::from(4 * flat > all) + 2 * usize::from(strength == Strength::Best)
}

/// The values in use, if they leave out a good share of their range and each is used often.
pub(super) fn levels(sheets: &[Sheet], peak: i32) -> Levels {
    let mut is_used = vec![false; peak as usize + 1];
    for sheet in sheets {
        (0..sheet.height).flat_map(|y| sheet.row(y)).for_each(|&sample| is_used[sample as usize] = true);
    }
    let used: Vec<i32> = (0..=peak).filter(|&level| is_used[level as usize]).collect();
    let samples: usize = sheets.iter().map(|sheet| sheet.width * sheet.height).sum();
    // The middle half, because the tails of any picture are sparse.
    let middle = &used[used.len() / 4..used.len() - used.len() / 4];
    let is_sparse = 4 * middle.len() as i32 <= 3 * (middle[middle.len() - 1] - middle[0] + 1);
    Levels(if used.len() == 1 || is_sparse && 16 * used.len() <= samples { used } else { Vec::new() })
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
