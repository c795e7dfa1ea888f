//! A reader that keeps accounts: where the bits went, and what each set of contexts saw.

use std::collections::{BTreeMap, HashMap};

use super::cdf::{CDFS, LAST_SYMBOL};
use super::coder::{BinCoder, Reader};
use super::logistic::CONTEXTS;

/// How often a decision was false and true, by its contexts. A symbol counts as "more than 0?", "more than 1?" and so on,
/// each with the one context that [`symbol_context`] gives.
pub(crate) type Outcomes = HashMap<Vec<usize>, [u64; 2]>;

pub(crate) fn symbol_context(cdf: usize, flag: usize) -> usize {
    CONTEXTS + cdf * LAST_SYMBOL + flag
}

/// What an [`Auditor`] found.
#[derive(Default)]
pub(crate) struct Accounts {
    /// Bits by syntax element.
    pub bits: BTreeMap<&'static str, f64>,
    /// Kept only if present, since it is slow. Initial weights are fitted to it.
    pub outcomes: Option<Outcomes>,
    /// Likewise: each element as it comes, with its bits.
    pub journal: Option<Vec<(&'static str, f64)>>,
}

/// Reads like the [`Reader`] inside it.
pub(crate) struct Auditor<'a, 'b> {
    pub reader: &'a mut Reader<'b>,
    pub accounts: &'a mut Accounts,
    pub element: &'static str,
}

impl Auditor<'_, '_> {
    fn charge(&mut self, bits: f64) {
        *self.accounts.bits.entry(self.element).or_default() += bits;
        if let Some((_, sum)) = self.accounts.journal.as_mut().and_then(|journal| journal.last_mut()) {
            *sum += bits;
        }
    }
}

impl BinCoder for Auditor<'_, '_> {
    const READS: bool = true;
    const AUDITS: bool = true;

    #[inline(never)]
    fn decision<const N: usize>(&mut self, contexts: [usize; N], value: bool) -> bool {
        let costs = self.reader.costs(contexts);
        let value = self.reader.decision(contexts, value);
        self.charge(costs[usize::from(value)].into());
        if let Some(outcomes) = &mut self.accounts.outcomes {
            let counts = match outcomes.get_mut(&contexts[..]) {
                Some(counts) => counts,
                None => outcomes.entry(contexts.to_vec()).or_default(),
            };
            counts[usize::from(value)] += 1;
        }
        value
    }

    #[inline(never)]
    fn symbol(&mut self, cdf: usize, value: usize) -> usize {
        let before = self.reader.cdfs[cdf % CDFS].get();
        let value = self.reader.symbol(cdf, value);
        self.charge(before.cost(value).into());
        if let Some(outcomes) = &mut self.accounts.outcomes {
            for flag in 0..LAST_SYMBOL.min(value + 1) {
                outcomes.entry(vec![symbol_context(cdf, flag)]).or_default()[usize::from(value > flag)] += 1;
            }
        }
        value
    }

    #[inline(never)]
    fn bits(&mut self, count: u32, value: u32) -> u32 {
        self.charge(count.into());
        self.reader.bits(count, value)
    }

    fn element(&mut self, name: &'static str) {
        self.element = name;
        self.accounts.journal.iter_mut().for_each(|journal| journal.push((name, 0.0)));
    }
}
