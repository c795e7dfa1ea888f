//! The coefficients of a frame's adaptive loop filter (ALF), and the gains of a slice's learned filter.

use super::contexts as context;
use crate::dsp::alf::{CLASSES, HEAVIEST, TAPS, Weights};
use crate::entropy::coder::BinCoder;

/// One plane's filters. With none, the plane is left as it is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Alf {
    /// Filters are numbered in the order in which the classes first use them.
    pub filter_of_class: [u8; CLASSES],
    pub filters: Vec<[i8; TAPS]>,
}

impl Alf {
    pub fn weights(&self) -> Option<Weights> {
        let weight = |tap: usize, class: usize| self.filters[usize::from(self.filter_of_class[class])][tap];
        (!self.filters.is_empty())
            .then(|| std::array::from_fn(|tap| std::array::from_fn(|class| weight(tap, class))))
    }

    /// Whether there are filters; for each class, a new filter or an earlier one; then the filters.
    pub fn code<C: BinCoder>(&self, coder: &mut C, plane: usize) -> Self {
        coder.element("filters");
        let mut coded = Self::default();
        if !coder.decision([context::FILTER_FLAG.at([plane, 0])], !self.filters.is_empty()) {
            return coded;
        }
        let mut count = 1;
        if coder.decision([context::FILTER_FLAG.at([plane, 1])], self.filters.len() > 1) {
            for (class, filter) in coded.filter_of_class.iter_mut().enumerate().skip(1) {
                let wanted = self.filter_of_class[class];
                if coder.decision([context::FILTER_OF_CLASS.at([plane])], wanted == count) {
                    *filter = count;
                    count += 1;
                } else {
                    *filter =
                        (coder.bits(count.next_power_of_two().ilog2(), wanted.into()) as u8).min(count - 1);
                }
            }
        }
        let filter = |index: u8| {
            let given = self.filters.get(usize::from(index)).copied().unwrap_or_default();
            std::array::from_fn(|tap| code_weight(coder, plane, tap, given[tap]))
        };
        coded.filters = (0..count).map(filter).collect();
        coded
    }
}

/// Its magnitude, then its sign, which for most taps is nearly always the same.
pub(crate) fn code_weight<C: BinCoder>(coder: &mut C, plane: usize, tap: usize, weight: i8) -> i8 {
    let contexts = context::FILTER_TAP.at([plane.min(1), tap, 0]);
    let size = coder.magnitude([contexts + 1], 6, weight.unsigned_abs().into()).min(HEAVIEST as u32) as i8;
    if size != 0 && coder.decision([contexts], weight < 0) { -size } else { size }
}

/// For each plane, the eighths of the learned filter's corrections that are applied to means and to details.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Gains(pub [[u8; 2]; 3]);

impl Gains {
    pub const MOST: u8 = 15;

    /// Whether there are any, and then four bits for each.
    pub fn code<C: BinCoder>(self, coder: &mut C, planes: usize) -> Self {
        coder.element("filters");
        let mut coded = Self::default();
        if coder.bits(1, (self != coded).into()) == 1 {
            for (coded, &gain) in coded.0[..planes].as_flattened_mut().iter_mut().zip(self.0.as_flattened()) {
                *coded = coder.bits(4, gain.into()) as u8;
            }
        }
        coded
    }
}
