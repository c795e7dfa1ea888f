//! The set of matrices that an encoder chooses from.

use std::fmt;
use std::str::FromStr;

use super::family::Family;
use super::spec::Spec;
use super::square::Matrix;
use crate::{Error, Result};

/// What `--transform` names: `auto`, one [`Spec`], or several joined by `+`.
///
/// ```
/// use orthocodec::matrix::Transform;
///
/// let set: Transform = "dct+dst7+dct8".parse()?;
/// assert_eq!(set.members(16)?.len(), 3);
/// assert!(Transform::default().is_auto());
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Transform {
    /// Empty for `auto`.
    specs: Vec<Spec>,
}

impl Transform {
    /// The most matrices of one size in a set.
    pub const MAX_MEMBERS: usize = 8;

    /// Whether this is the encoder's own set, whose first member is the DCT.
    pub fn is_auto(&self) -> bool {
        self.specs.is_empty()
    }

    /// The only size that this can have, if a member is not a family.
    pub fn own_size(&self) -> Option<usize> {
        self.specs.iter().find_map(Spec::own_size)
    }

    /// Whether this set was made for blocks of every size at once, as `auto` is.
    pub(crate) fn spans_sizes(&self) -> bool {
        self.is_auto()
    }

    /// The matrices with `size` rows.
    pub fn members(&self, size: usize) -> Result<Vec<Matrix>> {
        if self.is_auto() {
            return [Family::Dct, Family::Dst7, Family::Dct8]
                .iter()
                .map(|family| family.matrix(size))
                .collect();
        }
        self.specs.iter().map(|spec| spec.matrix(size)).collect()
    }
}

impl From<Spec> for Transform {
    fn from(spec: Spec) -> Self {
        Self { specs: vec![spec] }
    }
}

impl FromStr for Transform {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case("auto") {
            return Ok(Self::default());
        }
        let parts = split_set(text);
        if parts.len() > Self::MAX_MEMBERS {
            let message = format!("a set has at most {} members, not {}", Self::MAX_MEMBERS, parts.len());
            return Err(Error::parameter(message).about(text));
        }
        let set = Self { specs: parts.into_iter().map(str::parse).collect::<Result<_>>()? };
        if set.specs.iter().filter_map(Spec::own_size).any(|size| Some(size) != set.own_size()) {
            return Err(Error::parameter("the members of a set must be of one size").about(text));
        }
        Ok(set)
    }
}

impl fmt::Display for Transform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<String> = self.specs.iter().map(Spec::to_string).collect();
        if self.is_auto() { f.pad("auto") } else { f.pad(&names.join("+")) }
    }
}

/// Splits at each `+` before a letter, which leaves `1e+3` whole.
fn split_set(text: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    let mut start = 0;
    for (at, _) in text.match_indices('+') {
        if text[at + 1..].trim_start().starts_with(|next: char| next.is_ascii_alphabetic()) {
            parts.push(&text[start..at]);
            start = at + 1;
        }
    }
    parts.push(&text[start..]);
    parts
}
