//! The curves that one SPEC gives as its parameters are swept.

use super::labels::label;
use super::{Entry, Ranking};
use crate::lab::parameter;
use crate::lab::study::Setup;
use crate::order::sort_by;

/// Curves that differ only in the values of one parameter or two.
#[derive(Clone, Debug)]
pub(in crate::lab) struct Swept {
    pub label: String,
    pub names: Vec<String>,
    /// Positions among a ranking's entries, from the lowest BD-rate on; those without one come last.
    pub members: Vec<usize>,
}

impl Swept {
    pub(super) fn find(entries: &[Entry]) -> Vec<Self> {
        let setups: Vec<&Setup> = entries.iter().map(|entry| &entry.setup).collect();
        let mut found: Vec<Self> = Vec::new();
        for (index, entry) in
            entries.iter().enumerate().filter(|(_, entry)| !entry.setup.parameters().is_empty())
        {
            let names: Vec<String> =
                entry.setup.parameters().iter().map(|&(name, _)| name.to_owned()).collect();
            let has_it = |swept: &&mut Self| {
                let other = setups[swept.members[0]];
                swept.names == names
                    && other.label == entry.setup.label
                    && other.settings() == entry.setup.settings()
            };
            match found.iter_mut().find(has_it) {
                Some(swept) => swept.members.push(index),
                None => {
                    found.push(Self { label: label(&entry.setup, "", &setups), names, members: vec![index] })
                }
            }
        }
        for swept in &mut found {
            sort_by(&mut swept.members, |&a, &b| entries[a].by_size(&entries[b]));
        }
        found
    }

    pub fn entries<'a>(&self, ranking: &'a Ranking) -> impl Iterator<Item = &'a Entry> {
        self.members.iter().map(|&index| &ranking.entries[index])
    }

    pub fn best<'a>(&self, ranking: &'a Ranking) -> Option<&'a Entry> {
        self.entries(ranking).next().filter(|entry| entry.bd_rate.is_some())
    }

    /// The values that a parameter takes, ascending.
    pub fn values(&self, ranking: &Ranking, axis: usize) -> Vec<f64> {
        let mut values: Vec<f64> =
            self.entries(ranking).map(|entry| entry.setup.parameters()[axis].1).collect();
        sort_by(&mut values, f64::total_cmp);
        values.dedup();
        values
    }
}

impl Setup {
    /// The names and values that it was swept to.
    pub(in crate::lab) fn parameters(&self) -> Vec<(&str, f64)> {
        parameter::from_text(&self.parameters).unwrap_or_default()
    }
}

impl Ranking {
    /// The entries from the anchor on, with only the best `most` of each sweep.
    pub(in crate::lab) fn featured(&self, most: usize) -> Vec<&Entry> {
        let mut is_shown = vec![true; self.entries.len()];
        for &index in self.sweeps.iter().flat_map(|swept| swept.members.iter().skip(most)) {
            is_shown[index] = index == 0;
        }
        self.entries.iter().zip(is_shown).filter_map(|(entry, is_shown)| is_shown.then_some(entry)).collect()
    }
}
