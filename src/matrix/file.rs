//! Matrices that come from a file: values, a square of numbers, a set of squares in `.npy`, or JSON.

use std::fs::File;

use super::collection::{Collection, MAX_MEMBERS};
use super::nodes::Nodes;
use super::square::Matrix;
use super::table::{Array, Content, Table};
use crate::{Error, Limits, Result};

pub(super) fn open(path: &str, limits: &Limits) -> Result<Collection> {
    match Content::read(File::open(path)?, limits)? {
        Content::Text(text) if is_json(&text) => Collection::from_json(&text, limits),
        Content::Text(text) => from_table(&Table::from_text(&text)?, limits),
        Content::Array(array) if array.shape.len() == 3 => from_squares(&array, limits),
        Content::Array(array) => from_table(&Table::from_array(array)?, limits),
    }
}

/// C's arrays open with a brace too, but no key follows it.
fn is_json(text: &str) -> bool {
    text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
}

fn from_squares(array: &Array, limits: &Limits) -> Result<Collection> {
    let (count, size) = (array.shape[0], array.shape[1]);
    if count > MAX_MEMBERS || size != array.shape[2] {
        let sides = array.sides();
        return Err(Error::format(format!("{sides} is not a set of up to {MAX_MEMBERS} square matrices")));
    }
    limits.check_matrix_size(size)?;
    let matrices = array.numbers.chunks(size * size).map(|entries| Matrix::from_rows(size, entries.to_vec()));
    Collection::new(matrices.collect::<Result<Vec<_>>>()?)
}

fn from_table(table: &Table, limits: &Limits) -> Result<Collection> {
    let (rows, columns) = (table.rows(), table.columns());
    let matrix = if rows == 1 || columns == 1 {
        limits.check_matrix_size(2 * table.numbers().len())?;
        Nodes::from_values(table.numbers())?.matrix()?
    } else if rows == columns {
        limits.check_matrix_size(rows)?;
        Matrix::from_rows(rows, table.numbers().to_vec())?
    } else {
        let hint = if columns == 2 { "; if those are decimal commas, write decimal points" } else { "" };
        return Err(Error::format(format!(
            "{rows} rows of {columns} numbers are neither a square matrix nor one row or column of values{hint}"
        )));
    };
    Collection::new([matrix])
}
