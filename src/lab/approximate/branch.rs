//! The cheapest orthogonal rows from lists of candidates, by branch and bound.
//!
//! Each choice strikes out the candidates that are not orthogonal to it. The cheapest that remain in
//! each list bound what the rest must cost, and the shortest list is chosen from next.

use std::array::from_fn;

use super::meter::Meter;
use super::problem::{Problem, Row, TIE};

/// Entries to a vector register.
const LANES: usize = 8;

/// The candidates of one search, packed for dot products.
pub(super) struct Pool<'a> {
    problem: &'a Problem,
    /// Registers to a row.
    stride: usize,
    packed: Vec<[i16; LANES]>,
    /// The same times the weights, which are at most 64; with entries up to 255 that fits.
    weighted: Vec<[i16; LANES]>,
}

/// A cost, and a row's index in the [`Pool`].
pub(super) type Offer = (f64, usize);

/// Slots to fill from one list, which is in order of cost. There are several if any row suits any of them.
pub(super) struct List<'a> {
    pub slots: &'a [usize],
    pub offers: Vec<Offer>,
}

impl List<'_> {
    /// What its slots must cost at least.
    fn floor(&self) -> f64 {
        floor(&self.offers, self.slots.len())
    }
}

fn floor(offers: &[Offer], count: usize) -> f64 {
    offers.get(..count).map_or(f64::INFINITY, |cheapest| cheapest.iter().map(|offer| offer.0).sum())
}

impl<'a> Pool<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, stride: problem.size().div_ceil(LANES), packed: Vec::new(), weighted: Vec::new() }
    }

    /// Adds a row, and gives its index.
    pub fn add(&mut self, row: &[i32]) -> usize {
        for (entries, weights) in row.chunks(LANES).zip(self.problem.weights.chunks(LANES)) {
            let lane = |numbers: &[i32], at: usize| numbers.get(at).map_or(0, |&number| number as i16);
            self.packed.push(from_fn(|at| lane(entries, at)));
            self.weighted.push(from_fn(|at| lane(entries, at) * lane(weights, at)));
        }
        self.packed.len() / self.stride - 1
    }

    /// The cheapest rows that cost less than `bound`, with their slots. If the meter runs out, it is the
    /// cheapest that were met.
    pub fn cheapest(&self, mut lists: Vec<List>, bound: f64, meter: &mut Meter) -> Option<Vec<(usize, Row)>> {
        for list in &mut lists {
            meter.spend(16 * list.offers.len());
            list.offers.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        let mut search = Search { pool: self, bound: bound - TIE, chosen: Vec::new(), best: None };
        search.descend(&lists, 0.0, meter);
        let unpack = |index: usize| {
            self.packed[index * self.stride..].as_flattened()[..self.problem.size()].iter().map(|&x| x.into())
        };
        Some(search.best?.into_iter().map(|(slot, index)| (slot, unpack(index).collect())).collect())
    }

    /// The search spends its time here.
    fn are_orthogonal(&self, first: usize, second: usize) -> bool {
        let product = |at: usize| {
            let (a, b) = (&self.weighted[first * self.stride + at], &self.packed[second * self.stride + at]);
            (0..LANES)
                .fold(0_i32, |sum, lane| sum.wrapping_add(i32::from(a[lane]).wrapping_mul(b[lane].into())))
        };
        if self.stride == 1 { product(0) == 0 } else { (0..self.stride).map(product).sum::<i32>() == 0 }
    }
}

struct Search<'a> {
    pool: &'a Pool<'a>,
    bound: f64,
    /// Slots, and the indices of their rows.
    chosen: Vec<(usize, usize)>,
    best: Option<Vec<(usize, usize)>>,
}

impl Search<'_> {
    fn descend(&mut self, lists: &[List], spent: f64, meter: &mut Meter) {
        let Some((shortest, list)) = lists.iter().enumerate().min_by_key(|(_, list)| list.offers.len())
        else {
            (self.bound, self.best) = (spent - TIE, Some(self.chosen.clone()));
            return;
        };
        let others = || lists.iter().enumerate().filter(|(at, _)| *at != shortest).map(|(_, list)| list);
        let others_floor: f64 = others().map(List::floor).sum();
        for (position, &(cost, index)) in list.offers.iter().enumerate() {
            let slack = self.bound - spent - others_floor - floor(&list.offers[position..], list.slots.len());
            if slack <= 0.0 || meter.left() == 0 {
                return;
            }
            // A list that fills several slots fills them in its own order, so no set is met twice.
            let own = (list.slots.len() > 1).then(|| (&list.slots[1..], &list.offers[position + 1..]));
            let rest = own.into_iter().chain(others().map(|list| (list.slots, &list.offers[..])));
            if let Some(narrowed) = self.narrow(rest, index, slack, meter) {
                self.chosen.push((list.slots[0], index));
                self.descend(&narrowed, spent + cost, meter);
                self.chosen.pop();
            }
        }
    }

    /// The lists after a choice, unless their floors rise by `slack` or more. Most choices fail that,
    /// so the new floors are found first, which takes only the start of each list.
    fn narrow<'a, 'b>(
        &self,
        lists: impl Iterator<Item = (&'a [usize], &'b [Offer])> + Clone,
        chosen: usize,
        mut slack: f64,
        meter: &mut Meter,
    ) -> Option<Vec<List<'a>>> {
        let (pool, mut tried) = (self.pool, 0);
        let mut suits = |offer: &&Offer| {
            tried += 1;
            pool.are_orthogonal(chosen, offer.1)
        };
        let is_open = lists.clone().all(|(slots, offers)| {
            let dearest = offers[slots.len() - 1].0 + slack;
            let mut kept = offers.iter().take_while(|offer| offer.0 < dearest).filter(&mut suits);
            slack -= offers[..slots.len()]
                .iter()
                .map(|old| kept.next().map_or(f64::INFINITY, |new| new.0 - old.0))
                .sum::<f64>();
            slack > 0.0
        });
        let narrow = |(slots, offers): (&'a [usize], &[Offer])| {
            let mut rest = offers.iter();
            let mut kept: Vec<Offer> = rest.by_ref().filter(&mut suits).take(slots.len()).copied().collect();
            let dearest = kept[slots.len() - 1].0 + slack;
            kept.extend(rest.take_while(|offer| offer.0 < dearest).filter(&mut suits));
            List { slots, offers: kept }
        };
        let narrowed: Option<Vec<List>> = is_open.then(|| lists.map(narrow).collect());
        meter.spend(8 + tried * pool.stride + 32 * narrowed.as_ref().map_or(0, Vec::len));
        narrowed
    }
}
