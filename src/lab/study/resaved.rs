//! A results CSV that has been through a spreadsheet: another encoding or separator, decimal commas, a
//! title, empty rows, and columns of the user's own.

use std::collections::BTreeMap;
use std::io::Read;

use csv::StringRecord;

use crate::matrix::decode_text;
use crate::{Error, Result};

/// A row's cells, after the number of its line.
type Line = (u64, StringRecord);

/// The header, which is the first row that has a cell called `column`, and the rows below that are not empty.
pub(super) fn read(
    mut source: impl Read,
    column: &str,
) -> Result<(StringRecord, impl Iterator<Item = Result<Line>>)> {
    let mut bytes = Vec::new();
    source.read_to_end(&mut bytes)?;
    if let Some(line) = first_in_unknown_code_page(&bytes) {
        return Err(Error::format(format!("line {line}: its code page cannot be told; save it as UTF-8")));
    }
    let mut text = decode_text(bytes)?;
    if !text.contains('\n') {
        text = text.replace('\r', "\n");
    }
    let is_name =
        |cell: &str| cell.trim_matches(|c: char| c == '"' || c.is_whitespace()).eq_ignore_ascii_case(column);
    let separator_of = |line: &str| {
        [b',', b';', b'\t', b'|'].into_iter().find(|&mark| line.split(char::from(mark)).any(is_name))
    };
    let (above, separator) = (0..)
        .zip(text.lines())
        .find_map(|(above, line)| Some((above, separator_of(line)?)))
        .unwrap_or((0, b','));
    let start: usize = text.split_inclusive('\n').take(above as usize).map(str::len).sum();
    text.drain(..start);

    let mut reader =
        csv::ReaderBuilder::new().flexible(true).delimiter(separator).from_reader(std::io::Cursor::new(text));
    let header = reader.headers().map_err(Error::format)?.iter().map(str::trim).collect();
    let numbered =
        move |record: StringRecord| (above + record.position().map_or(0, csv::Position::line), record);
    let is_filled = |line: &Result<Line>| {
        !line.as_ref().is_ok_and(|(_, record)| record.iter().all(|cell| cell.trim().is_empty()))
    };
    Ok((
        header,
        reader
            .into_records()
            .map(move |record| record.map(numbered).map_err(Error::format))
            .filter(is_filled),
    ))
}

/// Text that is not Unicode is taken for Western, whose accented letters stand among plain ones. This gives
/// the first line that cannot be so, because names would come out wrong.
fn first_in_unknown_code_page(bytes: &[u8]) -> Option<usize> {
    let is_foreign = |line: &[u8]| {
        line.windows(3).any(|run| run.iter().all(|byte| !byte.is_ascii()))
            || line.iter().any(|byte| (0x80..0xa0).contains(byte))
            || line.utf8_chunks().any(|chunk| !chunk.valid().is_ascii())
    };
    let is_unicode = bytes.contains(&0) || str::from_utf8(bytes).is_ok();
    bytes.split(|&byte| byte == b'\n').position(|line| !is_unicode && is_foreign(line)).map(|index| index + 1)
}

/// A number as a spreadsheet writes it. A comma is decimal only in a row that has no decimal points.
pub(super) fn number(cell: &str, has_decimal_commas: bool) -> Option<f64> {
    let cell = cell.replace('\u{2212}', "-");
    if has_decimal_commas && cell.contains('.') {
        None
    } else if has_decimal_commas {
        cell.replace(',', ".").parse().ok()
    } else {
        cell.parse().ok()
    }
}

/// The cells of the columns that a user has added, which are written back beside their points.
#[derive(Clone, Debug, Default)]
pub(super) struct AddedColumns {
    pub names: Vec<String>,
    /// By input, index of the setup and bits of the step; then by index in `names`.
    cells: BTreeMap<(String, usize, u64), BTreeMap<usize, String>>,
}

impl AddedColumns {
    /// The place in `names` of each of a header's columns that is not known. Names may repeat, or be empty.
    pub fn place(
        &mut self,
        header: &StringRecord,
        mut is_known: impl FnMut(&str) -> bool,
    ) -> Vec<Option<usize>> {
        let mut places = Vec::new();
        for name in header {
            let free =
                (0..self.names.len()).find(|&at| self.names[at] == name && !places.contains(&Some(at)));
            places.push((!is_known(name)).then(|| {
                free.unwrap_or_else(|| {
                    self.names.push(name.to_owned());
                    self.names.len() - 1
                })
            }));
        }
        places
    }

    pub fn keep(&mut self, point: (&str, usize, f64), places: &[Option<usize>], record: &StringRecord) {
        for (place, cell) in places.iter().zip(record).filter_map(|(place, cell)| Some(((*place)?, cell))) {
            self.cells
                .entry((point.0.to_owned(), point.1, point.2.to_bits()))
                .or_default()
                .insert(place, cell.to_owned());
        }
    }

    pub fn of(&self, (input, setup, step): (&str, usize, f64)) -> impl Iterator<Item = String> {
        let cells = self.cells.get(&(input.to_owned(), setup, step.to_bits()));
        (0..self.names.len())
            .map(move |place| cells.and_then(|cells| cells.get(&place)).cloned().unwrap_or_default())
    }
}
