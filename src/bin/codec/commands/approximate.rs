//! `codec approximate`: the best matrix of small integers with orthogonal rows.

use std::time::Instant;

use orthocodec::lab::{Aim, Approximation, Approximator};
use orthocodec::matrix::{Matrix, Program};

use super::matrix::export::{Format, Sheet, Subject};
use super::matrix::{one_spec, standard_output};
use crate::failure::{About, Outcome};
use crate::messages;

/// Find the best matrix of small integers with orthogonal rows
#[derive(clap::Args)]
#[command(after_help = "Example:
  codec approximate dtt --size 8 --max-entry 4 > small.txt
  codec compare photos/ --transform dtt --transform file:small.txt
  codec matrix file:small.txt --program")]
pub struct Arguments {
    /// The matrix to come near to, as for `codec matrix`
    spec: String,

    /// The number of rows, from 2 to 64 [default: the matrix's own, or 8]
    #[arg(long, value_name = "N")]
    size: Option<usize>,

    /// Entries lie from -K to K; K is from 1 to 255
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    max_entry: u32,

    /// The least total error energy against SPEC, or the highest coding gain
    #[arg(long, value_name = "error|gain", default_value_t)]
    aim: Aim,

    /// How to write the numbers; file:PATH reads table, csv and json
    #[arg(long, value_enum, default_value_t = Format::Table)]
    #[arg(value_name = "table|csv|json|c|rust|latex|npy", hide_possible_values = true)]
    format: Format,
}

pub fn run(arguments: Arguments) -> Outcome {
    let Arguments { spec, size, max_entry, aim, format } = arguments;
    let approximator = Approximator::new(max_entry).about("--max-entry")?.aim(aim);
    let spec = one_spec(&spec)?;
    let target = spec.matrix(size.or(spec.own_size()).unwrap_or(8))?;
    let output = standard_output(format)?;

    let (start, bar) = (Instant::now(), messages::progress(Some(1), "steps"));
    let Approximation { matrix, proof, .. } = approximator.approximate(&target, |done, total| {
        bar.set_length(total as u64);
        bar.set_position(done as u64);
    })?;
    drop(bar);
    let time = messages::duration(start.elapsed());

    let name = format!("{spec} within {max_entry}");
    output.save(format.write(&[Sheet::new(&name, &matrix, Subject::OwnIntegers)?]))?;
    let program = Program::new(&matrix);
    messages::note(format_args!(
        "{name}: {proof}, in {time}\ntotal error energy {:.4}, coding gain {:.4} dB, {}, {}",
        matrix.total_error_energy(&target)?,
        matrix.coding_gain(Matrix::USUAL_RHO),
        messages::count(program.additions() as u64, "addition"),
        messages::count(program.shifts() as u64, "shift"),
    ));
    if aim == Aim::Error && starts_flat(&target) && !starts_flat(&matrix) {
        messages::note(
            "its first row is not flat, which costs much in real files; try another --max-entry, or --aim gain",
        );
    }
    Ok(())
}

fn starts_flat(matrix: &Matrix) -> bool {
    matrix.row(0).array_windows().all(|[a, b]| (a - b).abs() < 1e-9)
}
