//! Tables of numbers, as spreadsheets, NumPy and MATLAB write them.
//!
//! The text is cut into rows (`rows`), one way of separating cells is chosen for the whole table
//! (`cells`), and titles, headers and labels are set aside here. Nothing is guessed silently: what
//! could be read in two ways is an error that names the line.

mod cells;
mod rows;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::{Error, Limits, Result};
use cells::Dialect;

/// A rectangle of finite numbers.
///
/// ```
/// use orthocodec::matrix::Table;
///
/// let table = Table::parse("x;y\n0,5;1/4\n-2;1e3\n".as_bytes())?;
/// assert_eq!((table.rows(), table.columns()), (2, 2));
/// assert_eq!(table.numbers(), [0.5, 0.25, -2.0, 1000.0]);
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    columns: usize,
    numbers: Vec<f64>,
}

/// The cells of one row, and the line on which it starts.
struct Row<'a> {
    line: usize,
    cells: Vec<&'a str>,
}

impl Table {
    /// Reads a file within the default [`Limits`]. Errors name the file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let read = || Self::read(File::open(path)?, &Limits::default());
        read().map_err(|error| error.about(path.display()))
    }

    /// Reads a stream to its end.
    pub fn read(reader: impl Read, limits: &Limits) -> Result<Self> {
        Self::from_text(&read_text(reader, limits)?)
    }

    /// Reads text in UTF-8, UTF-16 or Windows-1252.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        Self::from_text(&rows::decode(bytes)?)
    }

    /// The number of rows, at least one.
    pub fn rows(&self) -> usize {
        self.numbers.len() / self.columns
    }

    /// The number of columns, at least one.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The numbers, row after row.
    pub fn numbers(&self) -> &[f64] {
        &self.numbers
    }

    pub(super) fn from_text(text: &str) -> Result<Self> {
        let lines = rows::split(text)?;
        let dialect = Dialect::of(&lines)?;
        let mut rows: Vec<Row> =
            lines.iter().map(|(line, text)| Row { line: *line, cells: dialect.split(text) }).collect();
        rows.retain(|row| !row.cells.is_empty());
        drop_labels(&mut rows);
        let first = rows.iter().position(|row| row.cells.iter().all(|cell| cells::number(cell).is_some()));
        let columns = first.or(rows.len().checked_sub(1)).map_or(0, |first| rows[first].cells.len());
        let headings =
            rows.iter().take(first.unwrap_or(rows.len())).take_while(|row| is_heading(row, columns));
        let body = &rows[headings.count()..];

        let mut numbers = Vec::new();
        for row in body {
            let fail = |cause: String| Error::format(format!("line {}: {cause}", row.line));
            for (column, cell) in (1..).zip(&row.cells) {
                numbers.push(match cells::number(cell) {
                    Some(number) if number.is_finite() => number,
                    Some(_) => return Err(fail(format!("'{cell}' is not a finite number"))),
                    None if cell.is_empty() => return Err(fail(format!("column {column} is empty"))),
                    None => return Err(fail(format!("'{cell:.40}' is not a number"))),
                });
            }
            if row.cells.len() != columns {
                let (found, first_line) = (row.cells.len(), body[0].line);
                return Err(fail(format!("{found} numbers, but line {first_line} has {columns}")));
            }
        }
        if numbers.is_empty() {
            return Err(Error::format("there are no numbers in it"));
        }
        Ok(Self { columns, numbers })
    }
}

/// The text of a file of numbers, refused once it is over the limit.
pub(super) fn read_text(reader: impl Read, limits: &Limits) -> Result<String> {
    let mut bytes = Vec::new();
    reader.take((limits.table_bytes as u64).saturating_add(1)).read_to_end(&mut bytes)?;
    if bytes.len() > limits.table_bytes {
        let limit = limits.table_bytes;
        return Err(Error::limit(format!("a table of numbers may have at most {limit} bytes; split it")));
    }
    rows::decode(&bytes)
}

/// Whether a line above the numbers is a title or header, rather than a row with a typing error.
fn is_heading(row: &Row, columns: usize) -> bool {
    let numeric = row.cells.iter().filter(|cell| cells::starts_like_a_number(cell)).count();
    numeric == 0
        || (row.cells.len() != columns && !row.cells.iter().all(|cell| cells::starts_like_a_number(cell)))
}

