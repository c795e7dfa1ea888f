//! From bytes to the text of each row, without comments and brackets.

use crate::{Error, Result};

/// The text, with one kind of line end, space and minus sign.
pub(super) fn decode(bytes: &[u8]) -> Result<String> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>())
    };
    let text = match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(u16::from_be_bytes),
        // Of Windows-1252, only the dash and the hard space can be part of a number.
        _ => String::from_utf8(bytes.to_vec()).unwrap_or_else(|_| {
            bytes.iter().map(|&byte| if byte == 0x96 { '-' } else { char::from(byte) }).collect()
        }),
    };
    if text.contains('\0') {
        return Err(Error::format("this is not text; save the numbers as CSV"));
    }
    let plain = |character| match character {
        '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{1a}' => None,
        '\u{2212}' | '\u{2010}'..='\u{2013}' => Some('-'),
        '\u{201c}' | '\u{201d}' => Some('"'),
        '\r' | '\n' => Some('\n'),
        '\t' => Some('\t'),
        _ => Some(if character.is_whitespace() { ' ' } else { character }),
    };
    Ok(text.replace("\r\n", "\n").chars().filter_map(plain).collect())
}

/// Each row that is not blank, after the number of the line on which it starts.
pub(super) fn split(text: &str) -> Result<Vec<(usize, String)>> {
    let lines: Vec<(usize, &str)> = (1..).zip(text.lines().map(without_comment)).collect();
    if let Some((line, _)) = lines.iter().find(|(_, text)| is_scale_factor(text)) {
        return Err(Error::format(format!(
            "line {line}: a common factor stands above rounded numbers; save them with writematrix"
        )));
    }
    let opening = lines.iter().enumerate().find_map(|(index, (_, text))| Some((index, array_start(text)?)));
    let mut rows = match opening {
        Some((index, start)) if !lines[..index].iter().any(|(_, text)| super::cells::is_data(text)) => {
            let first = (lines[index].0, start);
            bracketed(std::iter::once(first).chain(lines[index + 1..].iter().copied()))?
        }
        _ => lines.into_iter().map(|(line, text)| (line, text.to_owned())).collect(),
    };
    rows.retain(|(_, text)| !text.trim().is_empty() && !is_rule(text));
    Ok(rows)
}

fn without_comment(line: &str) -> &str {
    // A spreadsheet's #N/A or #DIV/0! is a cell, not a comment.
    let is_comment = |&(at, mark): &(usize, &str)| {
        let (before, after) = (&line[..at], &line[at + mark.len()..]);
        let spaced = after.is_empty() || after.starts_with(' ');
        let failed_cell =
            ["N/A", "DIV/0", "VALUE!", "REF!", "NUM!", "NAME?"].iter().any(|e| after.starts_with(e));
        let after_code = before.trim_end().ends_with([';', ']']);
        !failed_cell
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
    let opens = array.starts_with(['[', '{', '('])
        && (inside.is_empty() || super::cells::starts_like_a_number(inside));
    opens.then_some(array)
}

/// MATLAB's and NumPy's ways to transpose and to scale.
fn starts_with_operator(text: &str) -> bool {
    let text = text.trim_start();
    let operators = ["'", ".'", ".T", ".transpose", "*", ".*", "/", "./"];
    !text.starts_with("/*") && operators.iter().any(|operator| text.starts_with(operator))
}

/// A closing bracket ends a row. Directly inside the outer brackets, so do `;` and the line's end.
fn bracketed<'a>(lines: impl Iterator<Item = (usize, &'a str)>) -> Result<Vec<(usize, String)>> {
    let mut rows: Vec<(usize, String)> = Vec::new();
    let (mut depth, mut in_row, mut last_line) = (0_usize, false, 0);
    for (line, text) in lines {
        let continued = text.strip_suffix("...");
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
                '0'..='9' if depth == 0 && !text.contains([']', '}', ')']) => {
                    return Err(Error::format(format!(
                        "line {line}: there are numbers outside the brackets"
                    )));
                }
                _ if depth == 0 => {}
                ' ' | '\t' | ',' if !in_row => {}
                _ => {
                    if !in_row {
                        rows.push((line, String::new()));
                    }
                    in_row = true;
                    // Arrays in code have decimal points, so a comma is only a gap.
                    if let Some((_, row)) = rows.last_mut() {
                        row.push(if character == ',' { ' ' } else { character });
                    }
                }
            }
        }
        in_row &= depth > 1 || continued.is_some() || text.ends_with(',');
        last_line = line;
    }
    if depth > 0 {
        return Err(Error::format(format!("line {last_line}: a bracket is not closed")));
    }
    Ok(rows)
}
