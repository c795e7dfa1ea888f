//! The text that names one matrix or one family of them.

use std::fmt;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use super::classical::Classical;
use super::collection::Collection;
use super::family::Family;
use super::formula::{Formula, is_name, split_outside_brackets};
use super::graph::line_graph;
use super::nodes::Nodes;
use super::rule::Rule;
use super::square::Matrix;
use super::{file, published};
use crate::{Error, Limits, Result};

/// One matrix, or a family with one for each size.
///
/// | Text | Matrix |
/// |---|---|
/// | `dct`, `dtt`, `triangular`, `prime`, `fibonacci` | The paper's families |
/// | `custom:1,3,6,10` | `m` distinct positive values give `2m` rows |
/// | `values((2*k+1)^0.8)` | Those values by a formula in `k`, `m` and `n`, at every size |
/// | `dst7`, `dct8`, `dst4`, `dct4` | Weighted trigonometric families |
/// | `krawtchouk[:P]`, `hahn:A,B`, `charlier:A`, `meixner:B,C`, `dual-hahn:G,D`, `racah:B,G,D` | Classical families |
/// | `nodes:X,X,...[/W,W,...]` | Any distinct nodes, with positive weights |
/// | `nodes(k^2, 1+k/n)` | Nodes and, if given, weights by formulas in `k` and `n`, at every size |
/// | `graph:E,E,...[/L,L,...]` | The eigenvectors of a line graph with these edge weights and self-loops |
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
    source: Definition,
}

#[derive(Clone, Debug, PartialEq)]
enum Definition {
    Family(Family),
    Rule(Rule),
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
        Ok(Self { text: name.to_owned(), source: Definition::Given(Arc::new(Collection::new(matrices)?)) })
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
            Definition::Family(_) | Definition::Rule(_) => None,
            Definition::Given(collection) => Some(collection.sizes()),
        }
    }

    pub(super) fn count(&self) -> usize {
        match &self.source {
            Definition::Family(_) | Definition::Rule(_) => 1,
            Definition::Given(collection) => collection.count(),
        }
    }

    pub(super) fn members(&self, size: usize) -> Result<Vec<Matrix>> {
        match &self.source {
            Definition::Family(family) => family.matrix(size).map(|matrix| vec![matrix]),
            Definition::Rule(rule) => rule.matrix(size).map(|matrix| vec![matrix]),
            Definition::Given(collection) => collection.members(size).map(<[_]>::to_vec),
        }
        .map_err(|error| error.about(format_args!("{self:.200}")))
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
    let name = text.split([':', '+', '(']).next().unwrap_or(text).trim();
    all_names().any(|known| known.eq_ignore_ascii_case(name))
}

/// The names that need no numbers.
fn plain_names() -> impl Iterator<Item = &'static str> {
    Family::NAMED.map(|(name, _)| name).into_iter().chain(published::NAMED.map(|(name, _)| name))
}

/// Every word that a SPEC can start with.
pub(super) fn all_names() -> impl Iterator<Item = &'static str> {
    let classical = Classical::NAMED.map(|(name, _)| name);
    plain_names().chain(classical).chain(["custom", "values", "nodes", "graph", "file"])
}

fn parse(text: &str, limits: &Limits) -> Result<Definition> {
    let given = |size: usize, matrix: &dyn Fn() -> Result<Matrix>| {
        limits.check_matrix_size(size)?;
        Ok(Definition::Given(Arc::new(Collection::new([matrix()?])?)))
    };
    let of_nodes = |nodes: Nodes| given(nodes.len(), &|| nodes.matrix());
    let (name, rest) = text.split_at(text.find([':', '(']).unwrap_or(text.len()));
    let (name, list) = (name.trim_end().to_ascii_lowercase(), rest.strip_prefix(':'));
    let formulas = || {
        let inside = rest.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        inside.ok_or_else(|| Error::parameter(format!("put the formula in brackets, as in {name}(2*k+1)")))
    };
    let family = Family::NAMED.iter().find(|(known, _)| *known == name);
    let rows = published::NAMED.iter().find(|(known, _)| *known == name);
    let classical = Classical::NAMED.iter().find(|(known, _)| *known == name);
    match (name.as_str(), list) {
        _ if let (Some(&(_, family)), "") = (family, rest) => Ok(Definition::Family(family)),
        _ if let (Some((_, rows)), "") = (rows, rest) => given(rows.len(), &|| published::matrix(rows)),
        _ if let Some(&(_, family)) = classical => {
            Rule::classical(family, list.unwrap_or_default()).map(Definition::Rule)
        }
        ("custom", Some(list)) => Nodes::from_values(&numbers(list)?).and_then(of_nodes),
        ("file", Some(path)) => Ok(Definition::Given(Arc::new(file::open(path, limits)?))),
        ("nodes", Some(lists)) => {
            let (positions, weights) = two_lists(lists)?;
            let weights = weights.unwrap_or_else(|| vec![1.0; positions.len()]);
            Nodes::weighted(&positions, &weights).and_then(of_nodes)
        }
        ("graph", Some(lists)) => {
            let (edges, loops) = two_lists(lists)?;
            given(edges.len() + 1, &|| line_graph(&edges, loops.as_deref()))
        }
        ("values", _) => Rule::values(formulas()?).map(Definition::Rule),
        ("nodes", None) => Rule::nodes(formulas()?).map(Definition::Rule),
        ("auto", None) => Err(Error::parameter("this is a whole set, and cannot stand for one matrix")),
        _ if Path::new(text).is_file() => {
            Err(Error::parameter(format!("to read that file, write file:{text}")))
        }
        _ if family.is_some() || rows.is_some() => Err(Error::parameter(format!("{name} takes no numbers"))),
        _ if text.starts_with(|first: char| first.is_ascii_digit() || first == '[') => {
            Err(Error::parameter(format!("no such matrix; to use these as values, write custom:{text:.200}")))
        }
        _ => Err(Error::parameter(format!(
            "no such matrix; use {}, hahn:A,B, charlier:A, meixner:B,C, dual-hahn:G,D, racah:B,G,D, \
             custom:Y,Y,..., values(EXPR), nodes:X,X,.../W,W,..., nodes(EXPR, EXPR), graph:E,E,.../L,L,... \
             or file:PATH",
            plain_names().collect::<Vec<_>>().join(", ")
        ))),
    }
}

/// A list, and another if a slash follows it.
fn two_lists(text: &str) -> Result<(Vec<f64>, Option<Vec<f64>>)> {
    match split_outside_brackets(text, '/')[..] {
        [only] => Ok((numbers(only)?, None)),
        [first, second] => Ok((numbers(first)?, Some(numbers(second)?))),
        _ => Err(Error::parameter("one slash parts the two lists; put a fraction in brackets, as in (1/3)")),
    }
}

/// The list may stand in square brackets, as other programs print it.
fn numbers(list: &str) -> Result<Vec<f64>> {
    let list = list.trim().strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(list);
    if list.trim().is_empty() {
        return Err(Error::parameter("the list of numbers is empty"));
    }
    let number = |text: &str| match Formula::constant(text) {
        Err(_) if is_name(text.trim()) => {
            Err(Error::parameter(format!("'{:.60}' is not a number", text.trim())))
        }
        outcome => outcome,
    };
    split_outside_brackets(list, ',').into_iter().map(number).collect()
}
