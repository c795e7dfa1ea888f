//! What stands above the numbers: titles and headers.

use super::cells::{Row, is_placeholder, number, starts_like_a_number};

/// How many rows are titles and headers, and the number of cells that each of the rest should have.
pub(super) fn find<'a>(rows: impl Iterator<Item = Row<'a>> + Clone) -> (usize, usize) {
    let is_clean = |row: &Row| are_numbers(row.cells());
    let columns = rows.clone().find(is_clean).or_else(|| rows.clone().last()).map_or(0, |row| row.width);
    let mut above = None;
    let headings = rows.take_while(|&row| {
        // In a single column, what stands right under the column's name is a value, however it went wrong.
        let is_value = above.replace(row).is_some_and(|above| {
            columns == 1
                && above.line + 1 == row.line
                && (is_word(above) || (row.width == 1 && row.text.contains(char::is_numeric)))
        });
        !is_clean(&row) && is_heading(row, columns) && !is_value
    });
    (headings.count(), columns)
}

/// Whether a line is a title or header, rather than a row with a typing error or a note beside it.
fn is_heading(row: Row, columns: usize) -> bool {
    let is_value = |cell: &str| {
        let is_figure = cell.contains(char::is_numeric) && !cell.contains(char::is_alphabetic);
        starts_like_a_number(cell)
            || is_figure
            || is_placeholder(cell)
            || ["-", "--", "?", "\u{2014}"].contains(&cell)
    };
    let values = row.cells().filter(|cell| is_value(cell)).count();
    let holds_a_row = row.width == columns || (row.width > columns && are_numbers(row.cells().take(columns)));
    values == 0 || (values < row.width && !holds_a_row)
}

fn is_word(row: Row) -> bool {
    row.width == 1 && !row.first().contains([' ', ':', '='])
}

fn are_numbers<'a>(mut cells: impl Iterator<Item = &'a str>) -> bool {
    cells.all(|cell| number(cell).is_some())
}
