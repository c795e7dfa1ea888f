//! The ranking's tables for a paper or a README.

use crate::lab::ranking::Ranking;

impl Ranking {
    /// The ranking, and any zonal test or moments, as `tabular`s that need no package. Captions and notes are comments.
    pub fn to_latex(&self) -> String {
        self.typeset(|text| format!("% {}\n", one_line(text)), tabular)
    }

    /// The ranking, and any zonal test or moments, as Markdown tables with their captions and notes.
    pub fn to_markdown(&self) -> String {
        self.typeset(|text| markdown_text(text) + "\n", markdown_table)
    }

    fn typeset(&self, remark: fn(&str) -> String, table: fn(&[Vec<String>]) -> String) -> String {
        let mut parts = vec![remark(&self.heading()), table(&self.rows())];
        parts.extend(self.footnotes().iter().map(|note| remark(note)));
        for (caption, rows) in self.truncations.iter().map(|test| self.truncation_table(test)) {
            parts.extend([remark(&caption), table(&rows)]);
        }
        parts.join("\n")
    }
}

fn tabular(rows: &[Vec<String>]) -> String {
    let line = |cells: Vec<String>| cells.join(" & ") + " \\\\\n";
    let row = |row: &Vec<String>| {
        line(
            std::iter::once(latex_text(&row[0]))
                .chain(row[1..].iter().map(|cell| latex_figure(cell)))
                .collect(),
        )
    };
    format!(
        "\\begin{{tabular}}{{l{}}}\n\\hline\n{}\\hline\n{}\\hline\n\\end{{tabular}}\n",
        "r".repeat(rows[0].len() - 1),
        line(rows[0].iter().map(|title| latex_text(title)).collect()),
        rows[1..].iter().map(row).collect::<String>()
    )
}

fn latex_text(text: &str) -> String {
    let escape = |character: char| match character {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{character}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' | '^' => format!("\\{character}{{}}"),
        '<' | '>' | '|' => format!("${character}$"),
        // After the `\\` of the row above, these would be taken for its options.
        '[' | '*' => format!("{{{character}}}"),
        _ => character.to_string(),
    };
    one_line(text).chars().map(escape).collect()
}

/// A hyphen after a digit is a range's dash, and any other a minus.
fn latex_figure(cell: &str) -> String {
    let mut pieces = cell.split('-');
    let mut figure = latex_text(pieces.next().unwrap_or_default());
    for piece in pieces {
        figure += if figure.ends_with(|last: char| last.is_ascii_digit()) { "--" } else { "$-$" };
        figure += &latex_text(piece);
    }
    figure
}

fn markdown_table(rows: &[Vec<String>]) -> String {
    let line = |row: &Vec<String>| {
        row.iter().map(|cell| format!("| {} ", markdown_text(cell))).collect::<String>() + "|\n"
    };
    let rule = format!("|---|{}\n", "---:|".repeat(rows[0].len() - 1));
    line(&rows[0]) + &rule + &rows[1..].iter().map(line).collect::<String>()
}

fn markdown_text(text: &str) -> String {
    let escape =
        |character: char| "\\|*_`<[&~$".contains(character).then_some('\\').into_iter().chain([character]);
    one_line(text).chars().flat_map(escape).collect()
}

fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}
