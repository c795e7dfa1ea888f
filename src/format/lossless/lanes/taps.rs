//! The differences between neighbours that a sample is predicted from.

use super::super::mixed::GUIDE_PAIRS;
use super::window::{OWN, Offset, Place, SKEW};

/// The most telling first. Differences between adjacent pixels are nearly uncorrelated, so their weights are soon found.
#[rustfmt::skip]
const PAIRS: [(Offset, Offset); 23] = [
    ((-1, 0), (0, -1)), ((-1, -1), (0, -1)), ((1, -1), (0, -1)), ((-2, 0), (-1, 0)), ((0, -2), (0, -1)),
    ((1, -2), (1, -1)), ((-2, -1), (-1, -1)), ((-1, -2), (-1, -1)), ((2, -1), (1, -1)), ((-3, 0), (-2, 0)),
    ((0, -3), (0, -2)), ((2, -2), (1, -2)), ((-2, -2), (-1, -2)), ((-3, -1), (-2, -1)), ((1, -3), (1, -2)),
    ((-1, -3), (-1, -2)), ((-4, 0), (-3, 0)), ((0, -4), (0, -3)), ((2, -3), (2, -2)), ((-2, -3), (-2, -2)),
    ((3, -2), (2, -2)), ((-3, -2), (-2, -2)), ((3, -3), (2, -3)),
];

/// For each channel, each pair and then the guide's, if there is one.
pub(super) fn taps(channels: usize, is_guided: bool) -> impl Iterator<Item = [Place; 2]> {
    let own = move |(a, b): (Offset, Offset)| {
        (0..channels).map(move |channel| [a, b].map(|offset| Place::new(OWN + channel, offset)))
    };
    let guide = move |&(a, b): &(Offset, Offset)| {
        (0..channels).map(move |channel| [a, b].map(|offset| Place::guide(channel, offset)))
    };
    let guides = move |index: usize| GUIDE_PAIRS.get(index).filter(|_| is_guided).into_iter().flat_map(guide);
    (0..).zip(PAIRS).flat_map(move |(index, pair)| own(pair).chain(guides(index)))
}

/// The first of [`taps`] for three channels without a guide.
pub(super) const FIRST_TAPS: [[Place; 2]; 9] = {
    let (mut taps, mut tap) = ([[Place::new(OWN, (0, 0)); 2]; _], 0);
    while tap < taps.len() {
        let (plane, (a, b)) = (OWN + tap % 3, PAIRS[tap / 3]);
        taps[tap] = [Place::new(plane, a), Place::new(plane, b)];
        tap += 1;
    }
    taps
};

/// How many steps back those reach, as do the quickest tier's clues.
pub(super) const FIRST_REACH: usize = SKEW + 1;
