//! Square tables of numbers, written for people and for other programs.

use orthocodec::matrix::Matrix;

use crate::failure::{Failure, Outcome};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    /// Aligned, to seven decimals
    Table,
    /// Bare, at full precision
    Csv,
    /// With the nodes and weights; file:PATH reads it back
    Json,
    /// An array for C or C++
    C,
    /// A constant for Rust
    Rust,
    /// An array in brackets, to seven decimals
    Latex,
    /// For numpy.load
    Npy,
}

/// Which numbers of a matrix are written.
#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    Entries,
    /// The paper's form.
    Integers,
    OwnIntegers,
    /// Each row's coefficients, padded with zeros.
    Polynomials,
}

/// The numbers of one matrix.
pub struct Sheet {
    name: String,
    size: usize,
    subject: Subject,
    entries: Vec<f64>,
}

impl Format {
    /// Writes one or more sheets of one size and subject.
    pub fn write(self, sheets: &[Sheet]) -> Vec<u8> {
        let each = |text: fn(&Sheet, Option<usize>) -> String, gap: &str| {
            let in_set = |index: usize| (sheets.len() > 1).then_some(index);
            let texts: Vec<_> =
                sheets.iter().enumerate().map(|(at, sheet)| text(sheet, in_set(at))).collect();
            texts.join(gap)
        };
        let text = match self {
            Self::Npy => return npy(sheets),
            Self::Table => each(Sheet::table, "\n"),
            Self::Csv => each(|sheet, _| sheet.csv(), "\n"),
            Self::Json => format!("{{\"matrices\": [\n{}\n]}}\n", each(|sheet, _| sheet.json(), ",\n")),
            Self::C if sheets[0].is_integer() => format!("#include <stdint.h>\n\n{}", each(Sheet::c, "\n")),
            Self::C => each(Sheet::c, "\n"),
            Self::Rust => each(Sheet::rust, "\n"),
            Self::Latex => each(|sheet, _| sheet.latex(), "\n"),
        };
        text.into_bytes()
    }
}

/// Where a method takes an `index`, it is the sheet's place in a set, if it is in one.
impl Sheet {
    pub fn new(name: &str, matrix: &Matrix, subject: Subject) -> Outcome<Self> {
        let size = matrix.size();
        let padded = |row: Vec<f64>| row.into_iter().chain(std::iter::repeat(0.0)).take(size);
        let entries = match subject {
            Subject::Entries => matrix.rows().flatten().copied().collect(),
            Subject::Integers => matrix.integer_form().into_iter().map(f64::from).collect(),
            Subject::OwnIntegers => {
                let none = || Failure::misuse("this is not made of integers; --integer rounds it");
                matrix.own_integers().ok_or_else(none)?.iter().copied().map(f64::from).collect()
            }
            Subject::Polynomials => matrix.polynomials()?.into_iter().flat_map(padded).collect(),
        };
        Ok(Self { name: name.to_owned(), size, subject, entries })
    }

    fn table(&self, index: Option<usize>) -> String {
        let title = if index.is_some() { format!("# {}\n", self.name) } else { String::new() };
        title + &self.aligned(false, ["", "  ", "\n"])
    }

    fn csv(&self) -> String {
        self.lines(&self.cells(true), ["", ",", "\n"])
    }

    fn json(&self) -> String {
        let key = if self.subject == Subject::Polynomials { "polynomials" } else { "rows" };
        let rows = self.lines(&self.cells(true), ["    [", ", ", "],\n"]);
        format!("  {{\"size\": {}, \"{key}\": [\n{}\n  ]}}", self.size, rows.trim_end_matches([',', '\n']))
    }

    fn c(&self, index: Option<usize>) -> String {
        let (about, name, size) = (self.description(), self.identifier(index), self.size);
        let kind = if self.is_integer() { "int16_t" } else { "double" };
        let rows = self.aligned(true, ["    { ", ", ", " },\n"]);
        format!("/* {about} */\nstatic const {kind} {name}[{size}][{size}] = {{\n{rows}}};\n")
    }

    fn rust(&self, index: Option<usize>) -> String {
        let (about, name, size) = (self.description(), self.identifier(index).to_uppercase(), self.size);
        let kind = if self.is_integer() { "i16" } else { "f64" };
        let rows = self.aligned(true, ["    [", ", ", "],\n"]);
        format!("/// {about}\npub const {name}: [[{kind}; {size}]; {size}] = [\n{rows}];\n")
    }

    /// Unlike `bmatrix`, an array takes more than ten columns.
    fn latex(&self) -> String {
        let (columns, rows) = ("r".repeat(self.size), self.aligned(false, ["  ", " & ", " \\\\\n"]));
        format!("\\left[\\begin{{array}}{{{columns}}}\n{rows}\\end{{array}}\\right]\n")
    }

    fn is_integer(&self) -> bool {
        matches!(self.subject, Subject::Integers | Subject::OwnIntegers)
    }

    /// At full precision if `exact`, or else to seven decimals. No zero has a sign.
    fn cells(&self, exact: bool) -> Vec<String> {
        let cell = |&entry: &f64| match (self.is_integer(), exact) {
            (true, _) => entry.to_string(),
            (false, true) => format!("{:?}", entry + 0.0),
            (false, false) => format!("{:.7}", if entry.abs() < 5e-8 { 0.0 } else { entry }),
        };
        self.entries.iter().map(cell).collect()
    }

    fn lines(&self, cells: &[String], [start, between, end]: [&str; 3]) -> String {
        cells.chunks(self.size).map(|row| format!("{start}{}{end}", row.join(between))).collect()
    }

    fn aligned(&self, exact: bool, punctuation: [&str; 3]) -> String {
        let cells = self.cells(exact);
        let width = cells.iter().map(String::len).max().unwrap_or(0);
        self.lines(&cells.iter().map(|cell| format!("{cell:>width$}")).collect::<Vec<_>>(), punctuation)
    }

    fn identifier(&self, index: Option<usize>) -> String {
        let family =
            self.name.split([':', ' ', '(']).next().unwrap_or_default().to_lowercase().replace('-', "_");
        let stem = if family == "file" { "transform" } else { &family };
        format!("{stem}_{0}x{0}{1}", self.size, index.map(|index| format!("_{index}")).unwrap_or_default())
    }

    /// Safe inside a comment, whatever a path holds.
    fn description(&self) -> String {
        let name = self.name.replace(char::is_control, "?").replace("*/", "* /").replace("/*", "/ *");
        match self.subject {
            Subject::Polynomials => format!("{name}: entry j of row k multiplies x^j in polynomial k."),
            Subject::Integers => {
                format!("{name}, times 64 * sqrt({}): row k gives coefficient k.", self.size)
            }
            Subject::Entries | Subject::OwnIntegers => format!("{name}: row k gives coefficient k."),
        }
    }
}

/// NumPy's format 1.0; a set has one more dimension.
fn npy(sheets: &[Sheet]) -> Vec<u8> {
    let (size, integer) = (sheets[0].size, sheets[0].is_integer());
    let shape = &[sheets.len(), size, size][usize::from(sheets.len() == 1)..];
    let mut file = orthocodec::matrix::npy_header(if integer { "<i4" } else { "<f8" }, shape, false);
    for &entry in sheets.iter().flat_map(|sheet| &sheet.entries) {
        if integer { file.extend((entry as i32).to_le_bytes()) } else { file.extend(entry.to_le_bytes()) }
    }
    file
}
