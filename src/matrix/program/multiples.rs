//! The multiples of one signal, each from those made before it: 25x = 16x + 9x, and 75x = 2 * 25x + 25x.
//!
//! That reaches what signed digits cannot, but hides from the rows what they have in common.

use std::collections::{BTreeMap, BTreeSet};

use super::Form;
use super::network::{Network, Term};

/// The work grows with the square of the number of multiples.
const MOST_MULTIPLES: usize = 64;

/// Makes the multiples that are within two additions of others, and leaves powers of two in their places.
pub(super) fn make(network: &mut Network, forms: &mut [Form]) {
    let odd_part = |entry: i32| entry.unsigned_abs() >> entry.trailing_zeros();
    let mut columns = BTreeMap::<usize, Vec<&mut (i32, usize)>>::new();
    for place in forms.iter_mut().flatten().filter(|(entry, _)| *entry != 0) {
        columns.entry(place.1).or_default().push(place);
    }
    for (signal, places) in columns {
        let wanted: BTreeSet<u32> = places.iter().map(|(entry, _)| odd_part(*entry)).collect();
        if wanted.len() <= MOST_MULTIPLES {
            let made = Multiples::of(signal, &wanted, network).made;
            for place in places {
                let odd = odd_part(place.0);
                *place = made.get(&odd).map_or(*place, |&multiple| (place.0 / odd as i32, multiple));
            }
        }
    }
}

struct Multiples {
    /// The signal of each odd multiple.
    made: BTreeMap<u32, usize>,
    /// For each multiple up to twice the largest that is wanted, the one addition that would make it.
    next: Vec<Option<[Term; 2]>>,
}

impl Multiples {
    fn of(signal: usize, wanted: &BTreeSet<u32>, network: &mut Network) -> Self {
        let bound = 2 * wanted.last().map_or(1, |&largest| largest as usize);
        let mut multiples = Self { made: BTreeMap::new(), next: vec![None; bound] };
        multiples.record(1, signal);
        while let Some((multiple, [a, b])) = multiples.most_useful(wanted) {
            multiples.record(multiple, network.add(a, b));
        }
        multiples
    }

    fn record(&mut self, multiple: u32, signal: usize) {
        self.made.insert(multiple, signal);
        let reach = 2 * self.next.len() as u32;
        for (&other, &its) in &self.made {
            for ((a, first), (b, second)) in
                [((multiple, signal), (other, its)), ((other, its), (multiple, signal))]
            {
                for shift in (1..).take_while(|&shift| a << shift < reach) {
                    for (sum, minus) in
                        [((a << shift) + b, None), ((a << shift).abs_diff(b), Some(b > a << shift))]
                    {
                        let shifted = Term { signal: first, shift, negative: minus == Some(true) };
                        let plain = Term { negative: minus == Some(false), ..Term::of(second) };
                        if let Some(way @ None) = self.next.get_mut(sum as usize) {
                            *way = Some([shifted, plain]);
                        }
                    }
                }
            }
        }
    }

    /// A wanted multiple that is one addition away, or else one that brings such a multiple that near.
    fn most_useful(&self, wanted: &BTreeSet<u32>) -> Option<(u32, [Term; 2])> {
        let missing = || wanted.iter().copied().filter(|multiple| !self.made.contains_key(multiple));
        let odd_part = |number: u32| number >> number.trailing_zeros();
        let stones = missing().flat_map(|multiple| {
            self.made.keys().flat_map(move |&made| [multiple + made, multiple.abs_diff(made)].map(odd_part))
        });
        missing().chain(stones).find_map(|multiple| Some((multiple, (*self.next.get(multiple as usize)?)?)))
    }
}
