//! A binary arithmetic coder with a 64-bit range, which moves 32 bits at a time.
//!
//! The decoder reads zeros past the end, and the encoder leaves up to eight out, so a stream
//! ends in less than a byte more than its information. Any bytes decode to something.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Probabilities count in units of `2^-PROBABILITY_BITS`, and are never 0 or 1.
pub(crate) const PROBABILITY_BITS: u32 = 15;

/// The range is kept at or above this.
const LEAST_RANGE: u64 = 1 << 32;

/// The most zero bytes that are left off the end of a stream.
const IMPLIED: usize = 8;

/// The bytes that a trial may write before it has lost. Clones share one limit, which a rival can set while the trial runs.
#[derive(Clone, Debug, Default)]
pub(crate) struct ByteBudget {
    limit: Option<Arc<AtomicUsize>>,
    spent: usize,
}

impl ByteBudget {
    /// One whose limit is yet to be [`set`](Self::set). The default never has any.
    pub fn open() -> Self {
        Self { limit: Some(Arc::new(usize::MAX.into())), spent: 0 }
    }

    pub fn set(&self, bytes: usize) {
        self.limit.iter().for_each(|limit| limit.store(bytes, Ordering::Relaxed));
    }

    /// What is left after so many bytes.
    pub fn less(&self, bytes: usize) -> Self {
        Self { limit: self.limit.clone(), spent: self.spent + bytes }
    }

    pub fn allows(&self, bytes: usize) -> bool {
        self.limit.as_ref().is_none_or(|limit| self.spent + bytes <= limit.load(Ordering::Relaxed))
    }
}

/// Turns decisions into bytes.
pub(crate) struct ArithmeticEncoder {
    low: u64,
    range: u64,
    bytes: Vec<u8>,
    budget: ByteBudget,
}

impl ArithmeticEncoder {
    pub fn new() -> Self {
        Self::with_budget(ByteBudget::default())
    }

    pub fn with_budget(budget: ByteBudget) -> Self {
        Self { low: 0, range: u64::MAX, bytes: Vec::new(), budget }
    }

    pub fn has_overrun(&self) -> bool {
        !self.budget.allows(self.bytes.len())
    }

    /// Writes a decision that was true with probability `chance`.
    #[inline]
    pub fn encode(&mut self, bit: bool, chance: u32) {
        let split = (self.range >> PROBABILITY_BITS) * u64::from(chance);
        let (skipped, range) = if bit { (0, split) } else { (split, self.range - split) };
        self.narrow(skipped, range);
    }

    /// Writes the low `count` bits of a value, 16 at most, as equally likely.
    #[inline]
    pub fn encode_bits(&mut self, value: u32, count: u32) {
        let range = self.range >> count;
        self.narrow(range * u64::from(value & ((1 << count) - 1)), range);
    }

    /// Writes a symbol that owns the probabilities from `low` up to `high`.
    #[inline]
    pub fn encode_span(&mut self, low: u32, high: u32) {
        let unit = self.range >> PROBABILITY_BITS;
        self.narrow(unit * u64::from(low), unit * u64::from(high - low));
    }

    /// Writes a symbol that owns the 65536ths from `start` up to `end`.
    #[inline(always)]
    pub fn encode_symbol(&mut self, [start, end]: [u64; 2]) {
        let unit = self.range >> 16;
        self.narrow(unit * start, unit * (end - start));
    }

    /// The shortest bytes that lie within the range.
    pub fn finish(mut self) -> Vec<u8> {
        let mut distances =
            (0..=64).rev().map(|zeros| self.low.wrapping_neg() & ((1u128 << zeros) - 1) as u64);
        let distance = distances.find(|&distance| distance < self.range).unwrap_or(0);
        self.narrow(distance, u64::MAX);
        self.bytes.extend(self.low.to_be_bytes());
        let length = self.bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        self.bytes.truncate(length.max(self.bytes.len() - IMPLIED));
        self.bytes
    }

    #[inline]
    fn narrow(&mut self, skipped: u64, range: u64) {
        let (low, carried) = self.low.overflowing_add(skipped);
        (self.low, self.range) = (low, range);
        if carried {
            self.carry();
        }
        if range < LEAST_RANGE {
            self.bytes.extend(((low >> 32) as u32).to_be_bytes());
            (self.low, self.range) = (low << 32, range << 32);
        }
    }

    #[cold]
    fn carry(&mut self) {
        for byte in self.bytes.iter_mut().rev() {
            *byte = byte.wrapping_add(1);
            if *byte != 0 {
                break;
            }
        }
    }
}

/// Turns bytes back into decisions.
#[derive(Clone, Copy)]
pub(crate) struct ArithmeticDecoder<'a> {
    /// The stream's value less the low end of the range.
    offset: u64,
    range: u64,
    rest: &'a [u8],
    /// The bytes that were read past the end.
    overrun: usize,
}

