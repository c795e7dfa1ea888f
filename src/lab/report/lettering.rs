//! Text that stays within its room on a chart. SVG neither wraps nor measures, and the font is the reader's, so
//! widths are estimated for DejaVu Sans, the widest that `system-ui` commonly stands for.

use super::markup::escape;

/// The size of all text but titles, in pixels.
pub(super) const SIZE: f64 = 13.0;
const TITLE_SIZE: f64 = 15.0;

/// How much wider bold text is.
const BOLD: f64 = 1.15;

/// In ems.
fn width(text: &str) -> f64 {
    let of = |character| match character {
        ' ' | ',' | '.' | ':' | ';' | '-' | '(' | ')' | '/' | 'f' | 'i' | 'j' | 'l' | 'r' | 't' => 0.38,
        'm' | 'w' | 'M' | 'W' | '%' | '@' => 1.0,
        '0'..='9' | 'a'..='z' => 0.64,
        ' '..='~' => 0.8,
        _ => 1.0,
    };
    text.chars().map(of).sum()
}

/// In pixels, at the usual size.
pub(super) fn length(text: &str) -> f64 {
    (SIZE * width(text)).ceil()
}

/// One line, in smaller letters if it is longer than `room`.
pub(super) fn label(text: &str, attributes: &str, room: f64) -> String {
    let size = if length(text) > room {
        format!(r#" font-size="{:.1}""#, room / width(text))
    } else {
        String::new()
    };
    format!("<text {attributes}{size}>{}</text>", escape(text))
}

/// In the 36 pixels above a chart. A long one takes two lines, which part at the space nearest to its middle.
pub(super) fn title(text: &str, left: f64, room: f64) -> String {
    let fitting = |line: &str| room / (BOLD * width(line));
    let halves = text.match_indices(' ').map(|(at, _)| [&text[..at], &text[at + 1..]]);
    let best = halves
        .map(|lines| (lines, fitting(lines[0]).min(fitting(lines[1]))))
        .max_by(|a, b| a.1.total_cmp(&b.1));
    let line = |line: &str, y: u32, size: f64| {
        format!(
            r##"<text x="{left}" y="{y}" font-size="{size:.1}" font-weight="600" fill="#222">{}</text>"##,
            escape(line)
        )
    };
    match best.filter(|_| fitting(text) < SIZE) {
        Some(([first, second], size)) => line(first, 14, size.min(SIZE)) + &line(second, 29, size.min(SIZE)),
        None => line(text, 22, fitting(text).min(TITLE_SIZE)),
    }
}
