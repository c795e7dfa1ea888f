//! Tables of numbers, as spreadsheets, NumPy and MATLAB write them.
//!
//! The `text` is cut into `rows`, one way of separating `cells` is chosen for the whole table, and
//! `labels` and `headings` are set aside. What could be read in two ways is an error that names the
//! line. Each step walks the rows again, because a list of cells would be many times the file's size.

mod cells;
mod headings;
mod labels;
pub(crate) mod npy;
mod rows;
mod text;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::{Error, Limits, Result};
use cells::Dialect;
use labels::Labels;
pub(super) use npy::Array;
use rows::Rows;
pub(crate) use text::decode as decode_text;

/// A rectangle of finite numbers, read from CSV, from an array in NumPy, MATLAB or C, or from a `.npy` file.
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

    /// Reads text in UTF-8, UTF-16 or Windows-1252, or a `.npy` file, to its end.
    pub fn read(reader: impl Read, limits: &Limits) -> Result<Self> {
        match Content::read(reader, limits)? {
            Content::Text(text) => Self::from_text(&text),
            Content::Array(array) => Self::from_array(array),
        }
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

    /// One axis is a row.
    pub(super) fn from_array(array: Array) -> Result<Self> {
        if array.shape.len() > 2 {
            return Err(Error::format(format!("an array of {} is not a table", array.sides())));
        }
        Ok(Self { columns: array.shape.last().copied().unwrap_or(1), numbers: array.numbers })
    }

    pub(super) fn from_text(text: &str) -> Result<Self> {
        let lines = Rows::split(text)?;
        let dialect = Dialect::of(&lines)?;
        let rows = lines.iter().map(|(line, text)| dialect.row(line, text)).filter(|row| row.width > 0);
        let labels = Labels::find(rows.clone())?;
        let rows = rows.filter_map(|row| labels.strip(row));
        let (headings, columns) = headings::find(rows.clone());
        let last_heading = rows.clone().take(headings).last().map_or(0, |row| row.line);

        let (mut numbers, mut first_line, mut last_line) = (Vec::new(), None, 0);
        for row in rows.skip(headings) {
            let fail = |cause: String| Error::format(format!("line {}: {cause}", row.line));
            let first_line = *first_line.get_or_insert(row.line);
            last_line = row.line;
            for (column, cell) in (1..).zip(row.cells()) {
                numbers.push(match cells::number(cell) {
                    Some(number) if number.is_finite() => number,
                    Some(_) => return Err(fail(format!("'{cell}' is not a finite number"))),
                    None if cell.is_empty() => return Err(fail(format!("column {column} is empty"))),
                    None => return Err(fail(format!("'{cell:.40}' is not a number"))),
                });
            }
            if row.width != columns {
                let found = row.width;
                let noun = if found == 1 { "number" } else { "numbers" };
                return Err(fail(format!("{found} {noun}, but line {first_line} has {columns}")));
            }
        }
        if numbers.is_empty() {
            return Err(Error::format("there are no numbers in it"));
        }
        // This is how pandas writes a missing value in a single column.
        let mut inside = lines.iter().take_while(|&(line, _)| columns == 1 && line < last_line);
        if let Some((line, _)) = inside.find(|&(line, text)| line > last_heading && text == "\"\"") {
            return Err(Error::format(format!("line {line}: the value is missing")));
        }
        Ok(Self { columns, numbers })
    }
}

/// What a file of numbers holds.
pub(super) enum Content {
    Text(String),
    Array(Array),
}

impl Content {
    /// A file is refused once it is over the limit.
    pub fn read(reader: impl Read, limits: &Limits) -> Result<Self> {
        let mut bytes = Vec::new();
        reader.take((limits.table_bytes as u64).saturating_add(1)).read_to_end(&mut bytes)?;
        if bytes.len() > limits.table_bytes {
            let limit = limits.table_bytes;
            return Err(Error::limit(format!("a table of numbers may have at most {limit} bytes; split it")));
        }
        if npy::is_npy(&bytes) {
            return Array::from_npy(&bytes).map(Self::Array);
        }
        Ok(Self::Text(text::plain(&text::decode(bytes)?)))
    }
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
    fn a_data_frames_index_is_not_data() {
        for text in [
            "\"\",\"a\",\"b\"\n\"1\",3,7\n\"2\",5,9\n",
            "\"\";\"a\";\"b\"\n\"4\";3,0;7\n\"2\";5;9\n",
            "\"a\" \"b\"\n\"1\" 3 7\n\"2\" 5 9\n",
            "\"1\" 3 7\n\"2\" 5 9\n",
            ",a,b\n8,3,7\n2,5,9\n",
            "\ta\tb\n0\t3\t7\n0\t5\t9\n",
            ",0,1\n2,3,7\n6,5,9\n",
            ",1,2\n1,3,7\n2,5,9\n",
            ",,a,b\n0,4,3,7\n1,4,5,9\n",
            ",a,b\n2024-01-01,3,7\n2024-01-02,5,9\n",
            "Unnamed: 0,a,b\n0,3,7\n3,5,9\n",
            "   a  b\n0  3  7\n1  5  9\n",
            "   0  1\n0  3  7\n4  5  9\n",
            "     [,1] [,2]\n[1,]    3    7\n[2,]    5    9\n",
        ] {
            let expected = Table { columns: 2, numbers: vec![3.0, 7.0, 5.0, 9.0] };
            assert_eq!(parse(text.as_bytes()).map_err(|e| e.to_string()), Ok(expected), "{text}");
        }
        for text in ["\"\",\"x\"\n\"1\",3\n\"2\",7\n", ",0\n0,3\n2,7\n", "[1] 3 7\n", "x\n\u{ff13}\n7\n"] {
            assert_eq!(parse(text.as_bytes()).unwrap().numbers(), [3.0, 7.0], "{text}");
        }
    }

    #[test]
    fn what_may_or_may_not_be_an_index_is_refused() {
        for text in ["a b\n1 3 7\n2 5 9\n", ",a\n0.5,3\n1.5,7\n"] {
            assert!(message(text).contains("data or an index"), "{text}");
        }
        assert_eq!(message(",1,2\n3,4,5\n"), "line 1: column 1 is empty");
        assert!(message("[1] 1 2\n[3] 3 4\n").starts_with("line 2: R has wrapped"));
    }

    #[test]
    fn a_bad_first_value_does_not_pass_for_a_header() {
        for value in ["n/a", "NA", "#DIV/0!", "#WERT!", "#NULL!", "?", "<3", "\u{663}", "three", "about 3"] {
            assert_eq!(
                message(&format!("value\n{value}\n3\n6\n")),
                format!("line 2: '{value}' is not a number")
            );
        }
        assert_eq!(message("#N/A\n3\n6\n"), "line 1: '#N/A' is not a number");
        assert_eq!(message("a,b\nn/a,n/a\n3,6\n"), "line 2: 'n/a' is not a number");
        assert_eq!(message("value\n\"\"\n3\n6\n"), "line 2: the value is missing");
        assert_eq!(parse(b"My values\nvalue\n3\n6\n").unwrap().numbers(), [3.0, 6.0]);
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
