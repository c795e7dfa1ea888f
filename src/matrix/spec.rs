//! The text that names one matrix or one family of them.

use std::fmt;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use super::collection::Collection;
use super::family::Family;
use super::nodes::Nodes;
use super::square::Matrix;
use super::{file, published};
use crate::{Error, Limits, Result};

/// One matrix, or a family with one for each size.
///
/// | Text | Matrix |
/// |---|---|
/// | `dct`, `dtt`, `triangular`, `prime`, `fibonacci` | The paper's families |
/// | `custom:1,3,6,10` | `m` distinct positive values give `2m` rows |
/// | `dst7`, `dct8`, `dst4`, `dct4`, `krawtchouk[:p]`, `hahn:a,b` | Weighted families |
/// | `nodes:X,X,...[/W,W,...]` | Any distinct nodes, with positive weights |
/// | `hadamard`, `haar`, `identity` | Baselines |
/// | `hevc`, `h264`, `lo`, `rdct`, `bas2008`, `mrdct`, `sdct` | Published approximations of the 8-point DCT |
/// | `file:PATH` | Values, a square matrix, or learned matrices |
///
/// Parsing `file:PATH` reads that file, so do not parse text that you do not trust.
///
/// ```
/// use orthocodec::matrix::Spec;
///
/// let family: Spec = "dtt".parse()?;
/// assert_eq!(family.matrix(4)?.integer_form()[4..8], [-86, -29, 29, 86]);
/// assert_eq!("custom:1,3,6".parse::<Spec>()?.own_size(), Some(6));
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Spec {
    text: String,
    source: Source,
}

#[derive(Clone, Debug, PartialEq)]
enum Source {
    Family(Family),
    Given(Arc<Collection>),
}

impl Spec {
    pub(super) fn with_limits(text: &str, limits: &Limits) -> Result<Self> {
        let text = text.trim();
        if text.is_empty() {
            return Err(Error::parameter("the name of a matrix is empty; try dct"));
        }
        let source = parse(text, limits).map_err(|error| error.about(format_args!("{text:.200}")))?;
        Ok(Self { text: text.to_owned(), source })
    }

    /// Matrices at hand, under a name: the same number of them, 8 at most, for each of their sizes.
    pub fn from_matrices(name: &str, matrices: Vec<Matrix>) -> Result<Self> {
        Ok(Self { text: name.to_owned(), source: Source::Given(Arc::new(Collection::new(matrices)?)) })
    }

    /// The same under another name, for tables and plots.
    #[must_use]
    pub fn renamed(self, name: &str) -> Self {
        Self { text: name.to_owned(), ..self }
    }

    /// The only size that this can have, if there is just one.
    pub fn own_size(&self) -> Option<usize> {
        self.sizes().filter(|sizes| sizes.len() == 1).map(|sizes| sizes[0])
    }

    /// The matrix with `size` rows. For a file that holds a set, use a [`Transform`](super::Transform).
    pub fn matrix(&self, size: usize) -> Result<Matrix> {
        let [matrix] = self.members(size)?.try_into().map_err(|set: Vec<_>| {
            Error::parameter(format!("this is a set of {} matrices, and one is needed", set.len()))
                .about(self)
        })?;
        Ok(matrix)
    }

    /// The path of `file:PATH`.
    pub(super) fn path(&self) -> Option<&Path> {
        file_path(&self.text).map(Path::new)
    }

    /// The sizes that this can have, unless it is a family.
    pub(super) fn sizes(&self) -> Option<Vec<usize>> {
        match &self.source {
            Source::Family(_) => None,
            Source::Given(collection) => Some(collection.sizes()),
        }
    }

    pub(super) fn count(&self) -> usize {
        match &self.source {
            Source::Family(_) => 1,
            Source::Given(collection) => collection.count(),
        }
    }

    pub(super) fn members(&self, size: usize) -> Result<Vec<Matrix>> {
        match &self.source {
            Source::Family(family) => family.matrix(size).map(|matrix| vec![matrix]),
            Source::Given(collection) => collection.members(size).map(<[_]>::to_vec),
        }
        .map_err(|error| error.about(self))
    }
}

impl FromStr for Spec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::with_limits(text, &Limits::default())
    }
}

impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

/// What follows `file:`, if text begins so.
pub(super) fn file_path(text: &str) -> Option<&str> {
    let (name, path) = text.split_once(':')?;
    name.eq_ignore_ascii_case("file").then_some(path)
}

/// Whether text begins with the name of a matrix.
pub(super) fn starts_with_name(text: &str) -> bool {
    let name = text.split([':', '+']).next().unwrap_or(text).trim();
    plain_names().chain(["hahn", "custom", "nodes", "file"]).any(|known| known.eq_ignore_ascii_case(name))
}

/// The names that need no numbers.
fn plain_names() -> impl Iterator<Item = &'static str> {
    Family::NAMED.map(|(name, _)| name).into_iter().chain(published::NAMED.map(|(name, _)| name))
}

fn parse(text: &str, limits: &Limits) -> Result<Source> {
    let given = |nodes: Nodes| {
        limits.check_matrix_size(nodes.len())?;
        Ok(Source::Given(Arc::new(Collection::new([nodes.matrix()?])?)))
    };
    let (name, argument) = text.split_once(':').map_or((text, None), |(name, rest)| (name, Some(rest)));
    let name = name.to_ascii_lowercase();
    let family = Family::NAMED.iter().find(|(known, _)| *known == name);
    let rows = published::NAMED.iter().find(|(known, _)| *known == name);
    match (name.as_str(), argument, (family, rows)) {
        (_, None, (Some(&(_, family)), _)) => Ok(Source::Family(family)),
        (_, None, (_, Some((_, rows)))) => {
            limits.check_matrix_size(rows.len())?;
            Ok(Source::Given(Arc::new(Collection::new([published::matrix(rows)?])?)))
        }
        ("custom", Some(list), _) => Nodes::from_values(&numbers(list)?).and_then(given),
        ("file", Some(path), _) => Ok(Source::Given(Arc::new(file::open(path, limits)?))),
        ("nodes", Some(lists), _) => {
            let (positions, weights) = match lists.split_once('/') {
                Some((positions, weights)) => (numbers(positions)?, Some(numbers(weights)?)),
                None => (numbers(lists)?, None),
            };
            let weights = weights.unwrap_or_else(|| vec![1.0; positions.len()]);
            Nodes::weighted(&positions, &weights).and_then(given)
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
        ("auto", None, _) => Err(Error::parameter("this is a whole set, and cannot stand for one matrix")),
        _ if Path::new(text).is_file() => {
            Err(Error::parameter(format!("to read that file, write file:{text}")))
        }
        (_, Some(_), (Some(_), _) | (_, Some(_))) => {
            Err(Error::parameter(format!("{name} takes no numbers")))
        }
        _ => Err(Error::parameter(format!(
            "no such matrix; use {}, hahn:A,B, custom:Y,Y,..., nodes:X,X,.../W,W,... or file:PATH",
            plain_names().collect::<Vec<_>>().join(", ")
        ))),
    }
}

fn numbers(list: &str) -> Result<Vec<f64>> {
    if list.trim().is_empty() {
        return Err(Error::parameter("the list of numbers is empty"));
    }
    let number = |text: &str| {
        text.trim()
            .replace('\u{2212}', "-")
            .parse()
            .map_err(|_| Error::parameter(format!("'{text}' is not a number")))
    };
    list.split(',').map(number).collect()
}
