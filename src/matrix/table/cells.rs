//! What separates the cells of a table, and how its numbers are spelled.

use crate::{Error, Result};

/// The cells of one row, and the line on which it starts.
pub(super) struct Row<'a> {
    pub line: usize,
    pub cells: Vec<&'a str>,
}

/// One choice for a whole table.
pub(super) struct Dialect {
    /// `None` for runs of white space.
    separator: Option<char>,
}

impl Dialect {
    pub fn of(rows: &[(usize, String)]) -> Result<Self> {
        let mut data: Vec<_> = rows.iter().filter(|(_, text)| is_data(text)).collect();
        if data.is_empty() {
            data = rows.iter().rev().take(1).collect();
        }
        let any = |test: &dyn Fn(&str) -> bool| {
            data.iter().any(|(_, text)| test(text.trim_end_matches([';', ' '])))
        };
        let comma_ends_a_cell = |text: &str| {
            let mut words = text.split_whitespace();
            text.contains("\",")
                || text.contains(",\"")
                || words.any(|word| word.ends_with(',') || word.starts_with(','))
        };
        let declared = rows.first().is_some_and(|(_, text)| text.starts_with("sep=;"));
        let separator = if declared || any(&|text| text.contains(';')) {
            Some(';')
        } else if any(&|text| text.contains('|')) {
            Some('|')
        } else if any(&comma_ends_a_cell) {
            Some(',')
        } else if any(&|text| {
            text.trim().contains('\t') && !text.trim().contains([' ']) && !text.contains("\t\t")
        }) {
            Some('\t')
        } else if any(&|text| text.trim().contains([' ', '\t'])) {
            None
        } else {
            Some(',')
        };
        let dialect = Self { separator };
        dialect.check_commas(&data)?;
        Ok(dialect)
    }

    /// The cells of a row, without quotes and without empty ones at the end.
    pub fn split<'a>(&self, row: &'a str) -> Vec<&'a str> {
        let mut quoted = false;
        let separates = |character: char| {
            quoted ^= character == '"';
            !quoted && self.separator.map_or(character.is_whitespace(), |separator| separator == character)
        };
        let bare = |cell: &'a str| cell.trim().trim_matches(['"', '\'']).trim();
        let mut cells: Vec<&str> = row.trim_end_matches([';', ' ']).split(separates).map(bare).collect();
        if self.separator.is_none() {
            cells.retain(|cell| !cell.is_empty());
        }
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        cells
    }

    /// A comma inside a cell is a decimal comma, unless it could be a separator of thousands.
    fn check_commas(&self, data: &[&(usize, String)]) -> Result<()> {
        let cells =
            || data.iter().flat_map(|(line, row)| self.split(row).into_iter().map(move |cell| (line, cell)));
        let with_comma = || cells().filter(|(_, cell)| cell.contains(','));
        let Some((line, cell)) = with_comma().next() else { return Ok(()) };
        let grouped = |cell: &str| {
            let (whole, rest) = cell.trim_start_matches(['-', '+']).split_once(',').unwrap_or_default();
            (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3
        };
        let may_group = self.separator != Some(';') && with_comma().all(|(_, cell)| grouped(cell));
        if may_group || cells().any(|(_, cell)| cell.contains('.') && starts_like_a_number(cell)) {
            return Err(Error::format(format!(
                "line {line}: the comma in '{cell:.40}' could mark decimals or thousands; \
                 write numbers with a decimal point and no other marks"
            )));
        }
        Ok(())
    }
}

/// A decimal number or a fraction of two.
pub(super) fn number(cell: &str) -> Option<f64> {
    let decimal =
        |text: &str| text.parse().or_else(|_| text.trim().replacen(',', ".", 1).parse::<f64>()).ok();
    match cell.split_once('/') {
        Some((above, below)) => Some(decimal(above)? / decimal(below)?),
        None => decimal(cell),
    }
}

pub(super) fn starts_like_a_number(text: &str) -> bool {
    text.trim_start_matches(['-', '+', '.']).starts_with(|first: char| first.is_ascii_digit())
        || text.parse::<f64>().is_ok()
}

/// Whether a line has digits, and no letters but those of exponents.
pub(super) fn is_data(line: &str) -> bool {
    line.contains(|character: char| character.is_ascii_digit())
        && !line.contains(|character: char| character.is_alphabetic() && !matches!(character, 'e' | 'E'))
}
