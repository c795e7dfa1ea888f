//! JPEG's Huffman tables, and its entropy-coded bits: highest first, with a zero stuffed after each byte of ones.

/// Codes of up to so many bits are found in one step.
const QUICK_BITS: u32 = 10;

#[derive(Clone)]
pub(super) struct Table {
    /// By a code's first bits: 256 times its length, and its symbol. 0 for a longer one.
    quick: [u16; 1 << QUICK_BITS],
    /// For each length, the code after its last, and what to add to a code for its place in `symbols`.
    ends: [(i32, i32); 17],
    symbols: [u8; 256],
    /// Each symbol's code and length, or zeros.
    codes: [(u16, u8); 256],
}

impl Table {
    pub const EMPTY: Self =
        Self { quick: [0; 1 << QUICK_BITS], ends: [(0, 0); 17], symbols: [0; 256], codes: [(0, 0); 256] };

    /// Takes the number of codes of each length, and then their symbols.
    pub fn parse(body: &mut &[u8]) -> Option<Self> {
        let (mut table, mut code, mut place) = (Self::EMPTY, 0, 0);
        for (length, &count) in (1..).zip(body.split_off(..16)?) {
            for &symbol in body.split_off(..count.into())? {
                if code >> length != 0 {
                    return None;
                }
                *table.symbols.get_mut(place)? = symbol;
                table.codes[usize::from(symbol)] = (code as u16, length as u8);
                if let Some(spare) = QUICK_BITS.checked_sub(length) {
                    table.quick[code << spare..(code + 1) << spare]
                        .fill((length as u16) << 8 | u16::from(symbol));
                }
                (code, place) = (code + 1, place + 1);
            }
            table.ends[length as usize] = (code as i32, place as i32 - code as i32);
            code *= 2;
        }
        Some(table)
    }

    #[cold]
    fn find_long(&self, word: u64) -> Option<u16> {
        (QUICK_BITS as usize + 1..=16).find_map(|length| {
            let (code, (end, offset)) = ((word >> (64 - length)) as i32, self.ends[length]);
            (code < end)
                .then(|| (length as u16) << 8 | u16::from(self.symbols[(code + offset) as usize % 256]))
        })
    }
}

/// Takes the stuffing out of the data up to the next marker. Eight zeros follow it in `plain`.
pub(super) fn unstuff(mut data: &[u8], plain: &mut Vec<u8>) {
    plain.clear();
    loop {
        let (run, rest) = data.split_at(before_ones(data));
        plain.extend_from_slice(run);
        let [0xff, 0, rest @ ..] = rest else { return plain.extend([0; 8]) };
        plain.push(0xff);
        data = rest;
    }
}

/// How many bytes come before the first of all ones.
fn before_ones(bytes: &[u8]) -> usize {
    let is_clear = |chunk: &&[u8; 16]| !chunk.iter().fold(false, |any, &byte| any | (byte == 0xff));
    let clear = 16 * bytes.as_chunks().0.iter().take_while(is_clear).count();
    clear + bytes[clear..].iter().take_while(|&&byte| byte != 0xff).count()
}

/// Reads what [`unstuff`] gave.
pub(super) struct BitReader<'a> {
    pub plain: &'a [u8],
    pub position: usize,
}

impl BitReader<'_> {
    /// The next 57 bits or more, unless the end has been passed.
    #[inline(always)]
    fn word(&self) -> Option<u64> {
        let at = self.position / 8;
        Some(u64::from_be_bytes(*self.plain.get(at..at + 8)?.first_chunk()?) << (self.position % 8))
    }

    #[inline(always)]
    pub fn bits(&mut self, count: u32) -> Option<u32> {
        let word = self.word()?;
        self.position += count as usize;
        Some((word >> 32 >> (32 - count)) as u32)
    }

    /// A symbol, and the value of as many further bits as its low four say.
    #[inline(always)]
    pub fn symbol(&mut self, table: &Table) -> Option<(u8, i32)> {
        let word = self.word()?;
        let entry = match table.quick[(word >> (64 - QUICK_BITS)) as usize] {
            0 => table.find_long(word)?,
            entry => entry,
        };
        let (length, size) = (entry >> 8, entry & 15);
        self.position += usize::from(length + size);
        let (bits, is_negative) =
            ((word << length >> 32 >> (32 - size)) as i32, (word << length) as i64 >= 0);
        Some((entry as u8, bits - i32::from(is_negative) * ((1 << size) - 1)))
    }
}

/// Gathers one restart interval, without stuffing.
#[derive(Default)]
pub(super) struct BitWriter {
    plain: Vec<u8>,
    word: u64,
    count: u32,
    /// Whether a symbol had no code.
    pub has_failed: bool,
}

impl BitWriter {
    /// 32 at most.
    #[inline(always)]
    pub fn bits(&mut self, bits: u32, count: u32) {
        (self.word, self.count) = (self.word << count | u64::from(bits), self.count + count);
        if self.count >= 32 {
            self.count -= 32;
            self.plain.extend(((self.word >> self.count) as u32).to_be_bytes());
        }
    }

    /// The symbol of a run of zeros and of a value's size, and then the value's bits.
    #[inline(always)]
    pub fn symbol(&mut self, table: &Table, run: u32, value: i32) {
        let size = (32 - value.unsigned_abs().leading_zeros()).min(15);
        let (code, length) = table.codes[(run << 4 | size) as usize % 256];
        self.has_failed |= length == 0;
        let bits = (value + (value >> 31)) as u32 & ((1 << size) - 1);
        self.bits(u32::from(code) << size | bits, u32::from(length) + size);
    }

    /// Fills the last byte with the low bits of `padding`, and moves all to the file.
    pub fn finish(&mut self, padding: u8, file: &mut Vec<u8>) {
        let spare = self.count.wrapping_neg() % 8;
        self.bits(u32::from(padding) & ((1 << spare) - 1), spare);
        self.plain.extend(&self.word.to_be_bytes()[8 - self.count as usize / 8..]);
        self.count = 0;
        self.flush(0, file);
    }

    /// Moves the bytes so far to the file, if there are `least` of them.
    #[inline(always)]
    pub fn flush(&mut self, least: usize, file: &mut Vec<u8>) {
        if self.plain.len() >= least {
            stuff(&self.plain, file);
            self.plain.clear();
        }
    }
}

fn stuff(mut plain: &[u8], file: &mut Vec<u8>) {
    while let Some(run) = plain.split_off(..=before_ones(plain)) {
        file.extend_from_slice(run);
        file.push(0);
    }
    file.extend_from_slice(plain);
}
