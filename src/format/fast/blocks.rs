//! The blocks of a strip.
//!
//! First comes each block's *head*: the number of its other levels that are not zero, and its first
//! level less a prediction. Then come those others, block by block in scan order, each with the
//! number of zeros before it. A head's context is how busy the blocks to the left and above were;
//! a level's is how many levels its block still has to come.

use std::hint::select_unpredictable;

use super::grid::Grid;
use super::scan::Scan;
use super::section::Part;
use super::skips::Skips;
use super::tokens::{TokenWriter, Tokens};
use crate::Result;
use crate::error::damaged;

/// Luma and chroma each have a context for heads after a skip, and then this many classes of head
/// and one fewer of level.
const CLASSES: usize = 12;

/// The first context that blocks do not use.
pub(super) const BLOCK_CONTEXTS: usize = 4 * CLASSES;

/// The smallest count of each class.
const CLASS_STARTS: [u8; CLASSES] = [0, 1, 2, 3, 4, 6, 8, 12, 18, 28, 48, 128];

const CLASS_OF: [u8; 129] = {
    let (mut table, mut count, mut class) = ([0; 129], 0, 0);
    while count < table.len() {
        class += (class + 1 < CLASSES && count == CLASS_STARTS[class + 1] as usize) as usize;
        table[count] = class as u8;
        count += 1;
    }
    table
};

#[inline(always)]
fn class(count: u32) -> usize {
    CLASS_OF[(count as usize).min(CLASS_OF.len() - 1)].into()
}

/// What later blocks need to know of a block.
#[derive(Clone, Copy, Default)]
struct Cell {
    first_level: i32,
    count: u32,
}

/// A level that has just been read, for whoever traces blocks.
pub(crate) struct Read {
    /// Its block's first column.
    pub left: usize,
    /// Its place in the scan.
    pub index: usize,
    pub value: i32,
    /// The bits of the part that have been read with it.
    pub end: usize,
}

/// A block in one word. From the lowest bit: how many levels it has to come (16), its scale (8), and its place in the strip.
type Pending = u64;

/// The blocks of one plane of a slice, a strip at a time.
pub(crate) struct Blocks {
    /// The last strip.
    cells: Vec<Cell>,
    size: usize,
    first_context: usize,
    key: bool,
    started: bool,
    /// For a reader, the blocks of the strip that have levels to come.
    queue: Vec<Pending>,
}

impl Blocks {
    /// For each plane, at the top of a slice.
    pub fn new(grid: &Grid, key: bool) -> Vec<Self> {
        let plane = |plane: usize| Self {
            cells: vec![Cell::default(); grid.blocks(plane)],
            size: grid.size,
            first_context: 2 * CLASSES * plane.min(1),
            key,
            started: false,
            queue: Vec::new(),
        };
        (0..grid.geometry.planes()).map(plane).collect()
    }

