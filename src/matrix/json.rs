//! The JSON form of generated matrices, which `codec learn` writes and `file:` reads.
//!
//! `{"matrices": [{"size": 8, "nodes": [...], "weights": [...], "shape": [...]}, ...]}` lists the
//! same number of matrices for each size. Nodes and weights define a matrix. `shape` is their short
//! form for compressed files, and is ignored once they have been edited. An entry without nodes
//! gives `rows`, or names a `family`.

use serde_json::{Value, json};

use super::collection::{Collection, MAX_MEMBERS};
use super::family::Family;
use super::nodes::Nodes;
use super::shape::Shape;
use super::square::{MAX_SIZE, Matrix};
use crate::{Error, Limits, Result};

/// Bounds the generator's work for one file to that of a full set of the largest matrices.
const MOST_ROWS: usize = MAX_MEMBERS * MAX_SIZE;

impl Collection {
    pub fn from_json(text: &str, limits: &Limits) -> Result<Self> {
        let document: Value = serde_json::from_str(text).map_err(Error::format)?;
        let entries =
            document["matrices"].as_array().ok_or_else(|| Error::format("it has no list of \"matrices\""))?;
        if entries.iter().map(row_count).sum::<usize>() > MOST_ROWS {
            return Err(Error::limit(format!("its matrices have more than {MOST_ROWS} rows in all")));
        }
        let read = |(number, entry)| {
            limits
                .check_matrix_size(row_count(entry))
                .and_then(|()| from_entry(entry))
                .map_err(|error| error.about(format_args!("matrix {number}")))
        };
        Self::new((1..).zip(entries).map(read).collect::<Result<Vec<_>>>()?)
    }
}

impl Matrix {
    /// Matrices as JSON that `file:` reads back: their entries, and the numbers that generate them.
    pub fn to_json(matrices: &[Self]) -> String {
        document(matrices.iter().map(|matrix| [generating_fields(matrix), vec![rows_field(matrix)]].concat()))
    }

    /// The same without the entries, unless a matrix has nothing else.
    pub(crate) fn to_short_json(matrices: &[Self]) -> String {
        document(matrices.iter().map(|matrix| {
            let mut fields = generating_fields(matrix);
            if !fields.iter().any(|(key, _)| matches!(*key, "nodes" | "family")) {
                fields.push(rows_field(matrix));
            }
            fields
        }))
    }
}

type Field = (&'static str, Value);

/// One field to a line, which neither of `serde_json`'s layouts gives.
fn document(entries: impl Iterator<Item = Vec<Field>>) -> String {
    let entry = |fields: Vec<Field>| {
        let lines: Vec<_> = fields.iter().map(|(key, value)| format!("      \"{key}\": {value}")).collect();
        format!("    {{\n{}\n    }}", lines.join(",\n"))
    };
    format!("{{\n  \"matrices\": [\n{}\n  ]\n}}\n", entries.map(entry).collect::<Vec<_>>().join(",\n"))
}

fn generating_fields(matrix: &Matrix) -> Vec<Field> {
    let mut fields = vec![("size", json!(matrix.size()))];
    // A weight that has underflowed would not give the matrix back.
    match matrix.weights().filter(|weights| weights.iter().all(|weight| weight.is_normal())) {
        Some(weights) => {
            fields.extend(matrix.values().map(|values| ("values", json!(values))));
            fields.extend([("nodes", json!(matrix.nodes())), ("weights", json!(weights))]);
            fields.extend(matrix.shape().map(|shape| ("shape", json!(shape.0))));
        }
        None => fields.extend(matrix.family_name().map(|name| ("family", json!(name)))),
    }
    fields
}

fn rows_field(matrix: &Matrix) -> Field {
    ("rows", matrix.rows().collect())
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
