//! The advisers' networks, and a coder that asks one of them about every decision.
//!
//! `weights.bin` comes from `examples/train`, and is stored as the learned filter's is. Once released it
//! never changes.

use std::sync::LazyLock;

use crate::dsp::cpu::Cpu;
use crate::dsp::network::stored_outputs;
use crate::dsp::perceptron::{Perceptron, nudge, weigh};
use crate::entropy::advice::{Advisable, Observation};
use crate::entropy::coder::BinCoder;
use crate::entropy::logistic::{CONTEXTS, error};
use crate::format::adaptive::contexts as context;
use crate::format::adaptive::contexts::Span;

const WEIGHTS: &[u8] = include_bytes!("weights.bin");

/// What a network is given.
pub const INPUTS: usize = 72;
/// The outputs of its first layer.
pub const HIDDEN: usize = 48;
/// What a decision is weighed from: the second layer's outputs, half the contexts' logit, and one.
pub const FEATURES: usize = 32;
/// A row of weights moves by the error times its features, over 2^(this - 3).
const SLOWNESS: u32 = 12;
/// The largest logit, in 2^20ths.
const SUREST: i32 = 8 << 20;

pub(super) type Inputs = [i16; INPUTS];

/// What a network advises on.
#[derive(Clone, Copy)]
pub(super) enum Subject {
    Splits,
    Modes,
    Residuals,
    LumaLevels,
    ChromaLevels,
}

/// The decisions that have a context in a table: one at place `i` there has row `i / outer * inner + i % inner`.
struct Questions {
    table: Span,
    outer: usize,
    inner: usize,
}

impl Questions {
    /// With a row for each of the table's last `inner` places.
    const fn new(table: Span, inner: usize) -> Self {
        Self { table, outer: table.length, inner }
    }

    fn rows(&self) -> usize {
        self.table.length / self.outer * self.inner
    }
}

const LEVELS: &[Questions] = &[
    Questions::new(context::LEVEL_BY_TEMPLATE.span(), 12),
    Questions::new(context::SIGN.span(), 1),
    Questions::new(context::EXCESS.span(), 16),
];

/// By [`Subject`].
const QUESTIONS: [&[Questions]; 5] = [
    &[Questions { table: context::SPLIT_BY_SHAPE.span(), outer: 75, inner: 3 }],
    &[
        Questions::new(context::DIRECTIONAL.span(), 1),
        Questions::new(context::FLAT.span(), 1),
        Questions::new(context::LIKELY.span(), 7),
        Questions::new(context::DIRECTION.span(), 64),
        Questions::new(context::CHROMA_MODE.span(), 6),
        Questions::new(context::SLOPE.span(), 18),
    ],
    &[
        Questions { table: context::CODED_BY_SIZE.span(), outer: 54, inner: 1 },
        Questions::new(context::END_BY_SIZE.span(), 32),
        Questions { table: context::MATRIX_BY_MODE.span(), outer: 91, inner: 7 },
        Questions::new(context::STEP.span(), 5),
    ],
    LEVELS,
    LEVELS,
];

/// How many rows of weights each network ends in.
pub fn row_counts() -> [usize; 5] {
    QUESTIONS.map(|all| all.iter().map(Questions::rows).sum())
}

/// The row that each context stands for, or 0 if its table does not choose rows.
static ROW_OF: LazyLock<Box<[u8; CONTEXTS]>> = LazyLock::new(|| {
    let mut rows: Box<[u8; CONTEXTS]> = bytemuck::zeroed_box();
    for all in QUESTIONS {
        let mut first = 0;
        for questions @ Questions { table, outer, inner } in all {
            for (place, row) in rows[table.start..][..table.length].iter_mut().enumerate() {
                *row = (first + place / outer * inner + place % inner) as u8;
            }
            first += questions.rows();
        }
    }
    rows
});

struct Network {
    first: Perceptron<{ HIDDEN / 8 }>,
    second: Perceptron<{ FEATURES / 8 }>,
    /// In 2^20ths.
    rows: Vec<[i32; FEATURES]>,
}

