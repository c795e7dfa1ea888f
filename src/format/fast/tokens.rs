//! Symbols as the encoder holds them, in 32 bits each, until their codes have been made.

use super::symbols::{ALPHABET, CONTEXTS, pair_of};

/// A token holds this many extra bits. Any more go in a second token, whose context is
/// [`CONTEXTS`] and whose symbol is their number.
pub(super) const TOKEN_EXTRA_BITS: u32 = 16;

/// Most pairs have a count and a [signed magnitude](pair_of) below this.
const COMMON: usize = 64;

/// Their tokens in context 0, by signed magnitude and count.
static COMMON_TOKENS: [[u32; COMMON]; COMMON] = {
    let (mut table, mut index) = ([[0; COMMON]; COMMON], 0);
    while index < COMMON * COMMON {
        let (symbol, extra, _) = pair_of((index % COMMON) as u32, (index / COMMON) as u32);
        table[index / COMMON][index % COMMON] = symbol << TOKEN_EXTRA_BITS | extra;
        index += 1;
    }
    table
};

/// The symbols of one part: context and symbol above, extra bits below.
#[derive(Debug, Default)]
pub(crate) struct Tokens {
    /// Longer than what is used, so that a writer need not grow it.
    room: Vec<u32>,
    used: usize,
}

/// Appends to [`Tokens`], keeping its place in a register.
pub(super) struct TokenWriter<'a> {
    room: &'a mut [u32],
    used: usize,
    total: &'a mut usize,
}

impl Tokens {
    /// Memory for that many tokens, which costs nothing until it is used.
    pub fn with_room(tokens: usize) -> Self {
        Self { room: vec![0; tokens], used: 0 }
    }

    /// Forgets the tokens and keeps their memory.
    pub fn clear(&mut self) {
        self.used = 0;
    }

    pub(super) fn as_slice(&self) -> &[u32] {
        &self.room[..self.used]
    }

    /// With room for that many symbols.
    #[inline(always)]
    pub(super) fn writer(&mut self, symbols: usize) -> TokenWriter<'_> {
        self.room.resize(self.room.len().max(self.used + 2 * symbols), 0);
        TokenWriter { room: &mut self.room, used: self.used, total: &mut self.used }
    }
}

impl TokenWriter<'_> {
    /// The value's extra bits are its sign, then its magnitude below the highest bit.
    #[inline(always)]
    pub fn pair(&mut self, context: usize, count: u32, magnitude: u32, negative: bool) {
        let signed = magnitude << 1 | u32::from(negative);
        if ((count | signed) as usize) < COMMON {
            self.token(context, COMMON_TOKENS[signed as usize % COMMON][count as usize % COMMON]);
        } else {
            self.symbol(context, pair_of(count, signed));
        }
    }

    /// The first `used` of some pairs, in SIMD. Each value is [signed](pair_of), and each pair's extra bits fit one token.
    /// There must be room for them all.
    #[inline(always)]
    pub fn short_pairs<const N: usize>(&mut self, [contexts, counts, values]: [[u32; N]; 3], used: usize) {
        for (at, token) in self.room[self.used..][..N].iter_mut().enumerate() {
            let (symbol, extra, _) = pair_of(counts[at], values[at]);
            *token = (contexts[at] * ALPHABET as u32 + symbol) << TOKEN_EXTRA_BITS | extra;
        }
        self.used += used;
    }

    #[inline(always)]
    pub fn symbol(&mut self, context: usize, (symbol, extra, bits): (u32, u32, u32)) {
        self.token(context, symbol << TOKEN_EXTRA_BITS | extra & ((1 << TOKEN_EXTRA_BITS) - 1));
        if bits > TOKEN_EXTRA_BITS {
            self.token(CONTEXTS, (bits - TOKEN_EXTRA_BITS) << TOKEN_EXTRA_BITS | extra >> TOKEN_EXTRA_BITS);
        }
    }

    #[inline(always)]
    fn token(&mut self, context: usize, token: u32) {
        self.room[self.used] = token + (((context * ALPHABET) as u32) << TOKEN_EXTRA_BITS);
        self.used += 1;
    }
}

impl Drop for TokenWriter<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.total = self.used;
    }
}
