//! A matrix as its integers, with the tool `compact matrices`.
//!
//! Of a row that is even or odd about its middle, only the first half travels. Where few magnitudes occur, as in
//! trigonometric and integer matrices, they are listed once and each entry is a position in that list.

use bitvec::bitarr;

use crate::Result;
use crate::entropy::fields::{FieldReader, FieldWriter};
use crate::error::damaged;
use crate::matrix::FixedPoint;

const MAGNITUDE_BITS: usize = 15;

/// What a row's first half is multiplied by to give its second, by the number that stands for it.
const MIRRORS: [Option<i16>; 3] = [None, Some(1), Some(-1)];

pub(super) fn write(matrix: &FixedPoint, fields: &mut FieldWriter) {
    let rows = || {
        matrix.entries.chunks_exact(matrix.size).map(|row| {
            let mirrors = |sign: i16| row.iter().zip(row.iter().rev()).all(|(&a, &b)| a == sign * b);
            let kind = MIRRORS.iter().position(|sign| sign.is_some_and(mirrors)).unwrap_or(0);
            (kind, &row[..stored(row.len(), MIRRORS[kind])])
        })
    };
    let mut occurs = bitarr![0; 1 << MAGNITUDE_BITS];
    let entries = rows().flat_map(|(_, row)| row);
    let count = entries.inspect(|entry| occurs.set(entry.unsigned_abs().into(), true)).count();
    let mut listed: Vec<u16> = occurs.iter_ones().map(|magnitude| magnitude as u16).collect();
    if listed.len() * MAGNITUDE_BITS + count * width(&listed) >= count * MAGNITUDE_BITS {
        listed.clear();
    }
    fields.bits(matrix.shift as usize, 4);
    fields.small(listed.len());
    listed.iter().for_each(|&magnitude| fields.bits(magnitude.into(), MAGNITUDE_BITS));
    for (kind, row) in rows() {
        fields.bits(kind, 2);
        for entry in row {
            let magnitude = entry.unsigned_abs();
            fields.bits(listed.binary_search(&magnitude).unwrap_or(magnitude.into()), width(&listed));
            fields.flag(*entry < 0);
        }
    }
}

pub(super) fn read(fields: &mut FieldReader, size: usize) -> Result<FixedPoint> {
    let invalid = || damaged("a matrix is invalid");
    let shift = fields.bits(4)? as u32;
    let count = Some(fields.small()?).filter(|&count| count <= size * size).ok_or_else(invalid)?;
    let listed = (0..count).map(|_| Ok(fields.bits(MAGNITUDE_BITS)? as u16)).collect::<Result<Vec<_>>>()?;
    let mut entries = vec![0; size * size];
    for row in entries.chunks_exact_mut(size) {
        let mirror = *MIRRORS.get(fields.bits(2)?).ok_or_else(invalid)?;
        for column in 0..stored(size, mirror) {
            let code = fields.bits(width(&listed))?;
            let magnitude = if count == 0 { code as u16 } else { *listed.get(code).ok_or_else(invalid)? };
            let entry = if fields.flag()? { -magnitude.cast_signed() } else { magnitude.cast_signed() };
            if let Some(sign) = mirror {
                row[size - 1 - column] = sign * entry;
            }
            row[column] = entry;
        }
    }
    Ok(FixedPoint { size, shift, entries })
}

/// How many of a row's entries travel.
fn stored(size: usize, mirror: Option<i16>) -> usize {
    if mirror.is_some() { size.div_ceil(2) } else { size }
}

/// The bits of a position in the list or, if it is empty, of a magnitude.
fn width(listed: &[u16]) -> usize {
    if listed.is_empty() { MAGNITUDE_BITS } else { listed.len().next_power_of_two().ilog2() as usize }
}
