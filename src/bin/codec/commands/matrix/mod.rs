//! `codec matrix`: generate, export, analyse and plot.

mod analysis;
pub mod export;
mod formulas;

use std::path::{Path, PathBuf};

use orthocodec::lab;
use orthocodec::matrix::{Matrix, Spec, program_source};
use orthocodec::media::{self, FileFormat};

use crate::failure::{About, Failure, Outcome};
use crate::input;
use crate::output::{Clobber, Output};
use export::{Format, Sheet, Subject};

/// Generate a matrix, and export, analyse or plot it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  codec matrix custom:1,3,6,10 --analyze
  codec matrix dtt --size 16 --integer --format c
  codec matrix 'values((2*k+1)^0.8)' --size 12
  codec matrix rdct --program
  codec matrix dtt --program --lifting --depth 10")]
pub struct Arguments {
    /// dct, dtt, triangular, prime, fibonacci, custom:Y,Y,..., values(EXPR), dst7, dct8, dst4, dct4,
    /// krawtchouk[:P], hahn:A,B, charlier:A, meixner:B,C, dual-hahn:G,D, racah:B,G,D, nodes:X,X,...[/W,W,...],
    /// nodes(EXPR[, EXPR]), graph:E,E,...[/L,L,...], hadamard, haar, identity, file:PATH, auto, or a set A+B;
    /// or a published 8-point approximation: hevc, h264, lo, rdct, bas2008, mrdct, sdct. EXPR is a formula in
    /// k, which counts from 0, and the size n
    spec: String,

    /// The number of rows, from 2 to 1024 [default: the matrix's own, or 8]
    #[arg(long, value_name = "N")]
    size: Option<usize>,

    /// How to generate it
    #[arg(long, value_enum, default_value_t = Method::Stable)]
    method: Method,

    /// Give the paper's integer form, round(M * 64 * sqrt(N))
    #[arg(long, group = "subject")]
    integer: bool,

    /// Give the integers that a published matrix, a baseline or a file is made of
    #[arg(long, group = "subject")]
    own_integers: bool,

    /// Give C source that multiplies by its own integers, or else the integer form, with additions and shifts;
    /// also the inverse, the width of each stage, and test vectors
    #[arg(long, group = "subject", conflicts_with = "format")]
    program: bool,

    /// Make that program of lifting steps: close to the real matrix, and exactly reversible
    #[arg(long, requires = "program")]
    lifting: bool,

    /// The bits of the samples that the program's widths and test vectors are for [default: 8]
    #[arg(long, value_name = "1..24", requires = "program")]
    depth: Option<u32>,

    /// Give each row's polynomial: its coefficients, from the constant term up
    #[arg(long, group = "subject")]
    polynomials: bool,

    /// Give orthogonality errors, coding gain, efficiency, errors against a reference, additions and shifts
    #[arg(long, alias = "analyse", group = "subject")]
    analyze: bool,

    /// The matrix that --analyze measures errors against
    #[arg(long, value_name = "SPEC", default_value = "dct", requires = "analyze")]
    reference: String,

    /// The correlation of neighbouring samples that --analyze assumes
    #[arg(long, default_value_t = Matrix::USUAL_RHO, requires = "analyze", allow_negative_numbers = true)]
    rho: f64,

    /// How to write the numbers
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,

    /// Plot the first eight polynomials
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,

    /// Draw the block that each coefficient stands for
    #[arg(long, value_name = "FILE.png")]
    basis: Option<PathBuf>,

    #[command(flatten)]
    clobber: Clobber,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Method {
    /// The Lanczos recurrence, sound at every size
    Stable,
    /// The paper's linear systems, for its own families at small even sizes
    Paper,
}

pub fn run(arguments: Arguments) -> Outcome {
    arguments.plot.as_deref().map(lab::check_plot_path).transpose()?;
    let transform = input::transform(&arguments.spec)?;
    let size = arguments.size.or(transform.own_size()).unwrap_or(8);
    let names = transform.names();
    let mut matrices = transform.members(size)?;
    if arguments.method == Method::Paper {
        for (name, matrix) in names.iter().zip(&mut matrices) {
            *matrix = by_paper(matrix).about(name)?;
        }
    }
    let named: Vec<(&str, &Matrix)> = names.iter().map(String::as_str).zip(&matrices).collect();
    let numbers = numbers(&arguments, &named)?;

    if let Some(path) = &arguments.plot {
        arguments.clobber.save(path, lab::polynomial_plot(&named).about(&arguments.spec)?)?;
    }
    if let Some(path) = &arguments.basis {
        let format = match path.extension() {
            Some(extension) => extension.to_string_lossy().parse::<FileFormat>().about(path.display())?,
            None => FileFormat::Png,
        };
        let mut output = arguments.clobber.create(path)?.binary()?;
        media::write(&lab::basis_picture(&matrices)?, format, &mut output).about(&output)?;
        output.finish()?;
    }
    if [&arguments.plot, &arguments.basis].into_iter().flatten().any(|path| path == "-") {
        return Ok(());
    }
    standard_output(arguments.format)?.save(numbers)
}

pub fn standard_output(format: Format) -> Outcome<Output> {
    let output = Clobber::default().create(Path::new("-"))?;
    if format == Format::Npy { output.binary() } else { Ok(output) }
}

/// A SPEC that is not several joined.
pub fn one_spec(text: &str) -> Outcome<Spec> {
    match input::transform(text)?.specs() {
        [spec] => Ok(spec.clone()),
        _ => Err(Failure::misuse("this is a set, and one matrix is needed")).about(text),
    }
}

fn by_paper(matrix: &Matrix) -> Outcome<Matrix> {
    let values = matrix.values().ok_or_else(|| {
        Failure::misuse(
            "the paper's method needs an even size, mirrored nodes and equal weights; use --method stable",
        )
    })?;
    Matrix::by_paper_algorithm(values).map_err(Failure::failed)
}

/// What goes to standard output.
fn numbers(arguments: &Arguments, named: &[(&str, &Matrix)]) -> Outcome<Vec<u8>> {
    let &Arguments { analyze, rho, polynomials, integer, own_integers, program, format, .. } = arguments;
    if analyze {
        return analysis::describe(named, &one_spec(&arguments.reference)?, rho, format)
            .map(String::into_bytes);
    }
    if program {
        let [(_, matrix)] = named else {
            return Err(Failure::misuse("this is a set, and --program takes one matrix"))
                .about(&arguments.spec);
        };
        let source = program_source(matrix, arguments.lifting, arguments.depth);
        return source.map(String::into_bytes).about(&arguments.spec);
    }
    let subject = match (polynomials, integer, own_integers) {
        (true, ..) => Subject::Polynomials,
        (_, true, _) => Subject::Integers,
        (.., true) => Subject::OwnIntegers,
        _ => Subject::Entries,
    };
    match (subject, format) {
        (Subject::Entries, Format::Json) => {
            let matrices: Vec<Matrix> = named.iter().map(|&(_, matrix)| matrix.clone()).collect();
            Ok(Matrix::to_json(&matrices).into_bytes())
        }
        (Subject::Polynomials, Format::Table) => {
            let formulas =
                |&(name, matrix): &(&str, &Matrix)| Ok(formulas::write(&matrix.polynomials().about(name)?));
            Ok(named.iter().map(formulas).collect::<Outcome<Vec<_>>>()?.join("\n").into_bytes())
        }
        _ => {
            let sheet = |&(name, matrix): &(&str, &Matrix)| Sheet::new(name, matrix, subject).about(name);
            Ok(format.write(&named.iter().map(sheet).collect::<Outcome<Vec<_>>>()?))
        }
    }
}
