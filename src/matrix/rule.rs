//! Families that the user defines by formulas, which give a matrix at any size `n`.

use super::classical::Classical;
use super::formula::{Formula, split_outside_brackets};
use super::nodes::Nodes;
use super::square::{Matrix, check_size};
use crate::{Error, Result};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Rule {
    /// The paper's `m` values, in `k`, `m` and `n`.
    Values(Formula),
    /// Nodes and weights, in `k` and `n`.
    Nodes(Formula, Formula),
    /// Its parameters, in `n`.
    Classical(Classical, Vec<Formula>),
}

impl Rule {
    /// Every variable that some rule has.
    pub const VARIABLES: [&str; 3] = ["k", "m", "n"];

    /// From what stands in the brackets of `values(...)`.
    pub fn values(text: &str) -> Result<Self> {
        match split_outside_brackets(text, ',')[..] {
            [values] => Ok(Self::Values(Formula::parse(values, &Self::VARIABLES)?)),
            _ => Err(Error::parameter("give one formula, as in values(2*k+1), or a list, as in custom:1,3")),
        }
    }

    /// From what stands in the brackets of `nodes(...)`.
    pub fn nodes(text: &str) -> Result<Self> {
        let formula = |text| Formula::parse(text, &["k", "n"]);
        match split_outside_brackets(text, ',')[..] {
            [nodes] => Ok(Self::Nodes(formula(nodes)?, formula("1")?)),
            [nodes, weights] => Ok(Self::Nodes(formula(nodes)?, formula(weights)?)),
            _ => Err(Error::parameter(
                "give one formula or two, as in nodes(k^2, 1+k), or a list: nodes:0,1,4",
            )),
        }
    }

    /// From what follows the family's colon.
    pub fn classical(family: Classical, list: &str) -> Result<Self> {
        let items = split_outside_brackets(list, ',');
        if items.len() != family.parameter_count() || list.trim().is_empty() {
            return Err(family.refusal());
        }
        let formulas = items.iter().map(|item| Formula::parse(item, &["n"])).collect::<Result<Vec<_>>>()?;
        let constants = formulas.iter().filter(|formula| formula.is_constant());
        family.check(&constants.map(|formula| formula.at(&[])).collect::<Vec<_>>())?;
        Ok(Self::Classical(family, formulas))
    }

    pub fn matrix(&self, size: usize) -> Result<Matrix> {
        check_size(size)?;
        let (m, n) = (size / 2, size as f64);
        let series = |formula: &Formula, count: usize, constants: &[f64]| {
            let term = |k: usize| match formula.at(&[&[k as f64], constants].concat()) {
                value if value.is_finite() => Ok(value),
                value => Err(Error::parameter(format!("the formula gives {value} at k = {k}"))),
            };
            (0..count).map(term).collect::<Result<Vec<_>>>()
        };
        let nodes = match self {
            Self::Values(values) => {
                series(values, m, &[m as f64, n]).and_then(|values| Nodes::from_values_at(&values, size))
            }
            Self::Nodes(nodes, weights) => series(nodes, size, &[n])
                .and_then(|nodes| Nodes::weighted(&nodes, &series(weights, size, &[n])?)),
            Self::Classical(family, formulas) => {
                let parameters: Vec<f64> = formulas.iter().map(|formula| formula.at(&[n])).collect();
                return family.matrix(&parameters, size);
            }
        };
        nodes.and_then(|nodes| nodes.matrix()).map_err(|error| error.about(format_args!("at size {size}")))
    }
}
