//! A section's prefix codes: which contexts share one, and the lengths of its words.

use std::sync::OnceLock;

use super::symbols::{ALPHABET, COLUMNS, CONTEXTS, Code, ROWS};
use crate::Result;
use crate::entropy::fields::{FieldReader, FieldWriter};
use crate::entropy::prefix;
use crate::error::damaged;

/// About what a symbol costs in a code's description, and what a code costs beside its symbols.
const BITS_PER_SYMBOL: u64 = 4;
const BITS_PER_CODE: u64 = 24;

/// A code, and the number of consecutive contexts that use it.
pub(super) struct SharedCode {
    pub lengths: Vec<u8>,
    pub contexts: usize,
    counts: Vec<u32>,
    bits: u64,
}

impl SharedCode {
    fn new(counts: Vec<u32>, contexts: usize) -> Self {
        let lengths = prefix::lengths(&counts);
        let present = counts.iter().zip(&lengths).filter(|&(&count, _)| count > 0);
        let bits: u64 =
            present.map(|(&count, &length)| u64::from(count) * u64::from(length) + BITS_PER_SYMBOL).sum();
        Self { lengths, contexts, counts, bits: BITS_PER_CODE + bits }
    }
}

/// Codes for the counts of every context. A context joins the one before it where that is shorter
/// than a code of its own, so a small picture has few codes.
pub(super) fn fit(counts: &[[u32; ALPHABET]]) -> Vec<SharedCode> {
    let mut codes: Vec<SharedCode> = Vec::new();
    for counts in counts {
        let Some(last) = codes.last_mut() else {
            codes.push(SharedCode::new(counts.to_vec(), 1));
            continue;
        };
        if *counts == [0; ALPHABET] {
            last.contexts += 1;
            continue;
        }
        let alone = SharedCode::new(counts.to_vec(), 1);
        let joined =
            SharedCode::new(last.counts.iter().zip(counts).map(|(a, b)| a + b).collect(), last.contexts + 1);
        if joined.bits <= last.bits + alone.bits { *last = joined } else { codes.push(alone) }
    }
    codes
}

pub(super) fn write(codes: &[SharedCode], fields: &mut FieldWriter) {
    for code in codes {
        fields.small(code.contexts - 1);
        write_lengths(&code.lengths, fields);
    }
}

/// A code as it was read. Its tables are left to the first thread that needs them.
pub(super) struct StoredCode {
    lengths: Vec<u8>,
    pub contexts: usize,
    tables: OnceLock<Box<Code>>,
}

impl StoredCode {
    pub fn get(&self) -> &Code {
        self.tables.get_or_init(|| Box::new(Code::new(&self.lengths)))
    }
}

pub(super) fn read(fields: &mut FieldReader) -> Result<Vec<StoredCode>> {
    let (mut codes, mut covered) = (Vec::new(), 0);
    while covered < CONTEXTS {
        let contexts = fields.small()? + 1;
        codes.push(StoredCode { lengths: read_lengths(fields)?, contexts, tables: OnceLock::new() });
        covered += contexts;
    }
    if covered > CONTEXTS { Err(damaged("there are too many codes")) } else { Ok(codes) }
}

/// Row by row, each length as its difference from the one before it, or for the first of a row
/// from the first of the row before. An absent symbol counts as one longer than the longest.
fn write_lengths(lengths: &[u8], fields: &mut FieldWriter) {
    let used = |lengths: &[u8]| lengths.iter().rposition(|&length| length > 0).map_or(0, |last| last + 1);
    let longest = lengths.iter().copied().max().unwrap_or(0);
    let rows = lengths[..used(lengths)].chunks(COLUMNS);
    fields.bits(longest.into(), 4);
    fields.small(rows.len());
    let mut first = 0;
    for row in rows {
        fields.small(used(row));
        let mut previous = first;
        for (column, &length) in row[..used(row)].iter().enumerate() {
            let length = i32::from(if length == 0 { longest + 1 } else { length });
            fields.signed(length - previous);
            previous = length;
            first = if column == 0 { length } else { first };
        }
    }
}

fn read_lengths(fields: &mut FieldReader) -> Result<Vec<u8>> {
    let invalid = || damaged("a prefix code is invalid");
    let longest = fields.bits(4)? as i32;
    let rows = Some(fields.small()?).filter(|&rows| rows <= ROWS).ok_or_else(invalid)?;
    let mut lengths = vec![0; rows * COLUMNS];
    let mut first = 0;
    for row in lengths.chunks_exact_mut(COLUMNS) {
        let mut length = first;
        for (column, slot) in row.get_mut(..fields.small()?).ok_or_else(invalid)?.iter_mut().enumerate() {
            length += fields.signed()?;
            if !(1..=longest + 1).contains(&length) {
                return Err(invalid());
            }
            *slot = if length > longest { 0 } else { length as u8 };
            first = if column == 0 { length } else { first };
        }
    }
    if prefix::is_possible(&lengths) { Ok(lengths) } else { Err(invalid()) }
}
