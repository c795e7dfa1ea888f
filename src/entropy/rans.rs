//! Interleaved range asymmetric numeral systems (rANS): sixteen states, one to a lane, that share one stream of 16-bit words.
//!
//! A symbol is a span of the [`TOTAL`] slots. The encoder works backwards, so it keeps the spans until the stream ends.

use fearless_simd::i16x8;
use fearless_simd::prelude::*;

use crate::dsp::wide::{LANES, Wide, float, load, store};

pub(crate) const SLOT_BITS: u32 = 15;
pub(crate) const TOTAL: i32 = 1 << SLOT_BITS;
/// States lie from here to `2^31`.
const LEAST_STATE: i32 = 1 << 15;

/// Reads or writes a symbol in each lane. A span of all slots codes nothing.
pub(crate) trait LaneCoder {
    const READS: bool;

    /// For a reader, the slot that each lane's next symbol must hold.
    fn slots<S: Simd>(&self, simd: S) -> Wide<S>;

    /// Codes the symbols that hold so many slots, from these on.
    fn span<S: Simd>(&mut self, first: Wide<S>, count: Wide<S>);

    /// The low bits of each value, from 0 to [`SLOT_BITS`] of them, as equally likely.
    #[inline(always)]
    fn bits<S: Simd>(&mut self, bits: Wide<S>, values: Wide<S>) -> Wide<S> {
        let (one, rest) = (Wide::splat(bits.simd, 1), -bits + SLOT_BITS as i32);
        let values = if Self::READS { self.slots(bits.simd) >> rest } else { values & ((one << bits) - 1) };
        self.span(values << rest, one << rest);
        values
    }
}

#[derive(Default)]
pub(crate) struct RansEncoder {
    /// The first slot in the upper half, and the count in the lower.
    spans: Vec<[i32; LANES]>,
    /// In their low halves.
    words: Vec<i32>,
}

impl LaneCoder for RansEncoder {
    const READS: bool = false;

    #[inline(always)]
    fn slots<S: Simd>(&self, simd: S) -> Wide<S> {
        Wide::splat(simd, 0)
    }

    #[inline(always)]
    fn span<S: Simd>(&mut self, first: Wide<S>, count: Wide<S>) {
        self.spans.push((first << 16 | count).to_array());
    }
}

impl RansEncoder {
    /// The stream of the spans so far, which are forgotten.
    #[inline(always)]
    pub fn finish<S: Simd>(&mut self, simd: S) -> Vec<u8> {
        let (mut states, mut used) = (Wide::splat(simd, LEAST_STATE), 0);
        for span in self.spans.iter().rev() {
            let (first, count) = (load(simd, span) >> 16, load(simd, span) & 0xffff);
            let is_full = (states >> 16).simd_ge(count);
            if self.words.len() < used + LANES {
                self.words.resize(used + 4096, 0);
            }
            // Words are gathered from the stream's end, and so from the last lane. Halves are quicker to pack on AVX2.
            let ((low, high), (is_low_full, is_high_full)) = (states.split(), is_full.to_vector().split());
            for (states, is_full) in [(high, is_high_full), (low, is_low_full)] {
                let is_full = is_full.reverse().simd_lt(0);
                states.reverse().compress(is_full).store_slice(&mut self.words[used..][..LANES / 2]);
                used += is_full.to_bitmask().count_ones() as usize;
            }
            states = is_full.select(states >> 16, states);
            // The quotient is below 2^16, so this is the right one or one less.
            let quotient: Wide<S> = (float(states) * float(count).recip() - 0.125).to_int();
            let rest = states - quotient * count;
            let carried = rest.simd_ge(count).select(rest - count + TOTAL, rest);
            states = (quotient << SLOT_BITS) + carried + first;
        }
        self.spans.clear();
        let mut bytes = vec![0; 4 * LANES + 2 * used];
        let (head, body) = bytes.split_at_mut(4 * LANES);
        head.copy_from_slice(states.to_array().map(i32::to_le_bytes).as_flattened());
        for (bytes, word) in body.as_chunks_mut().0.iter_mut().zip(self.words[..used].iter().rev()) {
            *bytes = (*word as u16).to_le_bytes();
        }
        bytes
    }
}

pub(crate) struct RansDecoder<'a> {
    states: [i32; LANES],
    words: &'a [[u8; 2]],
    /// How many have been taken. Those past the end are zeros.
    taken: usize,
}

impl<'a> RansDecoder<'a> {
    /// `None` if the bytes cannot be a stream.
    pub fn new(bytes: &'a [u8]) -> Option<Self> {
        let (states, (words, odd)) = bytes.split_at_checked(4 * LANES).map(|(a, b)| (a, b.as_chunks()))?;
        let states: [i32; LANES] = std::array::from_fn(|lane| i32::from_le_bytes(states.as_chunks().0[lane]));
        (odd.is_empty() && states.iter().all(|&state| state >= LEAST_STATE)).then_some(Self {
            states,
            words,
            taken: 0,
        })
    }

    /// Whether it has come to just where its encoder started.
    pub fn is_finished(&self) -> bool {
        self.taken == self.words.len() && self.states == [LEAST_STATE; LANES]
    }
}

impl LaneCoder for RansDecoder<'_> {
    const READS: bool = true;

    #[inline(always)]
    fn slots<S: Simd>(&self, simd: S) -> Wide<S> {
        load(simd, &self.states) & (TOTAL - 1)
    }

    #[inline(always)]
    fn span<S: Simd>(&mut self, first: Wide<S>, count: Wide<S>) {
        let simd = first.simd;
        let states = (load(simd, &self.states) >> SLOT_BITS) * count + self.slots(simd) - first;
        let is_low = states.simd_lt(LEAST_STATE);
        let halves: [_; 2] = is_low.to_vector().split().into();
        let mut words = halves;
        for (words, is_low) in words.iter_mut().zip(halves) {
            let (rest, is_low) = (self.words.get(self.taken..).unwrap_or_default(), is_low.simd_lt(0));
            let next: [[u8; 2]; 8] = rest.first_chunk().copied().unwrap_or_else(|| padded(rest));
            let (low, high) = i16x8::load_array(simd, next.map(i16::from_le_bytes)).widen();
            *words = (low.combine(high) & 0xffff).expand(is_low);
            self.taken += is_low.to_bitmask().count_ones() as usize;
        }
        let words = words[0].combine(words[1]);
        store(is_low.select(states << 16 | words, states), &mut self.states);
    }
}

#[cold]
fn padded(words: &[[u8; 2]]) -> [[u8; 2]; 8] {
    std::array::from_fn(|lane| words.get(lane).copied().unwrap_or_default())
}
