//! Symbols whose probabilities are counts, which start from a logistic distribution and are brought up to date now and then.

use fearless_simd::prelude::*;
use fearless_simd::u16x32;

use crate::entropy::arithmetic::{ArithmeticDecoder, ArithmeticEncoder, PROBABILITY_BITS};
use crate::entropy::mixer::sigmoid;

const SYMBOLS: usize = 32;
/// The symbol of a signed number that is zero. Those that are as far from it are escapes.
pub(super) const CENTRE: i32 = 15;

/// What one symbol adds to its count.
const UNIT: u32 = 256;
/// Counts are halved once they come to so many symbols.
const MEMORY: u32 = 8192;

/// Reads or writes. A reader ignores the values that it is given. Symbols take turns between two streams, since each of one
/// stream's must wait for the one before.
pub(super) enum Streams<'a> {
    Writers([ArithmeticEncoder; 2]),
    Readers([ArithmeticDecoder<'a>; 2]),
}

impl Streams<'_> {
    pub fn writers() -> Self {
        Self::Writers([(); 2].map(|()| ArithmeticEncoder::new()))
    }

    pub fn has_overrun(&self) -> bool {
        matches!(self, Self::Readers(readers) if readers.iter().any(ArithmeticDecoder::has_overrun))
    }

    /// The low `count` bits of a value, 16 at most, as equally likely.
    #[inline(always)]
    pub fn raw(&mut self, count: u32, value: i32) -> i32 {
        match self {
            Self::Writers([writer, _]) => {
                writer.encode_bits(value as u32, count);
                value & ((1 << count) - 1)
            }
            Self::Readers([reader, _]) => reader.decode_bits(count) as i32,
        }
    }

    /// A signed number, given its symbol less the central one.
    #[inline(always)]
    pub fn escaped(&mut self, found: i32, number: i32) -> i32 {
        if found.abs() < CENTRE { found } else { found + found.signum() * self.escape(number.abs() - CENTRE) }
    }

    /// A number below `2^17 - 1`, in an Exp-Golomb code.
    #[cold]
    fn escape(&mut self, number: i32) -> i32 {
        let wanted = (number + 1).max(1).ilog2();
        let width = (0..16).find(|&width| self.raw(1, (width == wanted).into()) == 1).unwrap_or(16);
        (1 << width) + self.raw(width, number + 1) - 1
    }
}

#[derive(Clone)]
#[repr(C, align(64))]
pub(super) struct Histogram {
    starts: [u16; SYMBOLS + 1],
    /// The symbols until the starts are worked out again.
    left: u16,
    /// All zero until its first use.
    counts: [u32; SYMBOLS],
}

/// A logistic distribution over the symbols. The first and the last take its tails.
pub(super) struct Prior {
    /// In 256ths of a symbol.
    pub mean: i32,
    /// What a logit gains from one symbol to the next, in 256ths of a bit.
    pub slope: i32,
    /// The symbols that it counts as.
    pub strength: u32,
    pub impossible: Option<usize>,
}

impl Histogram {
    pub const UNUSED: Self = Self { starts: [0; SYMBOLS + 1], left: 0, counts: [0; SYMBOLS] };

    /// To be called before each symbol.
    #[inline(always)]
    pub fn ready(&mut self, prior: impl FnOnce() -> Prior) -> &mut Self {
        if self.left == 0 {
            std::hint::cold_path();
            if self.starts[1] == 0 {
                self.start(&prior());
            }
            self.refresh();
        }
        self
    }

    #[inline(always)]
    pub fn write(&mut self, writer: &mut ArithmeticEncoder, symbol: usize) -> usize {
        let (low, high) = self.count(symbol);
        writer.encode_span(low, high);
        symbol
    }

    #[inline(always)]
    pub fn read<S: Simd>(&mut self, simd: S, reader: &mut ArithmeticDecoder) -> usize {
        let reached = u16x32::from_slice(simd, &self.starts[..SYMBOLS]).simd_le(reader.point() as u16);
        let symbol = reached.to_bitmask().count_ones() as usize - 1;
        let (low, high) = self.count(symbol);
        reader.take_span(low, high);
        symbol
    }

    /// Gives the symbol's span.
    #[inline(always)]
    fn count(&mut self, symbol: usize) -> (u32, u32) {
        self.counts[symbol % SYMBOLS] += UNIT;
        self.left -= 1;
        (self.starts[symbol % SYMBOLS].into(), self.starts[symbol % SYMBOLS + 1].into())
    }

    fn start(&mut self, prior: &Prior) {
        // A sixteenth of it is twice as wide.
        let below = |symbol: usize| {
            let logit = ((256 * symbol as i32 - 128 - prior.mean) * prior.slope) >> 8;
            match symbol {
                0 => 0,
                SYMBOLS => 16 << PROBABILITY_BITS,
                _ => (15 * sigmoid(logit) + sigmoid(logit >> 1)) as u32,
            }
        };
        for (symbol, count) in self.counts.iter_mut().enumerate() {
            let share = if prior.impossible == Some(symbol) { 0 } else { below(symbol + 1) - below(symbol) };
            *count = 1 + ((share * prior.strength) >> 11);
        }
    }

    /// Every symbol has one unit besides its share.
    #[inline(never)]
    fn refresh(&mut self) {
        let total: u32 = self.counts.iter().sum();
        let shared = (1 << PROBABILITY_BITS) - SYMBOLS as u64;
        let (factor, mut below) = ((shared << 32) / u64::from(total), 0);
        for (symbol, count) in self.counts.iter_mut().enumerate() {
            self.starts[symbol] = ((below * factor) >> 32) as u16 + symbol as u16;
            below += u64::from(*count);
            *count -= if total >= MEMORY * UNIT { *count >> 1 } else { 0 };
        }
        self.starts[SYMBOLS] = 1 << PROBABILITY_BITS;
        self.left = (total / (8 * UNIT)).clamp(4, 512) as u16;
    }
}
