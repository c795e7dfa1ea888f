//! The cheapest path through the quantiser's eight states, one state to a lane.
//!
//! Each coefficient is first priced sixteen ways at once: four levels, for each of four [`Way`]s of
//! reaching it. The better even and the better odd level of each way then extend the paths.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8, f32x16, i32x4, i32x16};

use super::cpu::{Cpu, on_cpu};

/// The two states that lead to each state: `FROM[0][s]` by a level of parity `PARITY[s]`, and
/// `FROM[1][s]` by the other parity.
const FROM: [[usize; 8]; 2] = [[0, 2, 0, 2, 3, 1, 3, 1], [4, 6, 4, 6, 7, 5, 7, 5]];
const PARITY: [usize; 8] = [0, 0, 1, 1, 0, 0, 1, 1];

/// The state that a level is coded in. The first three are in the order of their contexts.
#[derive(Clone, Copy)]
enum Way {
    /// State 0.
    Resting,
    Odd,
    Even,
    /// State 0, with nothing before it.
    Starting,
}

const fn way(state: usize) -> Way {
    match state {
        0 => Way::Resting,
        _ if state % 2 == 1 => Way::Odd,
        _ => Way::Even,
    }
}

/// Where the cost of each branch is among the sixteen: from `FROM[0]`, and from `FROM[1]`.
const BRANCHES: [[usize; 8]; 2] = {
    let (mut branches, mut i) = ([[0; 8]; 2], 0);
    while i < 16 {
        branches[i / 8][i % 8] = 4 * way(FROM[i / 8][i % 8]) as usize + (PARITY[i % 8] ^ (i / 8));
        i += 1;
    }
    branches
};

pub(crate) const NEVER: f32 = 1e30;

/// How far beyond a value of 0, 1, 2 ... half steps it is rebuilt, in 64ths of one; the last serves all
/// larger values. An encoder that weighs rate rounds inwards, so true values lie further out on average.
/// This is part of the format.
pub(crate) const OUTWARDS: [u32; 8] = [0, 13, 5, 5, 3, 3, 3, 2];

/// Each lane's value in half steps: for small levels as they are rebuilt, and for large ones above the
/// item's base.
const VALUES: [[f32; 16]; 2] = [
    {
        let (mut values, mut lane) = ([0.0; 16], 0usize);
        while lane < 16 {
            let half_steps = (2 * (lane % 4)).saturating_sub((lane / 4 == Way::Odd as usize) as usize);
            values[lane] = half_steps as f32 + OUTWARDS[half_steps] as f32 / 64.0;
            lane += 1;
        }
        values
    },
    [0., 2., 4., 6., -1., 1., 3., 5., 0., 2., 4., 6., 0., 2., 4., 6.],
];

/// The bits of large levels. Between neighbours only the slope matters.
const LARGE_BITS: [f32; 4] = [8.0, 8.5, 8.9, 9.2];

/// One coefficient, in coding order.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Item {
    /// Where its weights start: twelve for three ways, and twice four that all ways share. With a table, the first is its row.
    pub contexts: [u16; 3],
    /// The levels tried are this, which is even, and the next three.
    pub base: u32,
    /// Its magnitude in half steps, less twice `base`.
    pub value: f32,
    /// The cost of leaving it out.
    pub dropped: f32,
    /// The bits that say that the scan ends here.
    pub end_bits: f32,
}

/// What was best at one coefficient.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Choice {
    /// By lane: the level two further up is cheaper.
    higher: u16,
    /// By state: it came from `FROM[1]`.
    second: u8,
    /// By state: the path starts here.
    started: u8,
}

/// The bits of the levels from 0 to 3 with their signs, for each [`Way`].
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct LevelBits(pub [f32; 16]);

/// What all coefficients are priced by.
pub(crate) struct TrellisCosts<'a> {
    /// The model's weights.
    pub weights: &'a [i32],
    /// Unless it is empty, this stands in for them.
    pub table: &'a [LevelBits],
    /// Turns a sum of weights into `log2` of odds.
    pub weight_scale: f32,
    /// The cost of an error of one half step, squared.
    pub distortion: f32,
}

