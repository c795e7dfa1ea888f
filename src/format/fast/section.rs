//! A section: prefix codes, the lengths of the parts that use them, and those parts.

use super::codes;
use super::symbols::{ALPHABET, CONTEXTS, Code, extra_bits};
use super::tokens::{TOKEN_EXTRA_BITS, Tokens};
use crate::Result;
use crate::dsp::cpu::{Cpu, on_cpu};
use crate::entropy::bits::{BitReader, BitWriter};
use crate::entropy::fields::{FieldReader, FieldWriter};
use crate::entropy::prefix;
use crate::error::damaged;
use crate::tasks;

/// The slices in each section of a key frame. A predicted GOP is one section.
pub(crate) const KEY_SLICES: usize = 8;

/// Codes the parts with codes that are made for them. The section is the pieces, one after another.
pub(crate) fn write(cpu: Cpu, parts: &[Tokens]) -> Vec<Vec<u8>> {
    let mut counts = vec![0; (CONTEXTS + 1) * ALPHABET];
    for part in parts {
        // Neighbours often share a count and would wait for each other, so four stretches take turns.
        let (tokens, quarter) = (part.as_slice(), part.as_slice().len() / 4);
        let mut count = |token: &u32| counts[(token >> TOKEN_EXTRA_BITS) as usize] += 1;
        let [a, b, c, d] = [0, 1, 2, 3].map(|stretch| &tokens[stretch * quarter..][..quarter]);
        for (((a, b), c), d) in a.iter().zip(b).zip(c).zip(d) {
            [a, b, c, d].into_iter().for_each(&mut count);
        }
        tokens[4 * quarter..].iter().for_each(count);
    }
    let codes = codes::fit(&counts.as_chunks().0[..CONTEXTS]);
    let words = word_table(&codes, counts);
    let mut parts: Vec<Vec<u8>> = tasks::map(parts, |part| on_cpu!(cpu, write_part(part.as_slice(), &words)));

    let mut fields = FieldWriter::default();
    codes::write(&codes, &mut fields);
    parts.iter().for_each(|part| fields.number(part.len()));
    parts.insert(0, fields.finish());
    parts
}

/// For each token, from the lowest bit: the length of its word (8), that with the extra bits that
/// the token holds (8), and the word (16). It takes over the memory of the counts.
fn word_table(codes: &[codes::SharedCode], mut table: Vec<u32>) -> Vec<u32> {
    let mut contexts = table.chunks_exact_mut(ALPHABET);
    for code in codes {
        for context in contexts.by_ref().take(code.contexts) {
            for (symbol, length, word) in prefix::words(&code.lengths) {
                let total = u32::from(length) + extra_bits(symbol).min(TOKEN_EXTRA_BITS);
                context[symbol] = u32::from(length) | total << 8 | u32::from(word) << 16;
            }
        }
    }
    contexts.flatten().zip(0..=TOKEN_EXTRA_BITS).for_each(|(spill, bits)| *spill = bits << 8);
    table
}

#[inline(always)]
fn write_part(tokens: &[u32], words: &[u32]) -> Vec<u8> {
    let coded = |token: u32| {
        let entry = words[(token >> TOKEN_EXTRA_BITS) as usize];
        (u64::from(entry >> 16) | u64::from(token as u16) << (entry & 63), u32::from((entry >> 8) as u8))
    };
    let mut bytes = Vec::with_capacity(tokens.len());
    let mut buffer = [0; 4096 + BitWriter::SLACK];
    let mut writer = BitWriter::new(&mut buffer);
    // A token is at most 31 bits, and two nearly always go in at once.
    let (pairs, last) = tokens.as_chunks::<2>();
    for pairs in pairs.chunks(500) {
        for &[first, second] in pairs {
            let ((first, first_bits), (second, second_bits)) = (coded(first), coded(second));
            if first_bits + second_bits <= BitWriter::MOST_BITS {
                writer.put(first | second << first_bits, first_bits + second_bits);
            } else {
                writer.put(first, first_bits);
                writer.put(second, second_bits);
            }
        }
        writer.drain(&mut bytes);
    }
    if let Some((bits, count)) = last.first().map(|&token| coded(token)) {
        writer.put(bits, count);
    }
    writer.finish(&mut bytes);
    bytes
}

/// A section as it was read.
pub(crate) struct Section<'a> {
    codes: Vec<codes::StoredCode>,
    parts: Vec<&'a [u8]>,
}

/// One part of a section, being read.
pub(crate) struct Part<'a> {
    pub(super) reader: BitReader<'a>,
    pub(super) codes: [&'a Code; CONTEXTS],
}

impl<'a> Section<'a> {
    /// Takes a section of `count` parts off the front of `bytes`.
    pub fn read(bytes: &mut &'a [u8], count: usize) -> Result<Self> {
        let mut fields = FieldReader::new(bytes);
        let codes = codes::read(&mut fields)?;
        let lengths = (0..count).map(|_| fields.number()).collect::<Result<Vec<_>>>()?;
        *bytes = fields.rest();
        let parts = lengths.iter().map(|&length| bytes.split_off(..length)).collect::<Option<_>>();
        Ok(Self {
            codes,
            parts: parts.ok_or_else(|| damaged("a part runs past the end of its group of pictures"))?,
        })
    }

    pub fn part(&self, index: usize) -> Part<'_> {
        let mut shared = self.codes.iter().flat_map(|code| std::iter::repeat_n(code.get(), code.contexts));
        let codes = std::array::from_fn(|_| shared.next().expect("every context has a code"));
        Part { reader: BitReader::new(self.parts[index]), codes }
    }
}

impl Part<'_> {
    /// The bits read so far.
    pub fn position(&self) -> usize {
        self.reader.position()
    }
}
