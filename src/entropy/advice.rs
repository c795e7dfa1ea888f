//! Decisions whose probability comes from elsewhere, while their contexts' weights learn as usual.

/// What an [`Advisable`] coder is told beside the decisions.
#[cfg_attr(not(feature = "internals"), expect(dead_code, reason = "only training looks at all of it"))]
pub(crate) enum Observation<'a> {
    /// The syntax element that follows.
    Element(&'static str),
    /// The network of this number is consulted.
    Inputs(usize, &'a [i16]),
    /// A decision was weighed by this row, from the last consultation and half the contexts' logit in 256ths.
    Decision { row: usize, plain: i16, outcome: bool },
}

/// A coder that takes advice. Logits are as [`Model`](super::logistic::Model)'s weights are.
pub(crate) trait Advisable {
    fn reads(&self) -> bool;

    /// The wrapping sum of some contexts' weights.
    fn logit(&self, contexts: &[usize]) -> i32;

    /// A decision that is coded by the second logit. The contexts learn by the first, which is theirs.
    fn advised(&mut self, contexts: &[usize], logits: [i32; 2], value: bool) -> bool;

    /// `count` equally likely bits, 16 at most.
    fn plain_bits(&mut self, count: u32, value: u32) -> u32;

    fn observe(&mut self, _observation: Observation) {}
}
