//! A frame's motion vectors: one for each 16 x 16 pixels, as its difference from the one to its
//! left or, at the start of a row, from the one above.

use super::blocks::BLOCK_CONTEXTS;
use super::section::Part;
use super::skips::Skips;
use super::tokens::Tokens;
use crate::Result;
use crate::error::damaged;
use crate::picture::Geometry;

/// The side, in pixels, of the area that one vector moves.
pub(crate) const AREA: usize = 16;

/// The largest magnitude of a vector's component.
pub(crate) const REACH: i32 = 1023;

const CONTEXT: usize = BLOCK_CONTEXTS;
const AFTER_SKIP: usize = BLOCK_CONTEXTS + 1;

/// Where an area comes from in the frame before, in quarters of a pixel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Vector {
    pub x: i32,
    pub y: i32,
}

/// The vectors of a frame, row after row.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub columns: usize,
    pub vectors: Vec<Vector>,
}

impl Field {
    /// Without motion.
    pub fn still(geometry: &Geometry) -> Self {
        let columns = geometry.width.div_ceil(AREA);
        Self { columns, vectors: vec![Vector::default(); columns * geometry.height.div_ceil(AREA)] }
    }

    /// The count of each pair is the difference across, in the order 0, 1, -1, 2, -2 ...
    pub fn write(&self) -> Tokens {
        let (mut all, mut above) = (Tokens::default(), Vector::default());
        for row in self.vectors.chunks_exact(self.columns) {
            let mut tokens = all.writer(row.len());
            let (mut skips, mut before) = (Skips::new(AFTER_SKIP), above);
            for &vector in row {
                let folded = 2 * vector.x.abs_diff(before.x) - u32::from(vector.x > before.x);
                skips.write(&mut tokens, CONTEXT, folded, vector.y - before.y);
                before = vector;
            }
            skips.finish(&mut tokens);
            above = row[0];
        }
        all
    }

    pub fn read(part: &mut Part, geometry: &Geometry) -> Result<Self> {
        let invalid = || damaged("a motion vector is invalid");
        let (mut field, mut above) = (Self::still(geometry), Vector::default());
        for row in field.vectors.chunks_exact_mut(field.columns) {
            let (mut skips, mut vector) = (Skips::new(AFTER_SKIP), above);
            for slot in row.iter_mut() {
                let (folded, down) =
                    skips.read(&mut part.reader, &part.codes, CONTEXT).ok_or_else(invalid)?;
                let across = folded.div_ceil(2) as i32 * if folded % 2 == 1 { 1 } else { -1 };
                vector = Vector { x: vector.x + across, y: vector.y + down };
                if vector.x.abs().max(vector.y.abs()) > REACH || part.reader.is_past_end() {
                    return Err(invalid());
                }
                *slot = vector;
            }
            above = row[0];
        }
        Ok(field)
    }
}