impl<'a> ArithmeticDecoder<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut decoder = Self { offset: 0, range: u64::MAX, rest: bytes, overrun: 0 };
        decoder.offset = decoder.next_word() << 32 | decoder.next_word();
        decoder
    }

    /// Reads a decision that is true with probability `chance`. `learn` is called within the branch
    /// that the outcome takes anyway, and so does not wait for the arithmetic.
    #[inline(always)]
    pub fn decode(&mut self, chance: u32, learn: impl FnOnce(bool)) -> bool {
        let split = (self.range >> PROBABILITY_BITS) * u64::from(chance);
        if self.offset < split {
            self.range = split;
            learn(true);
            self.refill();
            true
        } else {
            (self.offset, self.range) = (self.offset - split, self.range - split);
            learn(false);
            self.refill();
            false
        }
    }

    /// Reads one of five symbols, given where all but the first start, without branching.
    #[inline(always)]
    pub fn decode_symbol(&mut self, starts: [u64; 4]) -> usize {
        let unit = self.range >> 16;
        let [a, b, c, d] = starts.map(|start| start * unit);
        let symbol =
            4 - [a, b, c, d].into_iter().map(|start| usize::from(self.offset < start)).sum::<usize>();
        let borders = [0, a, b, c, d, unit << 16];
        (self.offset, self.range) = (self.offset - borders[symbol], borders[symbol + 1] - borders[symbol]);
        self.refill();
        symbol
    }

    /// Reads what `encode_bits` wrote with a count of 1, without dividing or branching.
    #[inline(always)]
    pub fn decode_bit(&mut self) -> bool {
        self.range >>= 1;
        let bit = self.offset >= self.range;
        self.offset -= std::hint::select_unpredictable(bit, self.range, 0);
        self.refill();
        bit
    }

    /// Reads `count` equally likely bits, 16 at most.
    #[inline(always)]
    pub fn decode_bits(&mut self, count: u32) -> u32 {
        self.range >>= count;
        let value = (self.offset / self.range).min((1 << count) - 1);
        self.offset -= value * self.range;
        self.refill();
        value as u32
    }

    /// Whether it has read more zeros than an encoder leaves out. Those of version 1 left out any number.
    pub fn has_overrun(&self) -> bool {
        self.overrun > IMPLIED
    }

    /// A probability within the span of the next symbol.
    #[inline(always)]
    pub fn point(&self) -> u32 {
        (self.offset / (self.range >> PROBABILITY_BITS)).min((1 << PROBABILITY_BITS) - 1) as u32
    }

    /// Moves past the symbol whose span holds the [`point`](Self::point).
    #[inline(always)]
    pub fn take_span(&mut self, low: u32, high: u32) {
        let unit = self.range >> PROBABILITY_BITS;
        (self.offset, self.range) = (self.offset - unit * u64::from(low), unit * u64::from(high - low));
        self.refill();
    }

    #[inline(always)]
    fn refill(&mut self) {
        if self.range < LEAST_RANGE {
            std::hint::cold_path();
            self.offset = self.offset << 32 | self.next_word();
            self.range <<= 32;
        }
    }

    #[inline(always)]
    fn next_word(&mut self) -> u64 {
        let (word, rest) = match self.rest.split_first_chunk() {
            Some((&word, rest)) => (word, rest),
            None => {
                self.overrun += 4 - self.rest.len();
                (padded(self.rest), &[][..])
            }
        };
        self.rest = rest;
        u32::from_be_bytes(word).into()
    }
}

#[cold]
fn padded(tail: &[u8]) -> [u8; 4] {
    std::array::from_fn(|i| tail.get(i).copied().unwrap_or(0))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn a_stream_of_zeros_keeps_enough_of_them_not_to_be_overrun() {
        let mut encoder = ArithmeticEncoder::new();
        (0..100).for_each(|_| encoder.encode_bits(0, 8));
        let bytes = encoder.finish();
        for (length, is_cut) in [(bytes.len(), false), (bytes.len() - 1, true)] {
            let mut decoder = ArithmeticDecoder::new(&bytes[..length]);
            assert!((0..100).all(|_| decoder.decode_bits(8) == 0));
            assert_eq!(decoder.has_overrun(), is_cut);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn decisions_come_back_in_about_their_information(
            items in prop::collection::vec((any::<bool>(), 1u32..1 << PROBABILITY_BITS, any::<u32>(), 0u32..=16), 0..300),
        ) {
            let mut encoder = ArithmeticEncoder::new();
            let mut information = 0.0;
            for &(bit, chance, value, count) in &items {
                encoder.encode(bit, chance);
                encoder.encode_bits(value, count);
                let chance = f64::from(chance) / f64::from(1 << PROBABILITY_BITS);
                information += f64::from(count) - if bit { chance } else { 1.0 - chance }.log2();
            }
            let bytes = encoder.finish();
            prop_assert!(bytes.len() as f64 <= information / 8.0 + 1.1);
            let mut decoder = ArithmeticDecoder::new(&bytes);
            for &(bit, chance, value, count) in &items {
                prop_assert_eq!(decoder.decode(chance, drop), bit);
                let found = if count == 1 { decoder.decode_bit().into() } else { decoder.decode_bits(count) };
                prop_assert_eq!(found, value % (1 << count));
            }
            prop_assert!(!decoder.has_overrun());
        }
    }
}
