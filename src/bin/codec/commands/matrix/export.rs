//! Square tables of numbers, written for people and for other programs.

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

/// The numbers of one matrix.
pub struct Sheet {
    pub name: String,
    pub size: usize,
    pub entries: Vec<f64>,
    pub integer: bool,
    pub polynomials: bool,
}

impl Format {
    /// Writes one or more sheets of one size and kind.
    pub fn write(self, sheets: &[Sheet]) -> Vec<u8> {
        let each = |text: &dyn Fn(usize, &Sheet) -> String, gap: &str| {
            sheets.iter().enumerate().map(|(index, sheet)| text(index, sheet)).collect::<Vec<_>>().join(gap)
        };
        let identifier = |index: usize| sheets[index].identifier((sheets.len() > 1).then_some(index));
        let text = match self {
            Self::Npy => return npy(sheets),
            Self::Table => each(
                &|_, sheet| {
                    let title = if sheets.len() > 1 { format!("# {}\n", sheet.name) } else { String::new() };
                    title + &sheet.aligned(false, ["", "  ", "\n"])
                },
                "\n",
            ),
            Self::Csv => each(&|_, sheet| sheet.lines(&sheet.cells(true), ["", ",", "\n"]), "\n"),
            Self::Json => {
                let entry = |_, sheet: &Sheet| {
                    let key = if sheet.polynomials { "polynomials" } else { "rows" };
                    let rows = sheet.lines(&sheet.cells(true), ["    [", ", ", "],\n"]);
                    format!(
                        "  {{\"size\": {}, \"{key}\": [\n{}\n  ]}}",
                        sheet.size,
                        rows.trim_end_matches([',', '\n'])
                    )
                };
                format!("{{\"matrices\": [\n{}\n]}}\n", each(&entry, ",\n"))
            }
            Self::C => {
                let array = |index, sheet: &Sheet| {
                    let (size, kind) = (sheet.size, if sheet.integer { "int16_t" } else { "double" });
                    let (about, rows) = (sheet.description(), sheet.aligned(true, ["    { ", ", ", " },\n"]));
                    format!(
                        "/* {about} */\nstatic const {kind} {}[{size}][{size}] = {{\n{rows}}};\n",
                        identifier(index)
                    )
                };
                let include = if sheets[0].integer { "#include <stdint.h>\n\n" } else { "" };
                include.to_owned() + &each(&array, "\n")
            }
            Self::Rust => each(
                &|index, sheet| {
                    let (size, kind) = (sheet.size, if sheet.integer { "i16" } else { "f64" });
                    let (about, rows) = (sheet.description(), sheet.aligned(true, ["    [", ", ", "],\n"]));
                    let name = identifier(index).to_uppercase();
                    format!("/// {about}\npub const {name}: [[{kind}; {size}]; {size}] = [\n{rows}];\n")
                },
                "\n",
            ),
            Self::Latex => each(
                &|_, sheet| {
                    // Unlike bmatrix, an array takes more than ten columns.
                    let (columns, rows) =
                        ("r".repeat(sheet.size), sheet.aligned(false, ["  ", " & ", " \\\\\n"]));
                    format!("\\left[\\begin{{array}}{{{columns}}}\n{rows}\\end{{array}}\\right]\n")
                },
                "\n",
            ),
        };
        text.into_bytes()
    }
}

impl Sheet {
    fn cells(&self, exact: bool) -> Vec<String> {
        let cell = |&entry: &f64| match (self.integer, exact) {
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
        let family = self.name.split(':').next().unwrap_or_default().to_lowercase();
        let stem = if family == "file" { "transform" } else { &family };
        format!("{stem}_{0}x{0}{1}", self.size, index.map(|index| format!("_{index}")).unwrap_or_default())
    }

    /// Safe inside a comment, whatever a path holds.
    fn description(&self) -> String {
        let name = self.name.replace(|character: char| character == '*' || character.is_control(), "?");
        match (self.polynomials, self.integer) {
            (true, _) => format!("{name}: entry j of row k multiplies x^j in polynomial k."),
            (_, true) => format!("{name}, times 64 * sqrt({}): row k gives coefficient k.", self.size),
            _ => format!("{name}: row k gives coefficient k."),
        }
    }
}

/// NumPy's format 1.0; a set has one more dimension.
fn npy(sheets: &[Sheet]) -> Vec<u8> {
    let Sheet { size, integer, .. } = sheets[0];
    let count = if sheets.len() > 1 { format!("{}, ", sheets.len()) } else { String::new() };
    let kind = if integer { "<i4" } else { "<f8" };
    let header = format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({count}{size}, {size}), }}");
    // The numbers start at byte 128.
    let mut file = [b"\x93NUMPY\x01\x00\x76\x00", format!("{header:117}\n").as_bytes()].concat();
    for &entry in sheets.iter().flat_map(|sheet| &sheet.entries) {
        if integer { file.extend((entry as i32).to_le_bytes()) } else { file.extend(entry.to_le_bytes()) }
    }
    file
}

/// Each polynomial as in the paper's figures: its leading coefficient times a monic polynomial.
pub fn formulas(polynomials: &[Vec<f64>]) -> String {
    let number = |value: f64| match value.abs() {
        1e-3..1e9 => format!("{value:.7}").trim_end_matches('0').trim_end_matches('.').to_owned(),
        _ => format!("{value:.6e}"),
    };
    let power = |degree: usize| match degree {
        0 => String::new(),
        1 => " x".to_owned(),
        _ => format!(" x^{degree}"),
    };
    let formula = |(degree, coefficients): (usize, &Vec<f64>)| {
        let leading = coefficients[degree];
        let term = |lower: usize| {
            let sign = if coefficients[lower] < 0.0 { '-' } else { '+' };
            format!(" {sign} {}{}", number(coefficients[lower].abs() / leading), power(lower))
        };
        let rest: String = (0..degree).rev().filter(|&lower| coefficients[lower] != 0.0).map(term).collect();
        let monic =
            if rest.is_empty() { power(degree) } else { format!(" ({}{rest})", power(degree).trim()) };
        format!("P{degree}(x) = {}{monic}\n", number(leading))
    };
    polynomials.iter().enumerate().map(formula).collect()
}