/// Takes away leading columns that hold no data: empty ones, then row names or a data frame's index.
fn drop_labels(rows: &mut Vec<Row>) {
    let is_data = |row: &Row| {
        row.cells.len() > 1 && row.cells.last().is_some_and(|cell| cells::starts_like_a_number(cell))
    };
    let Some(width) = rows.last().filter(|row| is_data(row)).map(|row| row.cells.len()) else { return };
    let start = rows.iter().rposition(|row| !is_data(row) || row.cells.len() != width).map_or(0, |at| at + 1);
    if rows[..start].iter().any(|row| is_data(row) && cells::starts_like_a_number(row.cells[0])) {
        return;
    }
    let body = &rows[start..];
    let blank = |row: &Row| row.cells.iter().take_while(|cell| cell.is_empty()).count();
    let mut labels = body.iter().map(blank).min().unwrap_or(0);
    let counts =
        |cells: &mut dyn Iterator<Item = &str>| cells.zip(0..).all(|(cell, k)| cell.parse() == Ok(k));
    let is_name = |cell: &str| cell.starts_with(char::is_alphabetic) && cell.parse::<f64>().is_err();
    let indexed = |rows: &[Row]| !rows.is_empty() && counts(&mut rows.iter().map(|row| row.cells[0]));
    let has_corner = |row: &Row| row.cells.len() == width && blank(row) == 1;
    if has_corner(&body[0]) && counts(&mut body[0].cells[1..].iter().copied()) && indexed(&body[1..]) {
        rows.remove(start);
        labels = 1;
    } else if (start > 0 && has_corner(&rows[start - 1]) && indexed(body))
        || body.iter().all(|row| is_name(row.cells[labels]))
    {
        labels += 1;
    }
    for row in rows.iter_mut().filter(|row| row.cells.len() == width) {
        row.cells.drain(..labels);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn message(text: &str) -> String {
        Table::parse(text.as_bytes()).unwrap_err().to_string()
    }

    #[test]
    fn every_way_of_writing_a_table_gives_the_same_numbers() {
        let expected = Table { columns: 3, numbers: vec![0.5, -2.0, 30.0, 4.0, 0.25, -6.0] };
        for text in [
            "0.5,-2,30\n4,0.25,-6",
            "\u{feff}0.5, -2, 30,\r\n\r\n4, .25, -6,\r\n,,,\r\n",
            "0.5,-2,30\r4,0.25,-6\r",
            "sep=;\n0,5;-2;30\n4;0,25;-6\n",
            "0,5\t-2\t30\n4\t0,25\t-6\n",
            "0,5 -2 30\n4 0,25 -6\n",
            "\"0,5\",\"-2\",\"30\"\n\"4\",\"0,25\",\"-6\"\n",
            "  5e-1  \u{2212}2  3E+1 # first\n# none\n+4 1/4 -6.\n",
            "Table 1 (draft); by hand\na,b,c\n0.5,-2,30\n4,0.25,-6\n",
            "Matrix 2 x 3\n0.5 -2 30\n4 0.25 -6\n",
            "[[0.5, -2, 30], [4, 0.25, -6]]",
            "array([[ 0.5 , -2.  ,\n  30. ],\n  [ 4. , 0.25, -6. ]], dtype=float32)",
            "% from MATLAB\nA = [0.5 -2 30; 4, 0.25, -6];",
            "A = [0.5 -2 ...\n 30\n4 0.25 -6]",
            "A =\n\n    0.5000   -2.0000   30.0000\n    4.0000    0.2500   -6.0000\n",
            "static const double m[2][3] = {\n  { 0.5, -2, 30 },\n  { 4, 0.25, -6 },\n};\n",
            ",0,1,2\n0,0.5,-2,30\n1,4,0.25,-6\n",
            ",a,b,c\n0,0.5,-2,30\n1,4,0.25,-6\n",
            "name,a,b,c\nfirst,0.5,-2,30\nsecond,4,0.25,-6\n",
            ",0.5,-2,30\n,4,0.25,-6\n",
            "| a | b | c |\n|---|---|---|\n| 0.5 | -2 | 30 |\n| 4 | 0.25 | -6 |\n",
        ] {
            assert_eq!(
                Table::parse(text.as_bytes()).map_err(|e| e.to_string()),
                Ok(expected.clone()),
                "{text}"
            );
        }
    }

    #[test]
    fn utf16_and_legacy_text_are_read() {
        let units = || "\u{feff}1\t\u{2212}2\r\n".encode_utf16();
        let little: Vec<u8> = units().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = units().flat_map(u16::to_be_bytes).collect();
        for bytes in [&little[..], &little[2..], &big[..], b"Gr\xf6\xdfe\n1\xa0\x962\n"] {
            assert_eq!(Table::parse(bytes).unwrap().numbers(), [1.0, -2.0]);
        }
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        assert_eq!(message("1,2\n\n3\n"), "line 3: 1 numbers, but line 1 has 2");
        assert_eq!(message("1,2x\n3,4\n"), "line 1: '2x' is not a number");
        assert_eq!(message("l,2\n3,4\n"), "line 1: 'l' is not a number");
        assert_eq!(message("1,2,3\n4,,6\n"), "line 2: column 2 is empty");
        assert_eq!(message("1,nan\n"), "line 1: 'nan' is not a finite number");
        assert_eq!(message("title\n"), "there are no numbers in it");
    }

    #[test]
    fn what_could_be_misread_is_refused() {
        assert!(message("1,234\t5\n6\t7\n").contains("thousands"));
        assert!(message("1.5;2,5\n").contains("thousands"));
        assert!(message("   1.0e+03 *\n\n 1 2\n 3 4\n").contains("line 1"));
        assert!(message("[[1, 2, ..., 9]]").contains("'...'"));
        assert!(message("[[1, 2], [3, 4").contains("not closed"));
    }

    #[test]
    fn an_endless_file_stops_at_the_limit() {
        let limits = Limits { table_bytes: 100, ..Limits::default() };
        assert_eq!(Table::read(std::io::repeat(b'1'), &limits).unwrap_err().kind(), crate::ErrorKind::Limit);
    }
}
