//! What curves are called, and where they differ in more than a comparison of transforms should.

use std::collections::{BTreeMap, BTreeSet};

use crate::lab::report::{shorten, shorten_among};
use crate::lab::study::Setup;

/// Of a name in a table or a legend.
pub(in crate::lab) const NAME_CHARACTERS: usize = 40;

impl Setup {
    /// Each setting's column and value.
    pub(in crate::lab) fn settings(&self) -> [(&'static str, &str); 7] {
        let Self { block, effort, quant, rounding, chroma, tune, depth, .. } = self;
        [
            ("block", block),
            ("effort", effort),
            ("quant", quant),
            ("rounding", rounding),
            ("chroma", chroma),
            ("tune", tune),
            ("depth", depth),
        ]
    }

    /// The user's label, or the SPEC as it was typed.
    pub(in crate::lab) fn name(&self) -> &str {
        if self.label.is_empty() { &self.transform } else { &self.label }
    }
}

/// A setting in a label or a note.
fn phrase((column, value): (&str, &str)) -> String {
    match (column, value) {
        (_, "") => format!("default {column}"),
        ("effort" | "chroma", _) => value.to_owned(),
        ("rounding", _) => format!("{column} {value:.6}"),
        _ => format!("{column} {}", shorten(value, NAME_CHARACTERS)),
    }
}

/// For each curve, its name and the settings in which the curves differ. No two are the same.
pub(in crate::lab) fn labels(setups: &[&Setup]) -> Vec<String> {
    let mut taken = BTreeSet::new();
    let unique = |setup: &&Setup| {
        let label = label(setup, &setup.parameters, setups);
        let numbered = (2..).map(|number| format!("{label} #{number}"));
        std::iter::once(label.clone())
            .chain(numbered)
            .find(|label| taken.insert(label.clone()))
            .unwrap_or(label)
    };
    setups.iter().map(unique).collect()
}

pub(super) fn label(setup: &Setup, parameters: &str, all: &[&Setup]) -> String {
    let mut parts = vec![shorten_among(setup.name(), all.iter().map(|other| other.name()), NAME_CHARACTERS)];
    parts.extend(parameters.split_whitespace().map(str::to_owned));
    for (at, setting @ (column, value)) in setup.settings().into_iter().enumerate() {
        let differs = |other: &&Setup| other.settings()[at] != setting;
        let is_shown = match setup.is_peer() {
            true => !value.is_empty() && (column == "tune" || all.iter().any(differs)),
            false => all.iter().any(|other| !other.is_peer() && differs(other)),
        };
        parts.extend(is_shown.then(|| phrase(setting)));
    }
    parts.join(", ")
}

/// Notes on what sets this codec's curves apart besides their matrices. A setting whose every value each
/// transform has is one that the user varied, and needs none.
pub(super) fn confounders(setups: &[&Setup]) -> Vec<String> {
    let own: Vec<&Setup> = setups.iter().copied().filter(|setup| !setup.is_peer()).collect();
    let mut notes = Vec::new();
    for at in 0..Setup::default().settings().len() {
        let mut by_name = BTreeMap::<&str, BTreeSet<(&str, &str)>>::new();
        own.iter()
            .for_each(|setup| _ = by_name.entry(setup.name()).or_default().insert(setup.settings()[at]));
        let mut by_values = BTreeMap::<_, Vec<String>>::new();
        for (name, values) in by_name {
            by_values.entry(values).or_default().push(shorten(name, NAME_CHARACTERS));
        }
        let group = |(values, names): (&BTreeSet<_>, &Vec<String>)| {
            let values: Vec<String> = values.iter().copied().map(phrase).collect();
            format!("{} for {}", values.join(" and "), names.join(", "))
        };
        if by_values.len() > 1 {
            let groups: Vec<String> = by_values.iter().map(group).collect();
            notes.push(format!("Not only the matrices differ: {}.", groups.join("; ")));
        }
    }
    let is_auto = |setup: &&Setup| setup.transform == "auto" && setup.effort != "fast";
    if own.iter().any(is_auto) && own.iter().any(|setup| setup.transform != "auto") {
        notes.push(
            "Not only the matrices differ: auto has secondary transforms, which +secondary gives to any SPEC, \
             and copies and palettes for drawn pictures; and it tries fewer of its members in each block."
                .to_owned(),
        );
    }
    notes
}
