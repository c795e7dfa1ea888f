//! Tables of numbers, as spreadsheets, NumPy and MATLAB write them.
//!
//! The text is cut into rows (`rows`), one way of separating cells is chosen for the whole table
//! (`cells`), and titles, headers and labels are set aside (`labels`). What could be read in two
//! ways is an error that names the line.

mod cells;
mod labels;
mod rows;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::{Error, Limits, Result};
use cells::{Dialect, Row};

/// A rectangle of finite numbers, read from CSV or from an array in NumPy, MATLAB or C.
///
/// ```
/// use orthocodec::Limits;
/// use orthocodec::matrix::Table;
///
/// let table = Table::read("x;y\n0,5;1/4\n-2;1e3\n".as_bytes(), &Limits::default())?;
/// assert_eq!((table.rows(), table.columns()), (2, 2));
/// assert_eq!(table.numbers(), [0.5, 0.25, -2.0, 1000.0]);
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    columns: usize,
    numbers: Vec<f64>,
}

impl Table {
    /// Reads a file within the default [`Limits`]. Errors name the file.
    pub(crate) fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let read = || Self::read(File::open(path)?, &Limits::default());
        read().map_err(|error| error.about(path.display()))
    }

    /// Reads text in UTF-8, UTF-16 or Windows-1252, to its end.
    pub fn read(reader: impl Read, limits: &Limits) -> Result<Self> {
        Self::from_text(&read_text(reader, limits)?)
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
        labels::drop_label_columns(&mut rows);
        let (body, columns) = labels::below_headings(&rows);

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
                let noun = if found == 1 { "number" } else { "numbers" };
                return Err(fail(format!("{found} {noun}, but line {first_line} has {columns}")));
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

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(bytes: &[u8]) -> Result<Table> {
        Table::read(bytes, &Limits::default())
    }

    fn message(text: &str) -> String {
        parse(text.as_bytes()).unwrap_err().to_string()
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
            assert_eq!(parse(text.as_bytes()).map_err(|e| e.to_string()), Ok(expected.clone()), "{text}");
        }
    }

    #[test]
    fn utf16_and_legacy_text_are_read() {
        let units = || "\u{feff}1\t\u{2212}2\r\n".encode_utf16();
        let little: Vec<u8> = units().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = units().flat_map(u16::to_be_bytes).collect();
        for bytes in [&little[..], &little[2..], &big[..], b"Gr\xf6\xdfe\n1\xa0\x962\n"] {
            assert_eq!(parse(bytes).unwrap().numbers(), [1.0, -2.0]);
        }
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        assert_eq!(message("1,2\n\n3\n"), "line 3: 1 number, but line 1 has 2");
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
    fn a_first_row_with_a_note_beside_it_is_not_taken_for_a_title() {
        assert_eq!(message("1,2,luma\n4,5\n6,7\n"), "line 1: 'luma' is not a number");
        assert_eq!(parse(b"2 x 2 weights\n4 5\n6 7\n").unwrap().numbers(), [4.0, 5.0, 6.0, 7.0]);
    }

    #[test]
    fn an_array_that_is_transposed_or_scaled_is_refused() {
        for text in ["[1 2; 3 4]'", "A = [1 2; 3 4] / 2;", "[1 2].*3", "np.array([[1, 2], [3, 4]]).T"] {
            assert!(message(text).starts_with("line 1: the array is transposed or scaled"), "{text}");
        }
        assert_eq!(parse(b"{ {1, 2}, {3, 4} } /* luma */").unwrap().numbers(), [1.0, 2.0, 3.0, 4.0]);
    }

    #[test]
    fn an_endless_file_stops_at_the_limit() {
        let limits = Limits { table_bytes: 100, ..Limits::default() };
        assert_eq!(Table::read(std::io::repeat(b'1'), &limits).unwrap_err().kind(), crate::ErrorKind::Limit);
    }
}
