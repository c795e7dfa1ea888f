//! Which of a palette's levels each sample has, row after row.
//!
//! Flags say whether a sample is like one near neighbour, then the other, and then whether it has each of the
//! remaining colours. What is left is a level of the ramp, which is found by bisection.

use super::area::Area;
use super::block::Tree;
use super::contexts as context;
use super::palette::{Colour, MOST_COLOURS, Palette};
use super::syntax::ReconSamples;
use crate::entropy::coder::BinCoder;

/// Two rows above the block and two columns to its left hold indices too, and one to its right.
const BORDER: usize = 2;

/// Luma that differs only below this bit counts as alike.
const LUMA_SHIFT: u32 = 6;
const UNSEEN: u8 = u8::MAX;

/// The place of the level that is nearest to a colour, the first of equals.
#[inline]
pub(crate) fn nearest(levels: &[Colour], colour: Colour) -> u8 {
    let distances = levels.iter().zip(0..).map(|(&level, index)| (distance(level, colour), index));
    distances.min().map_or(0, |(_, index)| index)
}

/// Squared.
#[inline]
pub(crate) fn distance(a: Colour, b: Colour) -> i32 {
    (i32::from(a[0]) - i32::from(b[0])).pow(2) + (i32::from(a[1]) - i32::from(b[1])).pow(2)
}

/// 0, then one more for each doubling, up to `most`.
#[inline]
fn octave(size: u32, most: usize) -> usize {
    ((u32::BITS - size.leading_zeros()) as usize).min(most)
}

/// A reader returns the indices; the others code `given`.
#[inline(never)]
pub(super) fn code<C: BinCoder>(
    coder: &mut C,
    reconstructed: &ReconSamples,
    area: &Area,
    palette: &Palette,
    given: &[u8],
) -> Vec<u8> {
    coder.element("palette indices");
    let (levels, mut found) = (palette.levels(), vec![0; if C::READS { area.samples() } else { 0 }]);
    if levels.len() == 1 {
        return found;
    }
    let mut map = Map::new(reconstructed, area, &levels, palette.colours.all().len());
    for y in 0..area.height {
        for x in 0..area.width {
            let wanted = if C::READS { 0 } else { given[y * area.width + x] };
            let index = map.code(coder, x, y, wanted);
            if C::READS {
                found[y * area.width + x] = index;
            }
        }
    }
    found
}

/// The indices so far, within their border.
struct Map<'a> {
    reconstructed: &'a ReconSamples<'a>,
    area: &'a Area,
    levels: &'a [Colour],
    colours: usize,
    /// `2^16` over the range of luma.
    scale: i32,
    stride: usize,
    indices: Vec<u8>,
    /// How many samples have had each colour.
    uses: [u16; MOST_COLOURS],
    /// For chroma, the index that each luma last had.
    by_luma: [u8; 1 << (13 - LUMA_SHIFT)],
}

impl<'a> Map<'a> {
    /// The border is the level nearest to each decoded sample beside the block, or else the first.
    fn new(reconstructed: &'a ReconSamples, area: &'a Area, levels: &'a [Colour], colours: usize) -> Self {
        let (stride, lumas) = (area.width + BORDER + 1, levels.iter().map(|level| i32::from(level[0])));
        let scale = (1 << 16) / (1 + lumas.clone().max().unwrap_or(0) - lumas.min().unwrap_or(0));
        let (indices, uses, by_luma) = (vec![0; stride * (area.height + BORDER)], [0; _], [UNSEEN; _]);
        let mut map = Self { reconstructed, area, levels, colours, scale, stride, indices, uses, by_luma };
        let mut last = (levels[0], 0);
        let mut beside = |map: &mut Self, x: usize, y: usize| {
            let (x, y) = (x.min(reconstructed.size.0 - 1), y.min(reconstructed.size.1 - 1));
            let colour = reconstructed.colour(x, y);
            if colour != last.0 {
                last = (colour, nearest(levels, colour));
            }
            map.note_luma(x, y, last.1);
            last.1
        };
        for x in (0..=area.width + 1).filter(|&x| area.y > 0 && area.x + x > 0) {
            let index = beside(&mut map, area.x + x.min(area.width) - 1, area.y - 1);
            (map.indices[x + 1], map.indices[stride + x + 1]) = (index, index);
        }
        for y in (0..area.height).filter(|_| area.x > 0) {
            let index = beside(&mut map, area.x - 1, area.y + y);
            map.indices[(y + BORDER) * stride..][..BORDER].fill(index);
        }
        map
    }

    #[inline]
    fn luma_class(&self, x: usize, y: usize) -> usize {
        ((self.reconstructed.luma[y * self.reconstructed.stride + x] + 4096) as usize % 8192) >> LUMA_SHIFT
    }

    #[inline]
    fn note_luma(&mut self, x: usize, y: usize, index: u8) {
        if self.reconstructed.tree() == Tree::Chroma {
            self.by_luma[self.luma_class(x, y)] = index;
        }
    }

