//! The JSON form of generated matrices, which `codec learn` writes and `file:` reads.
//!
//! `{"matrices": [{"size": 8, "nodes": [...], "weights": [...], "shape": [...]}, ...]}` lists the
//! same number of matrices for each size. Nodes and weights define a matrix. `shape` is their short
//! form for compressed files, and is ignored once they have been edited. An entry without nodes
//! gives `rows`, or names a `family`.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::family::Family;
use super::nodes::Nodes;
use super::shape::Shape;
use super::square::Matrix;
use super::transform::Transform;
use crate::{Error, Limits, Result};

/// The same number of matrices for each of one or more sizes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Collection(BTreeMap<usize, Vec<Matrix>>);

/// Bounds the generator's work for one file to that of a full set of the largest matrices.
const MOST_ROWS: usize = Transform::MAX_MEMBERS * super::MAX_SIZE;

impl Collection {
    pub fn new(matrices: impl IntoIterator<Item = Matrix>) -> Result<Self> {
        let mut sizes = BTreeMap::<_, Vec<_>>::new();
        for matrix in matrices {
            sizes.entry(matrix.size()).or_default().push(matrix);
        }
        let collection = Self(sizes);
        let count = collection.count();
        if !(1..=Transform::MAX_MEMBERS).contains(&count)
            || collection.0.values().any(|set| set.len() != count)
        {
            let most = Transform::MAX_MEMBERS;
            return Err(Error::format(format!(
                "each size needs the same number of matrices, from 1 to {most}"
            )));
        }
        Ok(collection)
    }

    pub fn from_json(text: &str, limits: &Limits) -> Result<Self> {
        let document: Value = serde_json::from_str(text).map_err(Error::format)?;
        let entries =
            document["matrices"].as_array().ok_or_else(|| Error::format("it has no list of \"matrices\""))?;
        if entries.iter().map(row_count).sum::<usize>() > MOST_ROWS {
            return Err(Error::limit(format!("its matrices have more than {MOST_ROWS} rows in all")));
        }
        let read = |(number, entry)| {
            super::file::check_limit(row_count(entry), limits)
                .and_then(|()| from_entry(entry))
                .map_err(|error| error.about(format_args!("matrix {number}")))
        };
        Self::new((1..).zip(entries).map(read).collect::<Result<Vec<_>>>()?)
    }

    /// The number of matrices of each size.
    pub fn count(&self) -> usize {
        self.0.values().next().map_or(0, Vec::len)
    }

    pub fn sizes(&self) -> Vec<usize> {
        self.0.keys().copied().collect()
    }

    pub fn members(&self, size: usize) -> Result<&[Matrix]> {
        self.0.get(&size).map(Vec::as_slice).ok_or_else(|| {
            let sizes: Vec<_> = self.0.keys().map(|size| format!("{size} x {size}")).collect();
            Error::parameter(format!("this is {}, not {size} x {size}", sizes.join(" or ")))
        })
    }
}

impl Matrix {
    /// Matrices as JSON that `file:` reads back. With `rows`, it has their entries as well as the
    /// numbers that generate them.
    pub fn to_json(matrices: &[Self], rows: bool) -> String {
        let entry = |matrix: &Self| {
            let mut fields = vec![("size", json!(matrix.size()))];
            fields.extend(matrix.values().map(|values| ("values", json!(values))));
            fields.extend(matrix.nodes().map(|nodes| ("nodes", json!(nodes))));
            fields.extend(matrix.weights().map(|weights| ("weights", json!(weights))));
            let shape = matrix.recipe().filter(|recipe| recipe.len() > 1);
            fields
                .extend(shape.map(|bytes| ("shape", bytes.iter().map(|byte| byte.cast_signed()).collect())));
            let baseline = matrix.family_name().filter(|_| matrix.nodes().is_none());
            fields.extend(baseline.map(|name| ("family", json!(name))));
            if rows || (matrix.nodes().is_none() && baseline.is_none()) {
                fields.push(("rows", matrix.rows().collect()));
            }
            let lines: Vec<_> =
                fields.iter().map(|(key, value)| format!("      \"{key}\": {value}")).collect();
            format!("    {{\n{}\n    }}", lines.join(",\n"))
        };
        format!(
            "{{\n  \"matrices\": [\n{}\n  ]\n}}\n",
            matrices.iter().map(entry).collect::<Vec<_>>().join(",\n")
        )
    }
}

fn row_count(entry: &Value) -> usize {
    let listed = entry.get("nodes").unwrap_or(&entry["rows"]).as_array().map(Vec::len);
    listed.unwrap_or_else(|| entry["size"].as_u64().map_or(0, |size| size.min(u16::MAX.into()) as usize))
}

fn from_entry(entry: &Value) -> Result<Matrix> {
    let family = Family::NAMED.iter().find(|(name, _)| entry["family"] == *name);
    if let (Some((_, family)), None) = (family, entry.get("nodes").or(entry.get("rows"))) {
        return family.matrix(row_count(entry));
    }
    let Some(positions) = entry.get("nodes") else {
        let rows =
            entry["rows"].as_array().ok_or_else(|| Error::format("it has neither \"nodes\" nor \"rows\""))?;
        let rows = rows.iter().map(|row| numbers(row, "rows")).collect::<Result<Vec<_>>>()?;
        if rows.iter().any(|row| row.len() != rows.len()) {
            return Err(Error::format("its rows do not make a square"));
        }
        return Matrix::from_rows(rows.len(), rows.concat());
    };
    let positions = numbers(positions, "nodes")?;
    let weights =
        entry.get("weights").map_or(Ok(vec![1.0; positions.len()]), |list| numbers(list, "weights"))?;
    let matrix = Nodes::weighted(&positions, &weights)?.matrix()?;
    let bytes = numbers(&entry["shape"], "shape").unwrap_or_default();
    let shape = Shape(bytes.iter().take(u8::MAX.into()).map(|&byte| byte as i8).collect());
    Ok(shape.matrix(matrix.size()).ok().filter(|short| short.distance(&matrix) < 1e-9).unwrap_or(matrix))
}

fn numbers(list: &Value, key: &str) -> Result<Vec<f64>> {
    let numbers = list.as_array().and_then(|list| list.iter().map(Value::as_f64).collect());
    numbers.ok_or_else(|| Error::format(format!("\"{key}\" must hold lists of numbers")))
}