    /// Starts a strip. `head` gives a block's first level and count, from its number and the first
    /// level that would cost least. The levels go to the writer that is returned.
    #[inline(always)]
    pub fn write_heads<'a>(
        &mut self,
        tokens: &'a mut Tokens,
        mut head: impl FnMut(usize, i32) -> (i32, u32),
    ) -> LevelWriter<'a> {
        let (mut writer, mut skips, mut levels) =
            (tokens.writer(self.cells.len()), Skips::new(self.first_context), 0);
        self.walk(
            #[inline(always)]
            |block, context, prediction| {
                let (first_level, count) = head(block, prediction);
                skips.write(&mut writer, context, count, first_level - prediction);
                levels += count as usize;
                Some(Cell { first_level, count })
            },
        );
        skips.finish(&mut writer);
        drop(writer);
        LevelWriter { tokens: tokens.writer(levels), first_context: self.first_context + CLASSES }
    }

    /// Puts a strip's first coefficients into `strip`, which holds zeros.
    #[inline(always)]
    pub fn read_heads(
        &mut self,
        part: &mut Part,
        scan: &Scan,
        strip: &mut [i16],
        mut note: impl FnMut(Read),
    ) -> Result<()> {
        let (mut reader, mut skips, size) = (part.reader, Skips::new(self.first_context), self.size);
        let (first, shift) = (scan.positions[0], scan.shift);
        let outcome = self.walk(
            #[inline(always)]
            |block, context, prediction| {
                let (count, difference) = skips.read(&mut reader, &part.codes, context)?;
                let first_level = prediction.wrapping_add(difference);
                strip[block * size] = first.dequantise(first_level, shift);
                note(Read { left: block * size, index: 0, value: first_level, end: reader.position() });
                Some(Cell { first_level, count })
            },
        );
        part.reader = reader;
        outcome.ok_or_else(|| damaged("the head of a block is invalid"))
    }

    /// Puts the strip's other coefficients there. `scale` gives what a block's steps are multiplied by,
    /// with `scale_bits` of fraction.
    #[inline(always)]
    pub fn read_levels(
        &mut self,
        part: &mut Part,
        scan: &Scan,
        (scale, scale_bits): (impl Fn(usize) -> u8, u32),
        strip: &mut [i16],
        mut note: impl FnMut(Read),
    ) -> Result<()> {
        let invalid = || damaged("a block is invalid");
        let (mut reader, positions, shift) =
            (part.reader, scan.positions.as_slice(), scan.shift + scale_bits);
        let codes = &part.codes[self.first_context + CLASSES..][..CLASSES];
        let codes: [_; CLASS_OF.len()] = std::array::from_fn(|count| codes[class(count as u32)]);
        self.queue.resize(self.cells.len() + 1, 0);
        let (mut queued, mut levels) = (0, 0);
        for (block, cell) in self.cells.iter().enumerate() {
            self.queue[queued] =
                ((block * self.size) as u64) << 24 | u64::from(scale(block)) << 16 | u64::from(cell.count);
            (queued, levels) = (queued + usize::from(cell.count > 0), levels + cell.count as usize);
        }
        // One loop serves all blocks, since the CPU could not guess where each one ends.
        let (queue, mut next, mut index, mut bits) = (&self.queue[..], 1, 0, reader.peek());
        let mut block = queue[0];
        for _ in 0..levels {
            let code = codes[usize::from(block as u16).min(codes.len() - 1)];
            let (zeros, level) = code.read_nonzero(&mut reader, &mut bits).ok_or_else(invalid)?;
            index += zeros as usize + 1;
            let position = positions.get(index).ok_or_else(invalid)?;
            strip[(block >> 24) as usize + position.offset as usize] =
                position.dequantise(level * i32::from((block >> 16) as u8), shift);
            note(Read { left: (block >> 24) as usize, index, value: level, end: reader.position() });
            let is_last = block as u16 == 1;
            block = select_unpredictable(is_last, queue[next], block - 1);
            (index, next) = (select_unpredictable(is_last, 0, index), next + usize::from(is_last));
        }
        part.reader = reader;
        if reader.is_past_end() { Err(damaged("a slice is cut short")) } else { Ok(()) }
    }

    /// For each block of the last strip, whether any of its levels is not zero.
    pub fn have_levels(&self) -> impl Iterator<Item = bool> {
        self.cells.iter().map(|cell| cell.first_level != 0 || cell.count > 0)
    }

    /// Asks `visit` for each block of the next strip, given its number, its head's context, and the
    /// prediction of its first level. A missing neighbour is replaced by the other one.
    #[inline(always)]
    fn walk(&mut self, mut visit: impl FnMut(usize, usize, i32) -> Option<Cell>) -> Option<()> {
        let has_above = std::mem::replace(&mut self.started, true);
        let (first_context, kept) = (self.first_context + 1, -i32::from(self.key));
        let mut left = self.cells[0];
        let mut corner = left.first_level;
        for (block, cell) in self.cells.iter_mut().enumerate() {
            let above = if has_above { *cell } else { left };
            let prediction = predict(left.first_level, above.first_level, corner) & kept;
            left = visit(block, first_context + class(left.count + above.count), prediction)?;
            (*cell, corner) = (left, above.first_level);
        }
        Some(())
    }
}

/// The plane through the three neighbours, kept between left and above.
#[inline(always)]
fn predict(left: i32, above: i32, corner: i32) -> i32 {
    left.wrapping_add(above).wrapping_sub(corner).max(left.min(above)).min(left.max(above))
}

/// Takes the levels that a strip's heads announced.
pub(crate) struct LevelWriter<'a> {
    tokens: TokenWriter<'a>,
    first_context: usize,
}

impl LevelWriter<'_> {
    /// The extra bits of a signed level below this, and of up to 63 zeros, fit one token.
    pub const SHORT: u32 = 1 << 13;

    /// `remaining` counts this level and the later ones of its block.
    #[inline(always)]
    pub fn write(&mut self, remaining: u32, zeros: u32, magnitude: u32, negative: bool) {
        self.tokens.pair(self.first_context + class(remaining), zeros, magnitude, negative);
    }

    /// All `count` levels of a block of 8 x 8 at once. Each is twice its magnitude, plus one if it is negative, and is
    /// [short](Self::SHORT). There are 16 at least, so that the room for their tokens holds whole vectors.
    #[inline(always)]
    pub fn write_all(&mut self, zeros: &[u32; 64], levels: &[u32; 64], count: usize) {
        const LANES: usize = 16;
        static FALLING: [u32; 64 + LANES] = {
            let (mut classes, mut at) = ([0; _], 0);
            while at < 64 {
                classes[at] = CLASS_OF[64 - at] as u32;
                at += 1;
            }
            classes
        };
        let vectors = zeros.as_chunks::<LANES>().0.iter().zip(levels.as_chunks().0);
        for ((&zeros, &levels), remaining) in vectors.zip((1..=count).rev().step_by(LANES)) {
            let mut contexts = [self.first_context as u32; LANES];
            contexts
                .iter_mut()
                .zip(&FALLING[64 - remaining..][..LANES])
                .for_each(|(sum, class)| *sum += class);
            self.tokens.short_pairs([contexts, zeros, levels], remaining.min(LANES));
        }
    }
}
