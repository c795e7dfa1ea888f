//! The least-squares problem of one ALF filter.

use crate::dsp::alf::{HEAVIEST, TAPS};

/// The bits that a weight is taken to cost, over its square.
const RIDGE: f32 = 0.01;

/// The normal equations of some classes, scaled so that distortion is in bits and weights are whole.
#[derive(Clone, Copy)]
pub(super) struct System {
    /// The products of features with features and, in the last row, with the error.
    rows: [[f32; TAPS]; TAPS + 1],
    /// One bit for each class.
    pub classes: u16,
    /// What the exact solution saves.
    pub saving: f32,
}

impl System {
    pub fn new(rows: [[f32; TAPS]; TAPS + 1], classes: u16) -> Self {
        let mut system = Self { rows, classes, saving: 0.0 };
        let eliminated = system.eliminated();
        system.saving =
            (0..TAPS).map(|tap| eliminated[TAPS][tap] * eliminated[TAPS][tap] / eliminated[tap][tap]).sum();
        system
    }

    pub fn merged(&self, other: &Self) -> Self {
        let rows =
            std::array::from_fn(|row| std::array::from_fn(|tap| self.rows[row][tap] + other.rows[row][tap]));
        Self::new(rows, self.classes | other.classes)
    }

    /// Gaussian elimination, with a ridge that stands for the bits of large weights. It is done
    /// here, in one fixed order, because its rounding reaches the file.
    fn eliminated(&self) -> [[f32; TAPS]; TAPS + 1] {
        let mut rows = self.rows;
        let ridges: [f32; TAPS] = std::array::from_fn(|tap| RIDGE + 1e-4 * rows[tap][tap]);
        for tap in 0..TAPS {
            rows[tap][tap] = rows[tap][tap].max(0.0) + ridges[tap];
            let (pivot, inverse) = (rows[tap], 1.0 / rows[tap][tap]);
            for row in &mut rows[tap + 1..] {
                let (own, factor) = (row[tap], row[tap] * inverse);
                *row = std::array::from_fn(|other| {
                    row[other] - if other > tap { factor * pivot[other] } else { 0.0 }
                });
                row[tap] = own;
            }
        }
        rows
    }

    /// Whole weights near the solution, each then moved while that pays, and what they save.
    /// `costs` gives the bits of a tap's weight.
    pub fn rounded(&self, costs: &impl Fn(usize, i8) -> f32) -> ([i8; TAPS], f32) {
        let (eliminated, heaviest) = (self.eliminated(), f32::from(HEAVIEST));
        let mut weights = [0.0; TAPS];
        for tap in (0..TAPS).rev() {
            let rest: f32 = (tap + 1..TAPS).map(|other| eliminated[tap][other] * weights[other]).sum();
            weights[tap] = f32::from(
                libm::roundf((eliminated[TAPS][tap] - rest) / eliminated[tap][tap]).clamp(-heaviest, heaviest)
                    as i8,
            );
        }
        let slope = |weights: &[f32; TAPS], tap: usize| {
            self.rows[TAPS][tap] - (0..TAPS).map(|other| self.rows[tap][other] * weights[other]).sum::<f32>()
        };
        for tap in (0..3 * TAPS).map(|turn| turn % TAPS) {
            let (now, slope) = (weights[tap], slope(&weights, tap));
            let cost = |weight: f32| {
                let change = weight - now;
                change * (change * self.rows[tap][tap] - 2.0 * slope) + costs(tap, weight as i8)
            };
            let options = [0.0, (now - 1.0).max(-heaviest), (now + 1.0).min(heaviest)];
            let priced = [now].into_iter().chain(options).map(|option| (cost(option), option));
            weights[tap] = priced.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(now, |(_, option)| option);
        }
        let saving = (0..TAPS).map(|tap| weights[tap] * (self.rows[TAPS][tap] + slope(&weights, tap))).sum();
        (weights.map(|weight| weight as i8), saving)
    }
}
