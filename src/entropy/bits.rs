//! Bit streams for the hot loops, lowest bit first, moved a 64-bit word at a time.

/// Writes into a buffer, which the caller drains before it is full.
pub(crate) struct BitWriter<'a> {
    buffer: &'a mut [u8],
    length: usize,
    word: u64,
    filled: u32,
}

impl<'a> BitWriter<'a> {
    /// What the buffer needs beyond the bytes that will be written.
    pub const SLACK: usize = 8;

    /// The most bits that go in at once.
    pub const MOST_BITS: u32 = 56;

    #[inline(always)]
    pub fn new(buffer: &'a mut [u8]) -> Self {
        Self { buffer, length: 0, word: 0, filled: 0 }
    }

    /// Appends `count` bits; `bits` has none set above those.
    #[inline(always)]
    pub fn put(&mut self, bits: u64, count: u32) {
        self.word |= bits << self.filled;
        self.filled += count;
        self.buffer[self.length..self.length + 8].as_chunks_mut().0[0] = self.word.to_le_bytes();
        self.length += self.filled as usize / 8;
        self.word >>= self.filled & 56;
        self.filled %= 8;
    }

    /// Empties the buffer of whole bytes.
    #[inline(always)]
    pub fn drain(&mut self, output: &mut Vec<u8>) {
        output.extend_from_slice(&self.buffer[..std::mem::take(&mut self.length)]);
    }

    /// Empties the buffer, filling the last byte with zeros.
    #[inline(always)]
    pub fn finish(mut self, output: &mut Vec<u8>) {
        self.drain(output);
        output.extend((self.filled > 0).then_some(self.word as u8));
    }
}

/// Reads zeros past the end, so that callers need check for that only now and then.
#[derive(Clone, Copy)]
pub(crate) struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// The next 57 bits or more.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        let start = self.position / 8;
        let word = match self.bytes.get(start..start + 8).and_then(<[u8]>::first_chunk) {
            Some(&word) => u64::from_le_bytes(word),
            None => last_word(self.bytes, start),
        };
        word >> (self.position % 8)
    }

    #[inline(always)]
    pub fn skip(&mut self, count: u32) {
        self.position += count as usize;
    }

    /// The number of bits read so far.
    #[inline(always)]
    pub fn position(&self) -> usize {
        self.position
    }

    pub fn is_past_end(&self) -> bool {
        self.position.div_ceil(8) > self.bytes.len()
    }
}

#[cold]
fn last_word(bytes: &[u8], start: usize) -> u64 {
    bytes.iter().skip(start).rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
}
