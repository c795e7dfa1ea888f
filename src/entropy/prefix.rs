//! Canonical prefix codes: lengths from counts, code words from lengths, and look-up tables.
//!
//! A code is its list of lengths, where 0 means that the symbol is absent. Words are handed out in
//! order of length and then of symbol, and sent from their highest bit down.

pub(crate) const MAX_LENGTH: u8 = 15;

/// Words up to this long are found in one look-up.
const DIRECT_BITS: u8 = 9;

/// Huffman's lengths for these counts. Where that would pass [`MAX_LENGTH`], the rarest symbols are
/// counted as less rare until it does not.
pub(crate) fn lengths(counts: &[u32]) -> Vec<u8> {
    let mut leaves: Vec<(u32, usize)> =
        counts.iter().copied().zip(0..).filter(|&(count, _)| count > 0).collect();
    leaves.sort_unstable();
    let mut lengths = vec![0; counts.len()];
    let mut floor = 1;
    loop {
        let depths = depths(leaves.iter().map(|&(count, _)| u64::from(count).max(floor)).collect());
        if depths.iter().all(|&depth| depth <= MAX_LENGTH) {
            leaves.iter().zip(depths).for_each(|(&(_, symbol), depth)| lengths[symbol] = depth.max(1));
            return lengths;
        }
        floor *= 2;
    }
}

/// The depth of each leaf of a Huffman tree, given their weights in ascending order.
fn depths(mut weights: Vec<u64>) -> Vec<u8> {
    let leaves = weights.len();
    let mut parents = vec![0; (2 * leaves).saturating_sub(1)];
    let (mut leaf, mut branch) = (0, leaves);
    for node in leaves..parents.len() {
        let mut weight = 0;
        for _ in 0..2 {
            let from_leaves = leaf < leaves && (branch == node || weights[leaf] <= weights[branch]);
            let next = if from_leaves { &mut leaf } else { &mut branch };
            weight += weights[*next];
            parents[*next] = node;
            *next += 1;
        }
        weights.push(weight);
    }
    let mut depths = vec![0; parents.len()];
    for node in (0..parents.len().saturating_sub(1)).rev() {
        depths[node] = depths[parents[node]] + 1;
    }
    depths.truncate(leaves);
    depths
}

/// Whether there are words enough for these lengths.
pub(crate) fn is_possible(lengths: &[u8]) -> bool {
    let share = |&length: &u8| if length == 0 { 0 } else { 1u32 << (MAX_LENGTH - length) };
    lengths.iter().map(share).sum::<u32>() <= 1 << MAX_LENGTH
}

/// Each symbol that is present, with its length and its word as the stream holds it.
pub(crate) fn words(lengths: &[u8]) -> impl Iterator<Item = (usize, u8, u16)> {
    let present = lengths.iter().copied().enumerate().filter(|&(_, length)| length > 0);
    let mut next = [0u32; MAX_LENGTH as usize + 2];
    present.clone().for_each(|(_, length)| next[usize::from(length) + 1] += 1);
    for length in 1..next.len() {
        next[length] = (next[length] + next[length - 1]) << 1;
    }
    present.map(move |(symbol, length)| {
        let word = next[usize::from(length)];
        next[usize::from(length)] += 1;
        (symbol, length, (word.reverse_bits() >> (32 - length)) as u16)
    })
}

/// Finds what the next bits of a stream stand for.
#[derive(Clone, Debug)]
pub(crate) struct Lookup {
    direct: [u32; 1 << DIRECT_BITS],
    /// The words that are too long for `direct`, shortest first: mask, word and meaning.
    long: Vec<(u16, u16, u32)>,
}

impl Lookup {
    /// For a code that [is possible](is_possible). `meaning` gives a value other than zero for a symbol
    /// and the length of its word.
    pub fn new(lengths: &[u8], meaning: impl Fn(usize, u8) -> u32) -> Self {
        let mut lookup = Self { direct: [0; _], long: Vec::new() };
        for (symbol, length, word) in words(lengths) {
            let meaning = meaning(symbol, length);
            if length <= DIRECT_BITS {
                lookup.direct[word.into()..].iter_mut().step_by(1 << length).for_each(|slot| *slot = meaning);
            } else {
                lookup.long.push(((1 << length) - 1, word, meaning));
            }
        }
        lookup.long.sort_unstable();
        lookup
    }

    /// The meaning of the word that `bits` start with, or zero if there is none.
    #[inline(always)]
    pub fn find(&self, bits: u64) -> u32 {
        match self.direct[bits as usize % self.direct.len()] {
            0 => self.find_long(bits as u16),
            meaning => meaning,
        }
    }

    #[cold]
    fn find_long(&self, bits: u16) -> u32 {
        self.long.iter().find(|&&(mask, word, _)| bits & mask == word).map_or(0, |&(.., meaning)| meaning)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::entropy::bits::{BitReader, BitWriter};

    #[test]
    fn a_textbook_source_gets_the_textbook_lengths() {
        assert_eq!(lengths(&[45, 13, 12, 0, 16, 9, 5]), [1, 3, 3, 0, 3, 4, 4]);
        assert_eq!(lengths(&[0, 7]), [0, 1]);
    }

    #[test]
    fn words_are_those_of_the_deflate_example() {
        let found =
            words(&[3, 3, 3, 3, 3, 2, 4, 4]).map(|(_, length, word)| word.reverse_bits() >> (16 - length));
        assert_eq!(found.collect::<Vec<_>>(), [0b010, 0b011, 0b100, 0b101, 0b110, 0b00, 0b1110, 0b1111]);
    }

    #[test]
    fn too_many_short_words_are_refused() {
        assert!(is_possible(&[1, 2, 0, 2]) && !is_possible(&[1, 1, 2]));
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn every_symbol_comes_back_however_skewed_the_counts(sizes in prop::collection::vec(0..30u32, 1..300)) {
            let lengths = lengths(&sizes.iter().map(|size| (1 << size) / 2).collect::<Vec<_>>());
            let mut buffer = vec![0; 2 * sizes.len() + BitWriter::SLACK];
            let mut writer = BitWriter::new(&mut buffer);
            words(&lengths).for_each(|(_, length, word)| writer.put(word.into(), length.into()));
            let mut written = Vec::new();
            writer.finish(&mut written);

            let lookup = Lookup::new(&lengths, |symbol, length| (symbol as u32) << 4 | u32::from(length));
            let mut reader = BitReader::new(&written);
            for symbol in (0..sizes.len()).filter(|&symbol| sizes[symbol] > 0) {
                let meaning = lookup.find(reader.peek());
                prop_assert_eq!(meaning as usize >> 4, symbol);
                reader.skip(meaning & 15);
            }
            prop_assert!(!reader.is_past_end());
        }
    }
}
