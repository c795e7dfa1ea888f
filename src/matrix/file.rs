//! Matrices that come from a file: values, a square of numbers, or JSON.

use std::fs::File;

use super::collection::Collection;
use super::nodes::Nodes;
use super::square::Matrix;
use super::table::{Table, read_text};
use crate::{Error, Limits, Result};

pub(super) fn open(path: &str, limits: &Limits) -> Result<Collection> {
    parse(&read_text(File::open(path)?, limits)?, limits)
}

fn parse(text: &str, limits: &Limits) -> Result<Collection> {
    // C's arrays open with a brace too, but no key follows it.
    if text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"')) {
        return Collection::from_json(text, limits);
    }
    let table = Table::from_text(text)?;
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
