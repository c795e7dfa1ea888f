//! `codec matrix`: generate, export, analyse and plot.

mod export;

use std::path::{Path, PathBuf};

use orthocodec::lab;
use orthocodec::matrix::Matrix;
use orthocodec::media::{self, FileFormat};

use crate::failure::{About, Failure, Outcome};
use crate::input;
use crate::output::Clobber;
use export::{Format, Sheet};

/// Generate a matrix, and export, analyse or plot it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  codec matrix custom:1,3,6,10 --analyze
  codec matrix dtt --size 16 --integer --format c")]
pub struct Arguments {
    /// dct, dtt, triangular, prime, fibonacci, custom:Y,Y,..., dst7, dct8, dst4, dct4, krawtchouk[:P],
    /// hahn:A,B, nodes:X,X,...[/W,W,...], hadamard, haar, identity, file:PATH, auto, or a set A+B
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

    /// Give each row's polynomial: its coefficients, from the constant term up
    #[arg(long, group = "subject")]
    polynomials: bool,

    /// Give orthogonality errors, coding gain and transform efficiency
    #[arg(long, alias = "analyse", group = "subject")]
    analyze: bool,

    /// The correlation of neighbouring samples that --analyze assumes
    #[arg(long, default_value_t = 0.95, requires = "analyze", allow_negative_numbers = true)]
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
    let transform = input::transform(&arguments.spec)?;
    let size = arguments.size.or(transform.own_size()).unwrap_or(8);
    let names = transform.names();
    let mut matrices = transform.members(size)?;
    if arguments.method == Method::Paper {
        matrices = names
            .iter()
            .zip(&matrices)
            .map(|(name, matrix)| by_paper(matrix).about(name))
            .collect::<Outcome<_>>()?;
    }
    let named: Vec<(&str, &Matrix)> = names.iter().map(String::as_str).zip(&matrices).collect();
    let numbers = numbers(&arguments, &named)?;

    if let Some(path) = &arguments.plot {
        arguments.clobber.save(path, lab::polynomial_plot(&named).about(&arguments.spec)?)?;
    }
    if let Some(path) = &arguments.basis {
        let mut output = arguments.clobber.create(path)?.binary()?;
        let format = path
            .extension()
            .and_then(|extension| extension.to_str()?.parse().ok())
            .unwrap_or(FileFormat::Png);
        media::write(&lab::basis_picture(&matrices)?, format, &mut output).about(&output)?;
        output.finish()?;
    }
    if [&arguments.plot, &arguments.basis].into_iter().flatten().any(|path| path == "-") {
        return Ok(());
    }
    let output = arguments.clobber.create(Path::new("-"))?;
    if arguments.format == Format::Npy { output.binary()? } else { output }.save(numbers)
}

fn by_paper(matrix: &Matrix) -> Outcome<Matrix> {
    let values = matrix.values().ok_or_else(|| {
        Failure::misuse(
            "the paper's method needs an even size, mirrored nodes and equal weights; use --method stable",
        )
    })?;
    Matrix::by_paper_algorithm(values).map_err(Failure::failed)
}

fn numbers(arguments: &Arguments, named: &[(&str, &Matrix)]) -> Outcome<Vec<u8>> {
    if arguments.analyze {
        return analysis(arguments, named).map(String::into_bytes);
    }
    if arguments.format == Format::Json && !arguments.integer && !arguments.polynomials {
        let matrices: Vec<Matrix> = named.iter().map(|&(_, matrix)| matrix.clone()).collect();
        return Ok(Matrix::to_json(&matrices, true).into_bytes());
    }
    if arguments.format == Format::Table && arguments.polynomials {
        let formulas =
            |&(name, matrix): &(&str, &Matrix)| Ok(export::formulas(&matrix.polynomials().about(name)?));
        return Ok(named.iter().map(formulas).collect::<Outcome<Vec<_>>>()?.join("\n").into_bytes());
    }
    let sheet = |&(name, matrix): &(&str, &Matrix)| {
        let size = matrix.size();
        let entries = if arguments.polynomials {
            let padded = |row: Vec<f64>| row.into_iter().chain(std::iter::repeat(0.0)).take(size);
            matrix.polynomials().about(name)?.into_iter().flat_map(padded).collect()
        } else if arguments.integer {
            matrix.integer_form().into_iter().map(f64::from).collect()
        } else {
            matrix.rows().flatten().copied().collect()
        };
        Ok(Sheet {
            name: name.to_owned(),
            size,
            entries,
            integer: arguments.integer,
            polynomials: arguments.polynomials,
        })
    };
    Ok(arguments.format.write(&named.iter().map(sheet).collect::<Outcome<Vec<_>>>()?))
}

fn analysis(arguments: &Arguments, named: &[(&str, &Matrix)]) -> Outcome<String> {
    let rho = arguments.rho;
    if !(-1.0 < rho && rho < 1.0) {
        return Err(Failure::misuse(format!("--rho must lie between -1 and 1, not {rho}")));
    }
    let mut parts = Vec::new();
    for (name, matrix) in named {
        let (real, integer) = (matrix.orthogonality_error(), matrix.integer_orthogonality_error());
        let (size, gain, efficiency) =
            (matrix.size(), matrix.coding_gain(rho), matrix.transform_efficiency(rho));
        parts.push(match arguments.format {
            Format::Table => format!(
                "{name}, {size} x {size}\n\
                 orthogonality error   {real:<11.1e} largest entry of M M^T - I\n\
                 of the integer form   {integer:.1e}\n\
                 coding gain           {:<11} at correlation {rho}\n\
                 transform efficiency  {efficiency:.2}%\n",
                format!("{gain:.4} dB"),
            ),
            Format::Json => serde_json::json!({
                "transform": name, "size": size, "rho": rho,
                "orthogonality_error": real, "integer_orthogonality_error": integer,
                "coding_gain": gain, "transform_efficiency": efficiency,
            })
            .to_string(),
            _ => return Err(Failure::misuse("--analyze writes --format table or json")),
        });
    }
    Ok(parts.join("\n").trim_end().to_owned() + "\n")
}
