//! The set of matrices that an encoder chooses from.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use super::auto::AutoSet;
use super::collection;
use super::formula::{Formula, first_token, is_name};
use super::rule::Rule;
use super::spec::{Spec, all_names, file_path, starts_with_name};
use super::square::Matrix;
use crate::{Error, Limits, Result};

/// What `--transform` names: `auto`, one [`Spec`], or a set of up to 8 joined by `+`. A last part
/// `+secondary` adds the secondary transforms that `auto` has, which follow the first member.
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
    /// Whether they are followed by [`SECONDARY`](Self::SECONDARY).
    secondary: bool,
}

impl Transform {
    /// The most matrices of one size in a set.
    pub(crate) const MAX_MEMBERS: usize = collection::MAX_MEMBERS;
    pub(crate) const SECONDARY: &str = "+secondary";

    /// Parses as [`FromStr`] does, within other limits than the default ones.
    pub fn with_limits(text: &str, limits: &Limits) -> Result<Self> {
        let is_suffix = |last: &str| last.trim().eq_ignore_ascii_case(&Self::SECONDARY[1..]);
        let bare = text.rsplit_once('+').and_then(|(bare, last)| is_suffix(last).then_some(bare));
        let (mut set, text) = (Self { specs: Vec::new(), secondary: bare.is_some() }, bare.unwrap_or(text));
        if text.trim().eq_ignore_ascii_case("auto") {
            return Ok(Self::default());
        }
        for part in split_set(text) {
            set.specs.push(Spec::with_limits(part, limits)?);
            if set.specs.iter().map(Spec::count).sum::<usize>() > Self::MAX_MEMBERS {
                return Err(
                    Error::parameter(format!("a set has at most {} members", Self::MAX_MEMBERS)).about(text)
                );
            }
        }
        if set.specs.iter().filter_map(Spec::own_size).any(|size| Some(size) != set.own_size()) {
            return Err(Error::parameter("the members of a set must be of one size").about(text));
        }
        Ok(set)
    }

    /// Whether this is the encoder's own set, whose first member is the DCT.
    pub fn is_auto(&self) -> bool {
        self.specs.is_empty()
    }

    /// Whether the efforts above `fast` may follow the first member with a secondary transform.
    pub fn has_secondary(&self) -> bool {
        self.secondary || self.is_auto()
    }

    /// Its parts, as they were joined by `+`. `auto` has none.
    pub fn specs(&self) -> &[Spec] {
        &self.specs
    }

    /// The files that its `file:PATH` parts were read from.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.specs.iter().filter_map(Spec::path)
    }

    /// Its text with only the last part of each path, for a file that others will see.
    pub(crate) fn without_folders(&self) -> String {
        let name = |spec: &Spec| match spec.path().and_then(Path::file_name) {
            Some(name) => format!("file:{}", name.display()),
            None => spec.to_string(),
        };
        self.specs.iter().map(name).collect::<Vec<_>>().join("+")
    }

    /// The only size that this can have, if there is just one.
    pub fn own_size(&self) -> Option<usize> {
        self.specs.iter().find_map(Spec::own_size)
    }

    /// Whether this set was made for blocks of several sizes at once, as `auto` is.
    pub(crate) fn spans_sizes(&self) -> bool {
        self.is_auto() || (self.own_size().is_none() && self.specs.iter().any(|spec| spec.sizes().is_some()))
    }

    /// A name for each member. Those of a file that holds several end in `#1`, `#2` and so on.
    pub fn names(&self) -> Vec<String> {
        if self.is_auto() {
            return AutoSet::LATEST.names();
        }
        let name = |spec: &Spec, number| {
            if spec.count() == 1 { spec.to_string() } else { format!("{spec}#{number}") }
        };
        self.specs.iter().flat_map(|spec| (1..=spec.count()).map(move |number| name(spec, number))).collect()
    }

    /// The matrices with `size` rows.
    pub fn members(&self, size: usize) -> Result<Vec<Matrix>> {
        if self.is_auto() {
            return AutoSet::LATEST.members(size);
        }
        Ok(self.specs.iter().map(|spec| spec.members(size)).collect::<Result<Vec<_>>>()?.concat())
    }
}

impl From<Spec> for Transform {
    fn from(spec: Spec) -> Self {
        Self { specs: vec![spec], secondary: false }
    }
}

impl FromStr for Transform {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::with_limits(text, &Limits::default())
    }
}

impl fmt::Display for Transform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<String> = self.specs.iter().map(Spec::to_string).collect();
        let last = if self.secondary { Self::SECONDARY } else { "" };
        if self.is_auto() { f.pad("auto") } else { f.pad(&(names.join("+") + last)) }
    }
}

/// Splits at each `+` before a letter, which leaves `1e+3` whole. A formula or a path ends only before the name
/// of a matrix.
pub(crate) fn split_set(text: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    let mut start = 0;
    for (at, _) in text.match_indices('+') {
        let (part, rest) = (text[start..at].trim(), text[at + 1..].trim_start());
        let is_open = part.contains(':') || (part.contains('(') && !is_closed(part));
        if starts_with_name(rest) || (!is_open && rest.starts_with(|next: char| next.is_ascii_alphabetic())) {
            parts.push(&text[start..at]);
            start = at + 1;
        }
    }
    parts.push(&text[start..]);
    parts
}

fn is_closed(text: &str) -> bool {
    text.matches('(').count() <= text.matches(')').count()
}

/// Refuses a name for a parameter that [`substitute`] could not tell from the rest of a SPEC.
pub(crate) fn check_parameter_name(name: &str) -> Result<()> {
    let mut words = all_names().flat_map(|name| name.split('-')).chain(["auto", &Transform::SECONDARY[1..]]);
    if !is_name(name) {
        Err(Error::parameter(format!("'{name}' is no name for a parameter; use a word such as p")))
    } else if Formula::is_built_in(name)
        || Rule::VARIABLES.contains(&name)
        || words.any(|word| word.eq_ignore_ascii_case(name))
    {
        Err(Error::parameter(format!(
            "{name} has a meaning in a SPEC already; choose another name, such as p"
        )))
    } else {
        Ok(())
    }
}

/// The text of a set with a number in place of a name. Paths stay as they are.
pub(crate) fn substitute(text: &str, name: &str, value: f64) -> String {
    // Without its brackets, -1 in `p^2` would give -1.
    let number = if value < 0.0 { format!("({value})") } else { value.to_string() };
    let in_part = |part: &str| {
        if file_path(part.trim_start()).is_some() {
            return part.to_owned();
        }
        let (mut rest, mut result) = (part, String::new());
        while !rest.is_empty() {
            let token = first_token(rest);
            // The spaces keep `2p` from becoming one number.
            let gap =
                if result.ends_with(|last: char| last.is_ascii_digit() || last == '.') { " " } else { "" };
            let after = if rest[token.len()..].starts_with('.') { " " } else { "" };
            result.extend(if token == name { [gap, &number, after] } else { ["", token, ""] });
            rest = &rest[token.len()..];
        }
        result
    };
    split_set(text).into_iter().map(in_part).collect::<Vec<_>>().join("+")
}
