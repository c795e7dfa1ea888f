//! An explanation for the terminal.

use std::fmt;

use super::plane::{ExplainedPlane, Stage};
use super::{Explanation, Side};

/// Tables stand side by side while that takes no more columns than this.
const WIDEST: usize = 140;
const GAP: usize = 5;

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (number, first) in self.sides[0].planes.iter().enumerate() {
            writeln!(f, "{} at pixel {},{}\n", first.name, self.at.0, self.at.1)?;
            let planes: Vec<&ExplainedPlane> = self.sides.iter().map(|side| &side.planes[number]).collect();
            let named = || self.sides.iter().map(Side::name).zip(&planes);
            for (name, plane) in named() {
                writeln!(f, "  {name}")?;
                plane
                    .summary()
                    .iter()
                    .try_for_each(|(label, phrase)| writeln!(f, "    {label:15}{phrase}"))?;
            }
            for (stage, _, title) in Stage::ALL {
                let tables: Vec<Vec<String>> = match ExplainedPlane::is_shared(&planes, stage) {
                    true => lines(first, stage).into_iter().collect(),
                    false => named()
                        .filter_map(|(name, plane)| {
                            Some([vec![format!(" {name}")], lines(plane, stage)?].concat())
                        })
                        .collect(),
                };
                if !tables.is_empty() {
                    writeln!(f, "\n{title}")?;
                    write_tables(f, &tables)?;
                }
            }
            writeln!(f)?;
        }
        self.notes().iter().try_for_each(|note| writeln!(f, "{note}"))
    }
}

fn lines(plane: &ExplainedPlane, stage: Stage) -> Option<Vec<String>> {
    let cells = plane.cells(stage)?;
    let width = 1 + cells.iter().map(String::len).max().unwrap_or(0);
    Some(
        cells
            .chunks(plane.width())
            .map(|row| row.iter().map(|cell| format!("{cell:>width$}")).collect())
            .collect(),
    )
}

fn write_tables(f: &mut fmt::Formatter<'_>, columns: &[Vec<String>]) -> fmt::Result {
    let width =
        |column: &Vec<String>| GAP + column.iter().map(|line| line.chars().count()).max().unwrap_or(0);
    let abreast = if columns.iter().map(width).sum::<usize>() <= WIDEST + GAP { columns.len() } else { 1 };
    for columns in columns.chunks(abreast) {
        for row in 0..columns.iter().map(Vec::len).max().unwrap_or(0) {
            let cell = |column: &Vec<String>| {
                format!("{:1$}", column.get(row).map_or("", String::as_str), width(column))
            };
            writeln!(f, " {}", columns.iter().map(cell).collect::<String>().trim_end())?;
        }
    }
    Ok(())
}