    #[inline(always)]
    fn code<C: BinCoder>(&mut self, coder: &mut C, x: usize, y: usize, wanted: u8) -> u8 {
        let (at, stride) = ((y + BORDER) * self.stride + x + BORDER, self.stride);
        let around = [1, stride, stride + 1, stride - 1, 2, 2 * stride].map(|back| self.indices[at - back]);
        let (x, y) = (self.area.x + x, self.area.y + y);
        // Most of a drawing is flat, and there the compiler can work the contexts out.
        let index = match around == [around[0]; 6] {
            true => self.ask(coder, [around[0]; 6], (x, y), wanted),
            false => self.ask(coder, around, (x, y), wanted),
        };
        // The last sample of a row also stands to its own right.
        (self.indices[at], self.indices[at + 1]) = (index, index);
        if let Some(uses) = self.uses.get_mut(usize::from(index)) {
            *uses += 1;
        }
        self.note_luma(x, y, index);
        index
    }

    /// `around` is west, north, north-west, north-east, and west and north again.
    #[inline(always)]
    fn ask<C: BinCoder>(&self, coder: &mut C, around: [u8; 6], (x, y): (usize, usize), wanted: u8) -> u8 {
        let [west, north, north_west, north_east, west_west, north_north] = around;
        let (tree, has_ramp) = (self.reconstructed.tree(), self.levels.len() > self.colours);
        let lumas = around.map(|index| i32::from(self.levels[usize::from(index)][0]));
        let alike = [west == north_west, north == north_west, north == north_east, west == west_west];
        let alike = alike
            .into_iter()
            .fold(usize::from(north == north_north), |bits, bit| 2 * bits + usize::from(bit));
        let kind = if tree == Tree::Chroma { 2 } else { usize::from(has_ramp) };
        let (size, plain) = (octave(self.levels.len() as u32 - 2, 5), usize::from(west == north));
        let mut is = std::convert::identity(
            #[inline(always)]
            |question: usize, candidate: u8| {
                let like =
                    around.into_iter().fold(0, |bits, index| 2 * bits + usize::from(index == candidate));
                let (candidate, asked) = (usize::from(candidate), wanted == candidate);
                let role = if candidate < self.colours { candidate.min(2) } else { 3 };
                let guide = if tree == Tree::Luma {
                    let off =
                        |expected: i32| (i32::from(self.levels[candidate][0]) - expected).abs() * self.scale;
                    let sizes = [lumas[0] + lumas[1] - lumas[2], lumas[3]].map(|luma| off(luma) as u32 >> 11);
                    context::INDEX_BY_SLOPE.at([question, octave(sizes[0], 6), octave(sizes[1], 6), role / 3])
                } else {
                    let own = self.luma_class(x, y);
                    let differs =
                        |x: usize, y: usize| octave(self.luma_class(x, y).abs_diff(own) as u32 / 2, 3);
                    let (left, above) = (differs(x.saturating_sub(1), y), differs(x, y.saturating_sub(1)));
                    let seen = self.by_luma[own];
                    let seen =
                        if seen == UNSEEN { 0 } else { 1 + usize::from(usize::from(seen) == candidate) };
                    context::INDEX_BY_LUMA.at([question, like >> 4, seen, left, above])
                };
                let used = if role == 3 { 7 } else { octave(self.uses[candidate].into(), 6) };
                let contexts = [
                    context::INDEX_BY_LIKE.at([kind, question, like, role / 3]),
                    context::INDEX_BY_ALIKE.at([kind, question, alike, plain]),
                    context::INDEX_BY_USE.at([question, size, role, used]),
                    guide,
                ];
                coder.decision(contexts, asked)
            },
        );
        let (first, second) = if north == north_west { (west, north) } else { (north, west) };
        if is(0, first) {
            return first;
        }
        let mut left = self.levels.len() - 1;
        let others = (0..self.colours as u8).filter(|&other| other != first && other != second);
        for (question, candidate) in
            (second != first).then_some((1, second)).into_iter().chain(others.map(|other| (2, other)))
        {
            if left == 1 || is(question, candidate) {
                return candidate;
            }
            left -= 1;
        }
        self.halve(coder, lumas, wanted)
    }

    /// A level of the ramp, given the lumas around.
    fn halve<C: BinCoder>(&self, coder: &mut C, lumas: [i32; 6], wanted: u8) -> u8 {
        let [west, north, north_west, north_east, west_west, north_north] = lumas;
        let (mut low, mut high, mut depth) = (self.colours, self.levels.len() - 1, 0);
        while low < high {
            let middle = low.midpoint(high);
            let border = i32::from(self.levels[middle][0].midpoint(self.levels[middle + 1][0]));
            // How far the border lies from a guess: four sizes each way.
            let side = |guess: i32| {
                let size = octave(((guess - border).abs() * self.scale) as u32 >> 12, 3);
                if guess > border { 4 + size } else { 3 - size }
            };
            let contexts = [
                context::RAMP_BY_NEAREST.at([depth, side(west), side(north)]),
                context::RAMP_BY_CORNERS.at([depth, side(west + north - north_west), side(north_east)]),
                context::RAMP_BY_TREND.at([depth, side(2 * west - west_west), side(2 * north - north_north)]),
            ];
            if coder.decision(contexts, usize::from(wanted) > middle) {
                low = middle + 1;
            } else {
                high = middle;
            }
            depth = 3.min(depth + 1);
        }
        low as u8
    }
}
