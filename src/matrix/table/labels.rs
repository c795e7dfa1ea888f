//! What stands around the numbers: titles and headers above them, and labels to their left.

use super::cells::{Row, number, starts_like_a_number};

/// The rows below any titles and headers, and the number of cells that each should have.
pub(super) fn below_headings<'a>(rows: &'a [Row<'a>]) -> (&'a [Row<'a>], usize) {
    let first_clean = rows.iter().position(|row| are_numbers(&row.cells));
    let columns = first_clean.map(|at| &rows[at]).or(rows.last()).map_or(0, |row| row.cells.len());
    let above = &rows[..first_clean.unwrap_or(rows.len())];
    (&rows[above.iter().take_while(|row| is_heading(row, columns)).count()..], columns)
}

/// Whether a line is a title or header, rather than a row with a typing error or a note beside it.
fn is_heading(row: &Row, columns: usize) -> bool {
    let numeric = row.cells.iter().filter(|cell| starts_like_a_number(cell)).count();
    let holds_a_row = row.cells.len() == columns || row.cells.get(..columns).is_some_and(are_numbers);
    numeric == 0 || (numeric < row.cells.len() && !holds_a_row)
}

/// Takes away leading columns that hold no data: empty ones, then row names or a data frame's index.
pub(super) fn drop_label_columns(rows: &mut Vec<Row>) {
    let is_data = |row: &Row| row.cells.len() > 1 && starts_like_a_number(row.cells[row.cells.len() - 1]);
    let Some(width) = rows.last().filter(|row| is_data(row)).map(|row| row.cells.len()) else { return };
    let start = rows.iter().rposition(|row| !is_data(row) || row.cells.len() != width).map_or(0, |at| at + 1);
    let (above, body) = rows.split_at(start);
    // Rows of unequal length are a fault, which dropping a column could hide.
    if above.iter().any(|row| is_data(row) && starts_like_a_number(row.cells[0])) {
        return;
    }
    // A data frame's header has an empty corner over the index. Unnamed columns are numbered too.
    let has_corner = |row: &Row| row.cells.len() == width && leading_blanks(row) == 1;
    let mut labels = body.iter().map(leading_blanks).min().unwrap_or(0);
    if has_corner(&body[0]) && counts_from_zero(body[0].cells[1..].iter().copied()) && is_indexed(&body[1..])
    {
        rows.remove(start);
        labels = 1;
    } else if (above.last().is_some_and(has_corner) && is_indexed(body))
        || body.iter().all(|row| is_name(row.cells[labels]))
    {
        labels += 1;
    }
    for row in rows.iter_mut().filter(|row| row.cells.len() == width) {
        row.cells.drain(..labels);
    }
}

fn are_numbers(cells: &[&str]) -> bool {
    cells.iter().all(|cell| number(cell).is_some())
}

fn leading_blanks(row: &Row) -> usize {
    row.cells.iter().take_while(|cell| cell.is_empty()).count()
}

fn is_indexed(rows: &[Row]) -> bool {
    !rows.is_empty() && counts_from_zero(rows.iter().map(|row| row.cells[0]))
}

fn counts_from_zero<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    cells.enumerate().all(|(index, cell)| cell.parse() == Ok(index))
}

/// `inf` and `nan` are faulty numbers, not names.
fn is_name(cell: &str) -> bool {
    cell.starts_with(char::is_alphabetic) && cell.parse::<f64>().is_err()
}
