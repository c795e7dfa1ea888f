//! The text that names one matrix or one family of them.

use std::fmt;
use std::str::FromStr;

use super::family::Family;
use super::nodes::Nodes;
use super::square::Matrix;
use crate::{Error, Result};

/// One matrix, or a family with one for each size.
///
/// | Text | Matrix |
/// |---|---|
/// | `dct`, `dtt`, `triangular`, `prime`, `fibonacci` | The paper's families |
/// | `custom:1,3,6,10` | `m` distinct positive values give `2m` rows |
/// | `dst7`, `dct8`, `dst4`, `dct4`, `krawtchouk[:p]`, `hahn:a,b` | Weighted families |
/// | `nodes:X,X,...[/W,W,...]` | Any distinct nodes, with positive weights |
/// | `hadamard`, `haar`, `identity` | Baselines |
/// | `file:PATH` | Values, a square matrix, or learned matrices |
///
/// Parsing `file:PATH` reads that file, so do not parse text that you do not trust.
#[derive(Clone, Debug, PartialEq)]
pub struct Spec {
    text: String,
    source: Source,
}

#[derive(Clone, Debug, PartialEq)]
enum Source {
    Family(Family),
    Nodes(Nodes),
}

impl Spec {
    /// The only size that this can have, unless it is a family.
    pub fn own_size(&self) -> Option<usize> {
        match &self.source {
            Source::Family(_) => None,
            Source::Nodes(nodes) => Some(nodes.len()),
        }
    }

    /// The matrix with `size` rows.
    pub fn matrix(&self, size: usize) -> Result<Matrix> {
        self.check_own_size(size)?;
        match &self.source {
            Source::Family(family) => family.matrix(size),
            Source::Nodes(nodes) => nodes.matrix(),
        }
        .map_err(|error| error.about(self))
    }

    fn check_own_size(&self, size: usize) -> Result<()> {
        match self.own_size() {
            Some(own) if own != size => {
                Err(Error::parameter(format!("this matrix is {own} x {own}, not {size} x {size}"))
                    .about(self))
            }
            _ => Ok(()),
        }
    }
}

impl FromStr for Spec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        if text.is_empty() {
            return Err(Error::parameter("the name of a matrix is empty; try dct"));
        }
        let source = parse(text).map_err(|error| error.about(text))?;
        Ok(Self { text: text.to_owned(), source })
    }
}

impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

fn parse(text: &str) -> Result<Source> {
    let (name, argument) = text.split_once(':').map_or((text, None), |(name, rest)| (name, Some(rest)));
    let name = name.to_ascii_lowercase();
    let named = Family::NAMED.iter().find(|(known, _)| *known == name);
    match (name.as_str(), argument, named) {
        (_, None, Some(&(_, family))) => Ok(Source::Family(family)),
        ("custom", Some(list), _) => Nodes::from_values(&numbers(list)?).map(Source::Nodes),
        ("nodes", Some(lists), _) => {
            let (positions, weights) = match lists.split_once('/') {
                Some((positions, weights)) => (numbers(positions)?, Some(numbers(weights)?)),
                None => (numbers(lists)?, None),
            };
            let weights = weights.unwrap_or_else(|| vec![1.0; positions.len()]);
            Nodes::weighted(&positions, &weights).map(Source::Nodes)
        }
        ("krawtchouk", Some(list), _) => match numbers(list)?[..] {
            [p] if p > 0.0 && p < 1.0 => Ok(Source::Family(Family::Krawtchouk(p))),
            _ => Err(Error::parameter("give one number between 0 and 1, as in krawtchouk:0.5")),
        },
        ("hahn", list, _) => match list.map(numbers).transpose()?.as_deref() {
            Some(&[a, b]) if [a, b].iter().all(|&x| x > -1.0 && x <= 1e6) => {
                Ok(Source::Family(Family::Hahn(a, b)))
            }
            _ => Err(Error::parameter("give two numbers above -1 and up to a million, as in hahn:1,2")),
        },
        (_, Some(_), Some(_)) => Err(Error::parameter(format!("{name} takes no numbers"))),
        _ => Err(Error::parameter(format!(
            "no such matrix; use {}, hahn:A,B, custom:Y,Y,..., nodes:X,X,.../W,W,... or file:PATH",
            Family::NAMED.map(|(name, _)| name).join(", ")
        ))),
    }
}

fn numbers(list: &str) -> Result<Vec<f64>> {
    if list.trim().is_empty() {
        return Err(Error::parameter("the list of numbers is empty"));
    }
    let number =
        |text: &str| text.trim().parse().map_err(|_| Error::parameter(format!("'{text}' is not a number")));
    list.split(',').map(number).collect()
}