impl TrellisCosts<'_> {
    /// Finds the best path, and gives `level` the position, level, quantiser (1 if odd) and saved distortion of each
    /// item on it, from the last back. Gives nothing if no path costs less than dropping everything.
    /// Returns how much more than that it costs, which is not positive.
    #[inline]
    pub fn search(
        &self,
        cpu: Cpu,
        items: &[Item],
        choices: &mut [Choice],
        mut level: impl FnMut(usize, u32, u32, f32),
    ) -> f32 {
        let costs = self.costs(cpu, items, choices);
        let mut state = (1..8).fold(0, |best, state| if costs[state] < costs[best] { state } else { best });
        let cost = costs[state];
        if cost >= 0.0 {
            return 0.0;
        }
        for (position, (item, choice)) in items.iter().zip(choices).enumerate().rev() {
            let (started, second) =
                (choice.started >> state & 1 == 1, usize::from(choice.second >> state & 1));
            let lane =
                if started { 4 * Way::Starting as usize + state / 2 } else { BRANCHES[second][state % 8] };
            state = if started { 0 } else { FROM[second][state % 8] };
            let lane = (lane + 2 * usize::from(choice.higher >> lane & 1)) % 16;
            let error = item.value - VALUES[usize::from(item.base > 0)][lane];
            level(
                position,
                item.base + lane as u32 % 4,
                state as u32 % 2,
                item.dropped - error * error * self.distortion,
            );
            if started {
                break;
            }
        }
        cost
    }

    fn costs(&self, cpu: Cpu, items: &[Item], choices: &mut [Choice]) -> [f32; 8] {
        on_cpu!(cpu, self.plain(items, choices), simd => match self.table {
            [] => self.wide::<_, false>(simd, items, choices),
            _ => self.wide::<_, true>(simd, items, choices),
        })
    }

    fn plain(&self, items: &[Item], choices: &mut [Choice]) -> [f32; 8] {
        let mut costs = [NEVER; 8];
        for (item, choice) in items.iter().zip(choices) {
            let lanes: [f32; 16] = std::array::from_fn(|lane| self.plain_lane(item, lane));
            *choice = Choice::default();
            let best: [f32; 16] = std::array::from_fn(|lane| {
                choice.higher |= u16::from(lanes[lane ^ 2] < lanes[lane]) << lane;
                lanes[lane].min(lanes[lane ^ 2])
            });
            costs = std::array::from_fn(|s| {
                let [first, second] = [0, 1].map(|from| costs[FROM[from][s]] + best[BRANCHES[from][s]]);
                let start =
                    best[12 + s / 2 % 2] + if s == 0 || s == 2 { item.end_bits } else { f32::INFINITY };
                choice.second |= u8::from(second < first) << s;
                choice.started |= u8::from(start < first.min(second)) << s;
                first.min(second).min(start)
            });
        }
        costs
    }

    fn plain_lane(&self, item: &Item, lane: usize) -> f32 {
        let (level, starting) = (lane % 4, lane >= 12);
        let [own, a, b] = item.contexts.map(usize::from);
        // The bits of "more than `flag`?", if false and if true.
        let bits = |flag: usize| {
            let sum = self.weights[own + lane / 4 % 3 * 4 + flag]
                .wrapping_add(self.weights[a + flag])
                .wrapping_add(self.weights[b + flag]);
            let odds = sum as f32 * self.weight_scale;
            let root = (1.0 - odds.abs() * (1.0 / 15.0)).max(0.0);
            let no = odds.max(0.0) + (root * root) * (root * root) * ((root * root) * (root * root));
            (no, no - odds)
        };
        let passed = |flag: usize| match flag {
            _ if flag >= level => 0.0,
            0 => 1.0 + if starting { 0.0 } else { bits(0).1 },
            _ => bits(flag).1,
        };
        let (bits, value) = match item.base {
            0 if !self.table.is_empty() => (self.table[own].0[lane], VALUES[0][lane]),
            0 if starting && level == 0 => (NEVER, 0.0),
            0 => (bits(level).0 + passed(0) + passed(1) + passed(2), VALUES[0][lane]),
            _ => (LARGE_BITS[level], VALUES[1][lane]),
        };
        (item.value - value) * (item.value - value) * self.distortion - item.dropped + bits
    }

    #[inline(always)]
    fn wide<S: Simd, const TABLE: bool>(&self, simd: S, items: &[Item], choices: &mut [Choice]) -> [f32; 8] {
        let mut costs = f32x8::splat(simd, NEVER);
        let never = f32::INFINITY;
        let starts = f32x8::load_array(simd, [0.0, never, 0.0, never, never, never, never, never]);
        for (item, choice) in items.iter().zip(choices) {
            let lanes = self.wide_lanes::<S, TABLE>(simd, item);
            let others = f32x16::from_fn(simd, |lane| lanes[lane ^ 2]);
            let best = lanes.min(others);
            let first =
                f32x8::from_fn(simd, |s| costs[FROM[0][s]]) + f32x8::from_fn(simd, |s| best[BRANCHES[0][s]]);
            let second =
                f32x8::from_fn(simd, |s| costs[FROM[1][s]]) + f32x8::from_fn(simd, |s| best[BRANCHES[1][s]]);
            let start = f32x8::from_fn(simd, |s| best[12 + s / 2 % 2]) + (starts + item.end_bits);
            *choice = Choice {
                higher: others.simd_lt(lanes).to_bitmask() as u16,
                second: second.simd_lt(first).to_bitmask() as u8,
                started: start.simd_lt(first.min(second)).to_bitmask() as u8,
            };
            costs = first.min(second).min(start);
        }
        costs.to_array()
    }

    #[inline(always)]
    fn wide_lanes<S: Simd, const TABLE: bool>(&self, simd: S, item: &Item) -> f32x16<S> {
        let (bits, values) = if item.base > 0 {
            (f32x16::block_splat(f32x4::load_array(simd, LARGE_BITS)), VALUES[1])
        } else if TABLE {
            (f32x16::load_array(simd, self.table[usize::from(item.contexts[0])].0), VALUES[0])
        } else {
            let [own, a, b] = item.contexts.map(usize::from);
            let shared = i32x4::from_slice(simd, &self.weights[a..][..4])
                + i32x4::from_slice(simd, &self.weights[b..][..4]);
            let own = i32x16::from_slice(simd, &self.weights[own..][..16]);
            let sums = i32x16::from_fn(simd, |lane| own[lane % 12]) + i32x16::block_splat(shared);
            let odds = sums.to_float::<f32x16<S>>() * self.weight_scale;
            let root = (f32x16::splat(simd, 1.0) - odds.abs() * (1.0 / 15.0)).max(0.0);
            let fourth = (root * root) * (root * root);
            let no = odds.max(0.0) + fourth * fourth;
            // The first flag is followed by the sign, and is not coded at the start.
            let yes = (no - odds) * f32x16::from_fn(simd, |lane| if lane == 12 { 0.0 } else { 1.0 })
                + f32x16::from_fn(simd, |lane| if lane % 4 == 0 { 1.0 } else { 0.0 });
            let mut bits = no + f32x16::from_fn(simd, |lane| if lane == 12 { NEVER } else { 0.0 });
            bits += f32x16::from_fn(simd, |lane| if lane % 4 > 0 { yes[lane & 12] } else { 0.0 });
            bits += f32x16::from_fn(simd, |lane| if lane % 4 > 1 { yes[(lane & 12) + 1] } else { 0.0 });
            bits += f32x16::from_fn(simd, |lane| if lane % 4 > 2 { yes[(lane & 12) + 2] } else { 0.0 });
            (bits, VALUES[0])
        };
        let errors = f32x16::splat(simd, item.value) - f32x16::load_array(simd, values);
        errors * errors * self.distortion - item.dropped + bits
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::{assert_paths_agree, noise};

    #[test]
    fn every_path_finds_the_same_levels_and_they_lie_near_the_values() {
        let weights: Vec<i32> = noise(1, 300, 1000).into_iter().map(i32::from).collect();
        let item = |(i, value): (usize, i16)| {
            let (value, base) = (f32::from(value.abs()) / 100.0, if i % 7 == 3 { 6 } else { 0 });
            let dropped = if base > 0 { 100.0 } else { 9.0 * value * value };
            Item { contexts: [i as u16, 2 * i as u16, 7], base, value, dropped, end_bits: 5.0 }
        };
        let items: Vec<Item> = noise(2, 100, 500).into_iter().enumerate().map(item).collect();
        let table =
            [LevelBits(std::array::from_fn(|lane| if lane == 12 { NEVER } else { (1 + lane % 4) as f32 }));
                100];
        for table in [&[], &table[..]] {
            let prices = TrellisCosts { weights: &weights, table, weight_scale: 0.001, distortion: 9.0 };
            assert_paths_agree(|cpu| {
                let (mut choices, mut levels) = (vec![Choice::default(); items.len()], Vec::new());
                prices.search(cpu, &items, &mut choices, |at, level, odd, _| levels.push((at, level, odd)));
                assert!(levels.len() > 95);
                for &(at, level, odd) in &levels {
                    let value = (2 * level).saturating_sub(odd) as f32 - 2.0 * items[at].base as f32;
                    assert!((value - items[at].value).abs() < 2.5);
                }
                (choices, levels)
            });
        }
    }
}
