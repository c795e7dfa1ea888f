//! `codec apply`: a matrix times each row of a table.

use std::io::Write;
use std::path::PathBuf;

use orthocodec::Limits;
use orthocodec::matrix::{Spec, Table};

use crate::failure::{About, Failure, Outcome};
use crate::input::{self, Input};
use crate::output::Clobber;

/// Transform each row of a table of numbers
#[derive(clap::Args)]
#[command(after_help = "Example:
  codec apply custom:2,3,5,7 rows.csv coefficients.csv
  codec apply --inverse custom:2,3,5,7 coefficients.csv -")]
pub struct Arguments {
    /// One matrix, as for `codec matrix`. A family takes the length of the rows as its size
    spec: String,

    /// Rows of numbers, or one column of them
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// The results, as CSV
    #[arg(value_name = "OUT")]
    output: PathBuf,

    /// Go from coefficients back to samples
    #[arg(long)]
    inverse: bool,

    #[command(flatten)]
    clobber: Clobber,
}

pub fn run(arguments: Arguments) -> Outcome {
    let spec: Spec = arguments.spec.parse()?;
    spec.path().into_iter().for_each(input::protect);
    let mut input = Input::open(&arguments.input)?;
    let mut output = arguments.clobber.create(&arguments.output)?;
    let table = Table::read(&mut input, &Limits::default()).about(&input)?;
    let (length, separator) =
        if table.columns() == 1 { (table.rows(), "\n") } else { (table.columns(), ",") };
    let matrix = spec.matrix(length).map_err(|error| {
        Failure::failed(format!("{input}: {length} numbers at a time do not suit {error}"))
    })?;
    for (number, row) in (1..).zip(table.numbers().chunks(length)) {
        let result = if arguments.inverse { matrix.inverse(row) } else { matrix.forward(row) };
        if !result.iter().all(|value| value.is_finite()) {
            return Err(Failure::failed(format!(
                "{input}: row {number}: the results are too large for 64 bits"
            )));
        }
        let cells: Vec<String> = result.iter().map(|value| format!("{:?}", value + 0.0)).collect();
        writeln!(output, "{}", cells.join(separator)).about(&output)?;
    }
    output.finish().map(drop)
}
