//! From text to the text of each row, without comments and brackets.

use super::cells::{is_data, is_failed_formula, starts_like_a_number};
use crate::{Error, Result};

/// The rows that are not blank. They share one string, so that memory stays near the file's size.
#[derive(Default)]
pub(super) struct Rows {
    /// A line end follows each row.
    text: String,
    /// The line on which each starts.
    lines: Vec<u32>,
}

impl Rows {
    pub fn split(text: &str) -> Result<Self> {
        let lines = || (1..=u32::MAX).zip(text.lines().map(without_comment));
        if let Some((line, _)) = lines().find(|(_, text)| is_scale_factor(text)) {
            return Err(Error::format(format!(
                "line {line}: a common factor stands above rounded numbers; save them with writematrix"
            )));
        }
        let first = lines().find(|(_, text)| array_start(text).is_some() || is_data(text));
        let mut rows = Self::default();
        match first.map(|(line, text)| (line, text, array_start(text))) {
            Some((_, text, _)) if r_position(text).is_some() => rows.push_printed_by_r(lines())?,
            Some((line, _, Some(start))) => {
                rows.push_bracketed(std::iter::once((line, start)).chain(lines().skip(line as usize)))?;
            }
            _ => lines().for_each(|(line, text)| rows.push(line, text)),
        }
        Ok(rows)
    }

    /// Each row, after the number of its line.
    pub fn iter(&self) -> impl Iterator<Item = (u32, &str)> + Clone {
        self.lines.iter().copied().zip(self.text.split('\n'))
    }

    fn push(&mut self, line: u32, row: &str) {
        if !row.trim().is_empty() && !is_rule(row) {
            self.text.extend([row, "\n"]);
            self.lines.push(line);
        }
    }

    /// R puts `[1]` before a vector, `[2,]` before a row and `[,2]` above a column. It wraps long rows.
    fn push_printed_by_r<'a>(&mut self, lines: impl Iterator<Item = (u32, &'a str)>) -> Result<()> {
        for (line, text) in lines {
            match r_position(text) {
                Some((",1", _)) => {}
                Some((position, row)) if position == "1" || position.ends_with(',') => self.push(line, row),
                Some(_) => {
                    return Err(Error::format(format!(
                        "line {line}: R has wrapped the rows; save them with write.csv"
                    )));
                }
                None => self.push(line, text),
            }
        }
        Ok(())
    }

    /// A closing bracket ends a row. Directly inside the outer brackets, so do `;` and the line's end.
    fn push_bracketed<'a>(&mut self, lines: impl Iterator<Item = (u32, &'a str)>) -> Result<()> {
        let (mut row, mut first_line) = (String::new(), 0);
        let (mut depth, mut in_row, mut last_line) = (0_usize, false, 0);
        for (line, text) in lines {
            let (continued, closes) = (text.strip_suffix("..."), text.contains([']', '}', ')']));
            for (at, character) in continued.unwrap_or(text).char_indices().chain([(text.len(), ' ')]) {
                match character {
                    '[' | '{' | '(' => (depth, in_row) = (depth + 1, false),
                    ']' | '}' | ')' if depth <= 1 && starts_with_operator(&text[at + 1..]) => {
                        return Err(Error::format(format!(
                            "line {line}: the array is transposed or scaled after its bracket; save the result instead"
                        )));
                    }
                    ']' | '}' | ')' => (depth, in_row) = (depth.saturating_sub(1), false),
                    ';' if depth <= 1 => in_row = false,
                    '0'..='9' if depth == 0 && !closes => {
                        return Err(Error::format(format!(
                            "line {line}: there are numbers outside the brackets"
                        )));
                    }
                    _ if depth == 0 => {}
                    ' ' | '\t' | ',' if !in_row => {}
                    _ => {
                        if !in_row {
                            self.push(first_line, &row);
                            row.clear();
                            (first_line, in_row) = (line, true);
                        }
                        // Arrays in code have decimal points, so a comma is only a gap.
                        row.push(if character == ',' { ' ' } else { character });
                    }
                }
            }
            in_row &= depth > 1 || continued.is_some() || text.ends_with(',');
            last_line = line;
        }
        if depth > 0 {
            return Err(Error::format(format!("line {last_line}: a bracket is not closed")));
        }
        self.push(first_line, &row);
        Ok(())
    }
}

/// What is between the brackets of a position that R has printed, and the numbers after it.
fn r_position(line: &str) -> Option<(&str, &str)> {
    let (position, rest) = line.trim_start().strip_prefix('[')?.split_once(']')?;
    let is_followed = position.starts_with(',') || starts_like_a_number(rest.trim_start());
    (position.trim_matches(',').parse::<u32>().is_ok() && is_followed).then_some((position, rest))
}

fn without_comment(line: &str) -> &str {
    // A spreadsheet's #N/A or #DIV/0! is a cell, not a comment.
    let is_comment = |&(at, mark): &(usize, &str)| {
        let (before, after) = (&line[..at], &line[at + mark.len()..]);
        let spaced = after.is_empty() || after.starts_with(' ');
        let after_code = before.trim_end().ends_with([';', ']']);
        !is_failed_formula(&line[at..])
            && (before.trim_matches([' ', '\t', '"']).is_empty() || mark != "%" || (spaced && after_code))
    };
    let marks =
        ["#", "%", "//"].into_iter().filter_map(|mark| line.match_indices(mark).take(1).find(is_comment));
    marks
        .map(|(at, _)| at)
        .min()
        .map_or(line, |at| line[..at].trim_start_matches('"').trim_end())
        .trim_end_matches(' ')
}

/// MATLAB's `1.0e+03 *`.
fn is_scale_factor(line: &str) -> bool {
    line.trim().strip_suffix('*').is_some_and(|factor| factor.trim().parse::<f64>().is_ok())
}

/// The dashes under a header, or a fence around pasted text.
fn is_rule(line: &str) -> bool {
    line.starts_with("```")
        || (line.contains("---") && line.chars().all(|character| "-+|: \t".contains(character)))
}

/// The line from its first bracket on, if it opens an array: `[1, 2`, `A = [`, `np.array([[`.
fn array_start(line: &str) -> Option<&str> {
    let value = line.split_once('=').map_or(line, |(_, value)| value).trim_start();
    let call = value.split_once('(').filter(|(name, rest)| !name.contains(' ') && rest.starts_with('['));
    let array = call.map_or(value, |(_, rest)| rest);
    let inside = array.trim_start_matches(['[', '{', '(', ' ', '\t']);
    let opens = array.starts_with(['[', '{', '(']) && (inside.is_empty() || starts_like_a_number(inside));
    opens.then_some(array)
}

/// MATLAB's and NumPy's ways to transpose and to scale.
fn starts_with_operator(text: &str) -> bool {
    let text = text.trim_start();
    let operators = ["'", ".'", ".T", ".transpose", "*", ".*", "/", "./"];
    !text.starts_with("/*") && operators.iter().any(|operator| text.starts_with(operator))
}
