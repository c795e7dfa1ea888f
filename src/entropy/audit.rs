//! A reader that keeps accounts: where the bits went, and what each set of contexts saw.

use std::collections::{BTreeMap, HashMap};

use super::advice::{Advisable, Observation};
use super::coder::{BinCoder, Reader};
use super::logistic::cost;

/// How often a decision was false and true, by its contexts.
pub(crate) type Outcomes = HashMap<Vec<usize>, [u64; 2]>;

/// What an [`Auditor`] found.
#[derive(Default)]
pub(crate) struct Accounts {
    /// Bits by syntax element.
    pub bits: BTreeMap<&'static str, f64>,
    /// Kept only if present, since it is slow. Initial weights are fitted to it.
    pub outcomes: Option<Outcomes>,
    /// Likewise. The advisers are trained on it.
    #[cfg(feature = "internals")]
    pub consultations: Option<Vec<Consultation>>,
}

impl Accounts {
    fn count(&mut self, contexts: &[usize], value: bool) {
        if let Some(outcomes) = &mut self.outcomes {
            let counts = match outcomes.get_mut(contexts) {
                Some(counts) => counts,
                None => outcomes.entry(contexts.to_vec()).or_default(),
            };
            counts[usize::from(value)] += 1;
        }
    }
}

/// What a network was given, and the decisions that followed.
#[cfg(feature = "internals")]
pub struct Consultation {
    /// The network's number.
    pub network: usize,
    /// In 256ths.
    pub inputs: Vec<i16>,
    /// Each one's row of weights, half its contexts' logit in 256ths, and its outcome.
    pub decisions: Vec<(u8, i16, bool)>,
}

/// Reads like the [`Reader`] inside it.
pub(crate) struct Auditor<'a, 'b> {
    pub reader: &'a mut Reader<'b>,
    pub accounts: &'a mut Accounts,
    pub element: &'static str,
}

impl BinCoder for Auditor<'_, '_> {
    const READS: bool = true;

    #[inline(never)]
    fn decision<const N: usize>(&mut self, contexts: [usize; N], value: bool) -> bool {
        let costs = self.reader.costs(contexts);
        let value = self.reader.decision(contexts, value);
        *self.accounts.bits.entry(self.element).or_default() += f64::from(costs[usize::from(value)]);
        self.accounts.count(&contexts, value);
        value
    }

    #[inline(never)]
    fn bits(&mut self, count: u32, value: u32) -> u32 {
        *self.accounts.bits.entry(self.element).or_default() += f64::from(count);
        self.reader.bits(count, value)
    }

    fn element(&mut self, name: &'static str) {
        self.element = name;
    }
}

impl Advisable for Auditor<'_, '_> {
    fn reads(&self) -> bool {
        true
    }

    fn logit(&self, contexts: &[usize]) -> i32 {
        self.reader.logit(contexts)
    }

    fn advised(&mut self, contexts: &[usize], logits: [i32; 2], value: bool) -> bool {
        let value = self.reader.advised(contexts, logits, value);
        *self.accounts.bits.entry(self.element).or_default() += f64::from(cost([logits[1]], value));
        self.accounts.count(contexts, value);
        value
    }

    fn plain_bits(&mut self, count: u32, value: u32) -> u32 {
        self.bits(count, value)
    }

    fn observe(&mut self, observation: Observation) {
        if let Observation::Element(name) = observation {
            self.element = name;
        }
        #[cfg(feature = "internals")]
        match (observation, &mut self.accounts.consultations) {
            (Observation::Inputs(network, inputs), Some(all)) => {
                all.push(Consultation { network, inputs: inputs.to_vec(), decisions: Vec::new() });
            }
            (Observation::Decision { row, plain, outcome }, Some(all)) => {
                if let Some(last) = all.last_mut() {
                    last.decisions.push((row as u8, plain, outcome));
                }
            }
            _ => {}
        }
    }
}
