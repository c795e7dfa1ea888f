//! What stands to the left of the numbers: margins, row names, or a data frame's index.

use super::cells::{Row, is_placeholder, number, starts_like_a_number};
use crate::{Error, Result};

/// What pandas, R and people call a column that only numbers the rows.
const INDEX_NAMES: [&str; 7] = ["unnamed: 0", "index", "level_0", "...1", "id", "row", "no."];

/// The cells and the row that hold no data, although they may look like numbers.
#[derive(Default)]
pub(super) struct Labels {
    /// How many cells, at the start of each row of `width` cells.
    columns: usize,
    width: usize,
    /// The line of the header that showed them to be labels.
    header: Option<u32>,
}

impl Labels {
    pub fn find<'a>(rows: impl Iterator<Item = Row<'a>> + Clone) -> Result<Self> {
        let is_data = |row: &Row| row.width > 1 && row.cells().last().is_some_and(starts_like_a_number);
        let Some(width) = rows.clone().last().filter(is_data).map(|row| row.width) else {
            return Ok(Self::default());
        };
        let others = (1..).zip(rows.clone()).filter(|(_, row)| row.width != width || !is_data(row));
        let (mut start, mut header) = others.last().map_or((0, None), |(count, row)| (count, Some(row)));
        if let Some(first) = rows.clone().nth(start)
            && numbers_the_columns(first, rows.clone().skip(start + 1))
        {
            (start, header) = (start + 1, Some(first));
        }
        let body = rows.clone().skip(start);
        let margin = body.clone().map(leading_blanks).min().unwrap_or(0);
        let body = body.map(move |row| row.without(margin));

        // Rows of unequal length, or with a word in them, are a fault that dropping a column could hide.
        let is_numbered = |row: Row| row.width + 1 == width && is_indented(row) && counts(row.cells(), 0);
        let is_faulty = |row: Row| starts_like_a_number(row.first()) && !is_numbered(row);
        if rows.take(start).any(|row| is_data(&row) && is_faulty(row)) {
            return Ok(Self::default());
        }
        let header = header.filter(|&row| !is_faulty(row)).map(|row| row.without(margin));
        let index = header.map_or(Ok(0), |header| index_columns(header, body.clone(), width - margin))?;
        if index > 0 {
            return Ok(Self { columns: margin + index, width, header: header.map(|row| row.line) });
        }
        let are_names = body.clone().all(|row| is_name(row.first()));
        let are_quoted = body.clone().all(only_first_is_quoted) && are_whole(body);
        Ok(Self { columns: margin + usize::from(are_names || are_quoted), width, header: None })
    }

    /// What is left of a row.
    pub fn strip<'a>(&self, row: Row<'a>) -> Option<Row<'a>> {
        let labels = if row.width == self.width { self.columns } else { 0 };
        (Some(row.line) != self.header).then(|| row.without(labels))
    }
}

/// How many of the body's `width` columns the header marks as an index.
fn index_columns<'a>(
    header: Row,
    body: impl Iterator<Item = Row<'a>> + Clone,
    width: usize,
) -> Result<usize> {
    let ambiguous = |cause: &str| {
        Err(Error::format(format!(
            "line {}: {cause}, so that column may be data or an index; name it, or leave it out",
            header.line
        )))
    };
    let firsts = body.clone().map(Row::first);
    if header.width == width {
        let is_named = INDEX_NAMES.iter().any(|name| name.eq_ignore_ascii_case(header.first()));
        return match leading_blanks(header) {
            0 => Ok(usize::from(is_named && are_whole(body))),
            corner if are_whole(body) || firsts.clone().all(|cell| number(cell).is_none()) => Ok(corner),
            _ => ambiguous("the header is empty over the first column"),
        };
    }
    // R's write.table has no cell over the index, and nor has a frame that is printed.
    if header.width + 1 != width || !are_whole(body.clone()) {
        return Ok(0);
    }
    let is_printed = is_indented(header) && body.clone().all(|row| !is_indented(row));
    let is_counted = counts(firsts.clone(), 0) || counts(firsts.clone(), 1);
    if body.clone().all(only_first_is_quoted) || (is_printed && (is_counted || counts(header.cells(), 0))) {
        return Ok(1);
    }
    if is_printed || (is_counted && firsts.count() > 1) {
        return ambiguous("the header is one cell short, and the first column has whole numbers");
    }
    Ok(0)
}

/// Whether a row of numbers is a header: an empty corner, then a count from 0 or, as the rows', from 1.
fn numbers_the_columns<'a>(row: Row, below: impl Iterator<Item = Row<'a>> + Clone) -> bool {
    let corner = leading_blanks(row);
    let mut firsts = below.map(Row::first).peekable();
    corner > 0
        && firsts.peek().is_some()
        && firsts.clone().all(|cell| !cell.is_empty())
        && (counts(row.cells().skip(corner), 0) || (counts(row.cells().skip(corner), 1) && counts(firsts, 1)))
}

fn leading_blanks(row: Row) -> usize {
    row.cells().take_while(|cell| cell.is_empty()).count()
}

fn is_indented(row: Row) -> bool {
    row.text.starts_with(' ')
}

/// R quotes the names of rows, and no numbers.
fn only_first_is_quoted(row: Row) -> bool {
    row.written().enumerate().all(|(column, cell)| cell.starts_with('"') == (column == 0))
}

fn are_whole<'a>(mut rows: impl Iterator<Item = Row<'a>>) -> bool {
    rows.all(|row| row.first().parse::<u64>().is_ok())
}

fn counts<'a>(cells: impl Iterator<Item = &'a str>, from: usize) -> bool {
    (from..).zip(cells).all(|(index, cell)| cell.parse() == Ok(index))
}

/// `inf`, `nan` and `n/a` are faulty numbers, not names.
fn is_name(cell: &str) -> bool {
    cell.starts_with(char::is_alphabetic) && cell.parse::<f64>().is_err() && !is_placeholder(cell)
}
