//! What separates the cells of a table, and how its numbers are spelled.

use super::rows::Rows;
use crate::{Error, Result};

/// One row, whose cells are cut anew whenever they are needed.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    /// The line on which it starts.
    pub line: u32,
    pub text: &'a str,
    /// The number of cells, without empty ones at the end.
    pub width: usize,
    dialect: Dialect,
    /// How many cells before the first are set aside.
    labels: usize,
}

impl<'a> Row<'a> {
    /// The cells, without quotes.
    pub fn cells(self) -> impl Iterator<Item = &'a str> {
        self.written().map(bare)
    }

    /// The cells, with any quotes.
    pub fn written(self) -> impl Iterator<Item = &'a str> {
        self.dialect.split(self.text).skip(self.labels).take(self.width)
    }

    pub fn first(self) -> &'a str {
        self.cells().next().unwrap_or_default()
    }

    /// The row without its first cells.
    pub fn without(self, labels: usize) -> Self {
        Self { labels: self.labels + labels, width: self.width.saturating_sub(labels), ..self }
    }
}

fn bare(cell: &str) -> &str {
    cell.trim_matches(['"', '\'']).trim()
}

/// One choice for a whole table.
#[derive(Clone, Copy)]
pub(super) struct Dialect {
    /// `None` for runs of white space.
    separator: Option<char>,
}

impl Dialect {
    pub fn of(rows: &Rows) -> Result<Self> {
        let has_data = rows.iter().any(|(_, text)| is_data(text));
        let passed = if has_data { 0 } else { rows.iter().count().saturating_sub(1) };
        let data = rows.iter().skip(passed).filter(|(_, text)| !has_data || is_data(text));
        let any = |test: &dyn Fn(&str) -> bool| {
            data.clone().any(|(_, text)| test(text.trim_end_matches([';', ' '])))
        };
        let comma_ends_a_cell = |text: &str| {
            let mut words = text.split_whitespace();
            text.contains("\",")
                || text.contains(",\"")
                || words.any(|word| word.ends_with(',') || word.starts_with(','))
        };
        let declared = rows.iter().next().is_some_and(|(_, text)| text.starts_with("sep=;"));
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
        dialect.check_commas(data)?;
        Ok(dialect)
    }

    pub fn row(self, line: u32, text: &str) -> Row<'_> {
        let filled = (1..).zip(self.split(text)).filter(|(_, cell)| !bare(cell).is_empty());
        Row { line, text, width: filled.last().map_or(0, |(count, _)| count), dialect: self, labels: 0 }
    }

    fn split(self, row: &str) -> impl Iterator<Item = &str> {
        let mut quoted = false;
        let separates = move |character: char| {
            quoted ^= character == '"';
            !quoted && self.separator.map_or(character.is_whitespace(), |separator| separator == character)
        };
        let cells = row.trim_end_matches([';', ' ']).split(separates).map(str::trim);
        cells.filter(move |cell| self.separator.is_some() || !cell.is_empty())
    }

    /// A comma inside a cell is a decimal comma, unless it could be a separator of thousands.
    fn check_commas<'a>(self, data: impl Iterator<Item = (u32, &'a str)> + Clone) -> Result<()> {
        let cells =
            || data.clone().flat_map(|(line, row)| self.split(row).map(move |cell| (line, bare(cell))));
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

/// Whether text starts with what a spreadsheet shows for a formula that failed, in any language:
/// `#N/A`, `#DIV/0!`, `#NAME?`, `#WERT!`.
pub(super) fn is_failed_formula(text: &str) -> bool {
    let Some(rest) = text.strip_prefix('#') else { return false };
    let is_part = |character: char| character.is_uppercase() || "/0_.\u{a1}\u{bf}".contains(character);
    let after = rest.trim_start_matches(is_part);
    let name = &rest[..rest.len() - after.len()];
    let not_available = ["N/A", "N/D", "NV", "N/B", "\u{41d}/\u{414}"];
    !name.is_empty() && (after.starts_with(['!', '?']) || not_available.contains(&name))
}

/// Whether a cell stands where a number is missing.
pub(super) fn is_placeholder(cell: &str) -> bool {
    const WORDS: [&str; 14] = [
        "n/a", "n.a.", "na", "<na>", "n/d", "n.d.", "null", "none", "nil", "missing", "error", "tbd", "true",
        "false",
    ];
    is_failed_formula(cell)
        || cell.starts_with("Err:")
        || WORDS.iter().any(|word| word.eq_ignore_ascii_case(cell))
}
