//! `codec apply`: a matrix times each row of a table.

use std::io::Write;
use std::path::PathBuf;

use orthocodec::Limits;
use orthocodec::matrix::Table;

use crate::failure::{About, Failure, Outcome};
use crate::input::{self, Input};
use crate::messages;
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
    let transform = input::transform(&arguments.spec)?;
    if let count @ 2.. = transform.names().len() {
        return Err(Failure::misuse(format!("{transform}: this is a set of {count} matrices; name one")));
    }
    let mut input = Input::open(&arguments.input)?;
    let mut output = arguments.clobber.create(&arguments.output)?;
    let table = Table::read(&mut input, &Limits::default()).about(&input)?;
    let (length, separator) =
        if table.columns() == 1 { (table.rows(), "\n") } else { (table.columns(), ",") };
    let unsuited = |error| {
        let numbers = messages::count(length as u64, "number");
        Failure::failed(format!("{input}: rows of {numbers} do not suit {error}"))
    };
    let matrix = transform.members(length).map_err(unsuited)?.remove(0);
    for (number, row) in (1..).zip(table.numbers().chunks(length)) {
        let result = if arguments.inverse { matrix.inverse(row) } else { matrix.forward(row) };
        if !result.iter().all(|value| value.is_finite()) {
            return Err(Failure::failed(format!(
                "{input}: row {number}: the results are too large for 64 bits"
            )));
        }
        // Adding zero turns -0 into 0.
        let cells: Vec<String> = result.iter().map(|value| format!("{:?}", value + 0.0)).collect();
        writeln!(output, "{}", cells.join(separator)).about(&output)?;
    }
    output.finish().map(drop)
}
