//! The sample values that a part uses, where those are few: 12-bit data stored in 16 bits, say, or
//! black and white. Each sample is then coded as its rank among them.

use super::Sheet;
use super::numbers::{code_number, distribution};
use crate::entropy::symbols::SymbolCoder;

/// Ascending values, or none if samples are coded as they are.
#[derive(Default)]
pub(crate) struct Levels(pub Vec<i32>);

impl Levels {
    /// Codes their number, then the gap before each.
    pub(super) fn code(&mut self, coder: &mut impl SymbolCoder, peak: i32) {
        let count = code_number(coder, &mut distribution(16), self.0.len() as u32);
        self.0.resize(count.min(peak as u32 + 1) as usize, 0);
        let (mut gaps, mut least) = (distribution(64), 0);
        for level in &mut self.0 {
            let gap = code_number(coder, &mut gaps, (*level - least).max(0) as u32);
            *level = (least + gap as i32).min(peak);
            least = *level + 1;
        }
    }

    /// The largest value that is coded, for samples up to `peak`.
    pub(super) fn peak(&self, peak: i32) -> i32 {
        self.0.len().checked_sub(1).map_or(peak, |rank| rank as i32)
    }

    /// Gives what replaces each sample of a row with the rank of the first level that is not below it, or else of the last.
    pub fn ranker(&self) -> impl Fn(&mut [i32]) + use<> {
        let mut ranks = Vec::new();
        for (rank, &level) in (0..).zip(&self.0) {
            ranks.resize(level as usize + 1, rank);
        }
        move |row| {
            if let Some(last) = ranks.len().checked_sub(1) {
                row.iter_mut().for_each(|sample| *sample = ranks[(*sample as usize).min(last)]);
            }
        }
    }

    pub fn rank(&self, sheet: &mut Sheet) {
        let rank = self.ranker();
        (0..sheet.height).for_each(|y| rank(sheet.row_mut(y)));
    }

    /// Replaces each rank with its level.
    pub fn restore(&self, row: &mut [i32]) {
        if !self.0.is_empty() {
            row.iter_mut().for_each(|sample| *sample = self.0[*sample as usize]);
        }
    }
}
