//! A delta QP for each block: a line before each strip of luma, which the chroma after it follows.

use super::blocks::BLOCK_CONTEXTS;
use super::grid::Grid;
use super::section::Part;
use super::skips::Skips;
use super::tokens::Tokens;
use crate::Result;
use crate::error::damaged;

/// What each delta QP multiplies the steps of a block by, but for its first level's. They are a third of an octave
/// apart, with [`SCALE_BITS`] of fraction.
pub(crate) const SCALES: [u8; 8] = [16, 20, 25, 32, 40, 50, 64, 80];
pub(crate) const SCALE_BITS: u32 = 4;

/// Key frames have no vectors, whose contexts these are.
const CONTEXT: usize = BLOCK_CONTEXTS;
const AFTER_SKIP: usize = BLOCK_CONTEXTS + 1;

/// The delta QPs of the last strip of luma in a slice.
pub(crate) struct BlockSteps {
    delta_qps: Vec<u8>,
    /// How many times chroma is halved across.
    halved: usize,
}

impl BlockSteps {
    /// Every delta QP is 0, and stays so without the tool.
    pub fn new(grid: &Grid) -> Self {
        Self { delta_qps: vec![0; grid.blocks(0)], halved: grid.geometry.shift(1).0 }
    }

    /// The delta QP of a block in a plane. Chroma's is half that of its first luma block.
    #[inline(always)]
    pub fn delta_qp(&self, plane: usize, block: usize) -> usize {
        let delta_qp =
            if plane == 0 { self.delta_qps[block] } else { self.delta_qps[block << self.halved] / 2 };
        usize::from(delta_qp) % SCALES.len()
    }

    /// `choose` gives a block's delta QP, from its number and the one that would cost least.
    #[inline(always)]
    pub fn write(&mut self, tokens: &mut Tokens, mut choose: impl FnMut(usize, u8) -> u8) {
        let (mut writer, mut skips) = (tokens.writer(self.delta_qps.len()), Skips::new(AFTER_SKIP));
        let (mut left, mut corner) = (self.delta_qps[0], self.delta_qps[0]);
        for (block, above) in self.delta_qps.iter_mut().enumerate() {
            let expected = predict(left, *above, corner);
            left = choose(block, expected);
            skips.write(&mut writer, CONTEXT, 0, i32::from(left) - i32::from(expected));
            corner = std::mem::replace(above, left);
        }
        skips.finish(&mut writer);
    }

    /// `note` is told the bits of the part that have been read, after each block.
    #[inline(always)]
    pub fn read(&mut self, part: &mut Part, mut note: impl FnMut(usize)) -> Result<()> {
        let invalid = || damaged("the step of a block is invalid");
        let (mut reader, mut skips) = (part.reader, Skips::new(AFTER_SKIP));
        let (mut left, mut corner) = (self.delta_qps[0], self.delta_qps[0]);
        for above in &mut self.delta_qps {
            let (count, change) = skips.read(&mut reader, &part.codes, CONTEXT).ok_or_else(invalid)?;
            let delta_qp = i32::from(predict(left, *above, corner)) + change;
            if count != 0 || delta_qp as usize >= SCALES.len() {
                return Err(invalid());
            }
            note(reader.position());
            left = delta_qp as u8;
            corner = std::mem::replace(above, left);
        }
        part.reader = reader;
        Ok(())
    }
}

/// The plane through the three neighbours, kept between left and above.
#[inline(always)]
fn predict(left: u8, above: u8, corner: u8) -> u8 {
    (left + above).saturating_sub(corner).max(left.min(above)).min(left.max(above))
}
