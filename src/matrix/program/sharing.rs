//! Common subexpressions: the pair of terms that occurs most often becomes a sum, again and again.

use std::collections::{BinaryHeap, HashMap};
use std::hash::{BuildHasherDefault, Hasher};

use super::network::{Network, Term};
use super::scramble;

/// Two terms as [`Term::factor`] leaves them.
type Pair = [Term; 2];

/// How often each pair occurs within a row.
struct Tally {
    /// By [`code`].
    counts: HashMap<u64, u32, BuildHasherDefault<Scrambler>>,
    /// Each with its count when it was pushed, which may have fallen since, and its luck in a tie.
    queue: BinaryHeap<(u32, u32, u64)>,
    seed: u64,
}

/// Moves what the rows' terms have in common into the network. The seed decides ties.
pub(super) fn share(network: &mut Network, rows: &mut [Vec<Term>], seed: u64) {
    let mut tally = Tally { counts: HashMap::default(), queue: BinaryHeap::new(), seed };
    for row in rows.iter() {
        (0..row.len()).for_each(|at| tally.enter(row[at], &row[..at]));
    }
    while let Some(pair) = tally.commonest() {
        let signal = network.add(pair[0], pair[1]);
        for row in rows.iter_mut() {
            while let Some((places, shift, negative)) = find(row, pair) {
                for place in places {
                    let gone = row.swap_remove(place);
                    tally.strike(gone, row);
                }
                let sum = Term { signal, shift, negative };
                tally.enter(sum, row);
                row.push(sum);
            }
        }
    }
}

/// Where a row has a multiple of the pair, the later place first, and its shift and sign.
fn find(row: &[Term], pair: Pair) -> Option<([usize; 2], u32, bool)> {
    let places = |signal: usize| (0..row.len()).filter(move |&at| row[at].signal == signal);
    let mut both = places(pair[0].signal).flat_map(|a| places(pair[1].signal).map(move |b| (a, b)));
    both.find_map(|(a, b)| {
        let (found, shift, negative) = Term::factor(row[a], row[b]);
        (a != b && found == pair).then_some(([a.max(b), a.min(b)], shift, negative))
    })
}

impl Tally {
    fn enter(&mut self, term: Term, others: &[Term]) {
        for &other in others {
            let code = code(Term::factor(term, other).0);
            let count = self.counts.entry(code).or_default();
            *count += 1;
            if *count > 1 {
                self.queue.push((*count, scramble(code, self.seed) as u32, code));
            }
        }
    }

    fn strike(&mut self, term: Term, others: &[Term]) {
        for &other in others {
            self.counts.entry(code(Term::factor(term, other).0)).and_modify(|count| *count -= 1);
        }
    }

    fn commonest(&mut self) -> Option<Pair> {
        loop {
            let (pushed, _, code) = self.queue.pop()?;
            // Every lower count was pushed on the way up, so a pair that has fallen comes again.
            if self.counts[&code] == pushed {
                let term = |bits: u32| Term {
                    signal: bits as usize >> 6,
                    shift: bits >> 1 & 31,
                    negative: bits & 1 == 1,
                };
                return Some([term((code >> 32) as u32), term(code as u32)]);
            }
        }
    }
}

/// A pair in one word: for each term, 26 bits of signal, 5 of shift and the sign.
fn code(pair: Pair) -> u64 {
    let [a, b] =
        pair.map(|term| (term.signal as u64) << 6 | u64::from(term.shift) << 1 | u64::from(term.negative));
    a << 32 | b
}

/// Hashes a [`code`], several times faster than the default would.
#[derive(Default)]
struct Scrambler(u64);

impl Hasher for Scrambler {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn write_u64(&mut self, code: u64) {
        self.0 = scramble(code, self.0);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
