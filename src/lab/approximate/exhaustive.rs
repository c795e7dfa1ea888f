//! The search that, if it ends, has proved its result the best.

use super::branch::{List, Pool};
use super::candidates::{least_cost, near, spanned};
use super::meter::Meter;
use super::problem::{Problem, Row, TIE};

/// Each round allows this many times the cost of the last, over and above the cheapest rows'.
const GROWTH: f64 = 1.25;

/// Replaces `rows` by better ones within `largest`, if there are any. Says whether the search ended.
pub(super) fn improve(problem: &Problem, rows: &mut [Row], largest: i32, meter: &mut Meter) -> bool {
    let search = if problem.covariance.is_some() { for_gain } else { for_error };
    let better = search(problem, problem.total(rows), largest, meter);
    better.into_iter().flatten().for_each(|(slot, row)| rows[slot] = row);
    meter.left() > 0
}

/// A row can be no further from its target than the bound allows when all others are at their nearest.
/// The work soars with the bound, so that rises in rounds, and the first to find anything has the best.
fn for_error(problem: &Problem, known: f64, largest: i32, meter: &mut Meter) -> Option<Vec<(usize, Row)>> {
    let slots: Vec<usize> = (0..problem.size()).collect();
    let floors: Vec<f64> = slots.iter().map(|&slot| least_cost(problem, slot, largest)).collect();
    let floor: f64 = floors.iter().sum();
    let mut slack = floor / 16.0 + 4.0 * TIE;
    loop {
        let bound = known.min(floor + slack);
        let mut pool = Pool::new(problem);
        let list = |slot: usize| {
            let mut offers = Vec::new();
            let mut offer = |row: &[i32]| offers.push((problem.cost(slot, row), pool.add(row)));
            near(problem, slot, largest, floors[slot] + bound - floor, meter, &mut offer);
            List { slots: &slots[slot..=slot], offers }
        };
        let lists = slots.iter().copied().map(list).collect();
        let found = pool.cheapest(lists, bound, meter);
        if found.is_some() || bound == known || meter.left() == 0 {
            return found;
        }
        slack *= GROWTH;
    }
}

/// Any row suits any slot, so there is one list, of every row.
fn for_gain(problem: &Problem, known: f64, largest: i32, meter: &mut Meter) -> Option<Vec<(usize, Row)>> {
    let count = (2 * largest as usize + 1).saturating_pow(problem.size() as u32) / 2;
    let work = count.saturating_mul(problem.work_of_cost());
    if work as u64 > meter.left() / 4 {
        meter.spend(meter.left() as usize);
        return None;
    }
    meter.spend(work);
    let (slots, mut pool): (Vec<usize>, _) = ((0..problem.size()).collect(), Pool::new(problem));
    let every_row = spanned(&problem.identity().iter().collect::<Vec<_>>(), largest, meter);
    let offers = every_row.iter().map(|row| (problem.cost(0, row), pool.add(row))).collect();
    pool.cheapest(vec![List { slots: &slots, offers }], known, meter)
}