static NETWORKS: LazyLock<[Network; 5]> = LazyLock::new(|| {
    let rest = &mut &WEIGHTS[..];
    row_counts().map(|count| {
        let row = |(bias, weights): &(i16, Vec<i16>)| {
            std::array::from_fn(|i| {
                weights.get(i).map_or(i32::from(*bias) << 12, |&weight| i32::from(weight) << 8)
            })
        };
        Network {
            first: Perceptron::new(INPUTS, &stored_outputs(rest, HIDDEN, INPUTS)),
            second: Perceptron::new(HIDDEN, &stored_outputs(rest, FEATURES - 2, HIDDEN)),
            rows: stored_outputs(rest, count, FEATURES - 1).iter().map(row).collect(),
        }
    })
});

/// Codes decisions by the features of the last consultation, and learns from them.
pub(super) struct Adviser<'a> {
    cpu: Cpu,
    coder: &'a mut dyn Advisable,
    rows: &'a mut Rows,
    row_of: &'static [u8; CONTEXTS],
    subject: usize,
    features: [i16; FEATURES],
}

/// The weights that have learnt from a tree so far.
pub(super) struct Rows([Vec<[i32; FEATURES]>; 5]);

impl Rows {
    pub fn new() -> Self {
        Self(NETWORKS.each_ref().map(|network| network.rows.clone()))
    }
}

impl<'a> Adviser<'a> {
    pub fn new(cpu: Cpu, coder: &'a mut dyn Advisable, rows: &'a mut Rows) -> Self {
        Self { cpu, coder, rows, row_of: &ROW_OF, subject: 0, features: [0; FEATURES] }
    }

    pub fn reads(&self) -> bool {
        self.coder.reads()
    }

    pub fn consult(&mut self, subject: Subject, inputs: &Inputs) {
        let (network, mut hidden) = (&NETWORKS[subject as usize], [0; HIDDEN]);
        network.first.apply(self.cpu, inputs, &mut hidden);
        network.second.apply(self.cpu, &hidden, &mut self.features);
        (self.subject, self.features[FEATURES - 1]) = (subject as usize, 256);
        if cfg!(feature = "internals") {
            self.coder.observe(Observation::Inputs(self.subject, inputs));
        }
    }

    fn decide(&mut self, contexts: &[usize], row: usize, value: bool) -> bool {
        let plain = self.coder.logit(contexts);
        let (weights, hint) =
            (&mut self.rows.0[self.subject][row], (plain.clamp(-SUREST, SUREST) >> 13) as i16);
        let logit = weigh(self.cpu, weights, (&self.features, hint)).clamp(-SUREST, SUREST);
        let outcome = self.coder.advised(contexts, [plain, logit], value);
        nudge(self.cpu, weights, (&self.features, hint), error(logit, outcome) as i16, SLOWNESS);
        if cfg!(feature = "internals") {
            self.coder.observe(Observation::Decision { row, plain: hint, outcome });
        }
        outcome
    }
}

impl BinCoder for Adviser<'_> {
    #[inline]
    fn decision<const N: usize>(&mut self, contexts: [usize; N], value: bool) -> bool {
        let row = contexts.iter().map(|&context| usize::from(self.row_of[context % CONTEXTS])).sum();
        self.decide(&contexts, row, value)
    }

    fn bits(&mut self, count: u32, value: u32) -> u32 {
        self.coder.plain_bits(count, value)
    }

    fn element(&mut self, name: &'static str) {
        self.coder.observe(Observation::Element(name));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weights_fill_the_networks_exactly() {
        let layers = HIDDEN * (3 + INPUTS) + (FEATURES - 2) * (3 + HIDDEN);
        assert_eq!(
            WEIGHTS.len(),
            row_counts().iter().map(|rows| layers + rows * (2 + FEATURES)).sum::<usize>()
        );
    }
}
