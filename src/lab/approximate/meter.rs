//! Work, counted in steps and never in seconds, so that a search ends alike on every machine.

use crate::tasks::cancel;

/// Progress is told once in this many steps. A step is about one short dot product.
const STEPS_IN_A_UNIT: u64 = 1 << 22;

pub(super) struct Meter<'a> {
    spent: u64,
    /// Where the stage in hand must stop.
    limit: u64,
    total: u64,
    progress: &'a dyn Fn(usize, usize),
}

impl<'a> Meter<'a> {
    pub fn new(total: u64, progress: &'a dyn Fn(usize, usize)) -> Self {
        Self { spent: 0, limit: total, total, progress }
    }

    pub fn spend(&mut self, steps: usize) {
        let before = self.spent / STEPS_IN_A_UNIT;
        self.spent += steps as u64;
        if self.spent / STEPS_IN_A_UNIT > before {
            if !cancel::is_wanted() {
                self.spent = self.spent.max(self.total);
            }
            let [done, total] = [self.spent.min(self.total), self.total].map(|at| at / STEPS_IN_A_UNIT);
            (self.progress)(done as usize, total as usize);
        }
    }

    pub fn left(&self) -> u64 {
        self.limit.saturating_sub(self.spent)
    }

    /// Runs a stage that may take up to `steps` of those that are left.
    pub fn within<T>(&mut self, steps: u64, stage: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.limit;
        self.limit = outer.min(self.spent + steps);
        let result = stage(self);
        self.limit = outer;
        result
    }

    /// As [`within`](Self::within), and what the stage leaves unspent counts as done.
    pub fn stage<T>(&mut self, steps: u64, stage: impl FnOnce(&mut Self) -> T) -> T {
        let end = self.spent + steps;
        let result = self.within(steps, stage);
        self.spend(end.saturating_sub(self.spent) as usize);
        result
    }
}
