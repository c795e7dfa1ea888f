//! The blocks of a strip.
//!
//! A block starts with a *head*: the number of its other levels that are not zero, and its first
//! level less a prediction. Each of those others follows in scan order, with the number of zeros
//! before it. A head's context is how busy the blocks to the left and above were; a level's is how
//! many levels are still to come.

use super::grid::Grid;
use super::scan::Scan;
use super::section::Part;
use super::symbols::{Skips, Symbol, Tokens};
use crate::Result;
use crate::format::damaged;

/// Luma and chroma each have a context for heads after a skip, and then this many classes of head
/// and one fewer of level.
const CLASSES: usize = 12;

/// The first context that blocks do not use.
pub(super) const BLOCK_CONTEXTS: usize = 4 * CLASSES;

/// The smallest count of each class.
const CLASS_STARTS: [u8; CLASSES] = [0, 1, 2, 3, 4, 6, 8, 12, 18, 28, 48, 128];

#[inline(always)]
fn class(count: u32) -> usize {
    const TABLE: [u8; 129] = {
        let (mut table, mut count, mut class) = ([0; 129], 0, 0);
        while count < table.len() {
            class += (class + 1 < CLASSES && count == CLASS_STARTS[class + 1] as usize) as usize;
            table[count] = class as u8;
            count += 1;
        }
        table
    };
    TABLE[(count as usize).min(TABLE.len() - 1)].into()
}

/// What later blocks need to know of a block.
#[derive(Clone, Copy, Default)]
struct Cell {
    first_level: i32,
    count: u32,
}

/// The last strip of one plane of a band.
pub(crate) struct Neighbours {
    cells: Vec<Cell>,
    first_context: usize,
    key: bool,
    started: bool,
}

impl Neighbours {
    /// For each plane, at the top of a band.
    pub fn new(grid: &Grid, key: bool) -> Vec<Self> {
        let plane = |plane: usize| Self {
            cells: vec![Cell::default(); grid.blocks(plane)],
            first_context: 2 * CLASSES * plane.min(1),
            key,
            started: false,
        };
        (0..grid.geometry.planes()).map(plane).collect()
    }
}

/// The way along a strip. A missing neighbour is replaced by the other one.
struct Walk<'a> {
    cells: &'a mut [Cell],
    block: usize,
    left: Cell,
    corner: i32,
    first_context: usize,
    key: bool,
    has_above: bool,
    skips: Skips,
}

impl<'a> Walk<'a> {
    #[inline(always)]
    fn new(neighbours: &'a mut Neighbours) -> Self {
        let has_above = std::mem::replace(&mut neighbours.started, true);
        let Neighbours { ref mut cells, first_context, key, .. } = *neighbours;
        let (left, skips) = (cells[0], Skips::new(first_context));
        Self { cells, block: 0, left, corner: left.first_level, first_context, key, has_above, skips }
    }

    #[inline(always)]
    fn above(&self) -> Cell {
        if self.has_above { self.cells[self.block] } else { self.left }
    }

    /// The plane through the three neighbours, kept between left and above.
    #[inline(always)]
    fn prediction(&self) -> i32 {
        let (left, above) = (self.left.first_level, self.above().first_level);
        let plane = left.wrapping_add(above).wrapping_sub(self.corner);
        if self.key { plane.max(left.min(above)).min(left.max(above)) } else { 0 }
    }

    #[inline(always)]
    fn head_context(&self) -> usize {
        self.first_context + 1 + class(self.left.count + self.above().count)
    }

    #[inline(always)]
    fn level_context(&self, remaining: u32) -> usize {
        self.first_context + CLASSES + class(remaining)
    }

    #[inline(always)]
    fn advance(&mut self, cell: Cell) {
        self.corner = self.above().first_level;
        (self.left, self.cells[self.block]) = (cell, cell);
        self.block += 1;
    }
}

/// Takes a strip's blocks in order: for each, the head and then as many levels as it announced.
pub(crate) struct StripWriter<'a> {
    walk: Walk<'a>,
    tokens: &'a mut Tokens,
    remaining: u32,
}

impl<'a> StripWriter<'a> {
    #[inline(always)]
    pub fn new(neighbours: &'a mut Neighbours, tokens: &'a mut Tokens) -> Self {
        Self { walk: Walk::new(neighbours), tokens, remaining: 0 }
    }

    /// The first level that costs the next block least.
    #[inline(always)]
    pub fn prediction(&self) -> i32 {
        self.walk.prediction()
    }

    #[inline(always)]
    pub fn head(&mut self, first_level: i32, count: u32) {
        let (context, difference) = (self.walk.head_context(), first_level - self.prediction());
        self.walk.skips.write(self.tokens, context, count, difference);
        self.walk.advance(Cell { first_level, count });
        self.remaining = count;
    }

    #[inline(always)]
    pub fn level(&mut self, zeros: u32, level: i32) {
        self.tokens.pair(self.walk.level_context(self.remaining), zeros, level);
        self.remaining -= 1;
    }

    #[inline(always)]
    pub fn finish(self) {
        self.walk.skips.finish(self.tokens);
    }
}

/// Puts a strip's coefficients into `strip`, which holds zeros. Returns the bits of its heads.
#[inline(always)]
pub(crate) fn read_strip(
    part: &mut Part,
    neighbours: &mut Neighbours,
    scan: &Scan,
    size: usize,
    strip: &mut [i16],
) -> Result<usize> {
    let invalid = || damaged("a block is invalid");
    let (mut reader, mut walk, mut head_bits) = (part.reader, Walk::new(neighbours), 0);
    for x in (0..walk.cells.len()).map(|block| block * size) {
        let (start, context) = (reader.position(), walk.head_context());
        let (count, difference) = walk.skips.read(&mut reader, &part.codes, context).ok_or_else(invalid)?;
        head_bits += reader.position() - start;
        let first_level = walk.prediction().wrapping_add(difference);
        walk.advance(Cell { first_level, count });
        let block = &mut strip[x..];
        block[0] = scan.dequantise(scan.positions[0], first_level);
        let mut index = 0;
        for remaining in (1..count + 1).rev() {
            let symbol = Symbol::read(&mut reader, part.codes[walk.level_context(remaining)]);
            index += symbol.count() as usize + 1;
            let (&position, level) = (scan.positions.get(index).ok_or_else(invalid)?, symbol.value());
            if level == 0 {
                return Err(invalid());
            }
            block[position.offset as usize] = scan.dequantise(position, level);
        }
    }
    part.reader = reader;
    if reader.is_past_end() { Err(damaged("a band is cut short")) } else { Ok(head_bits) }
}
