//! `--analyze`: figures of merit, as text or JSON.

use orthocodec::matrix::{Matrix, Merits, Spec};

use super::export::Format;
use crate::failure::{Failure, Outcome};

pub fn describe(named: &[(&str, &Matrix)], reference: &Spec, rho: f64, format: Format) -> Outcome<String> {
    if !(-1.0 < rho && rho < 1.0) {
        return Err(Failure::misuse(format!("--rho must lie between -1 and 1, not {rho}")));
    }
    if !matches!(format, Format::Table | Format::Json) {
        return Err(Failure::misuse("--analyze writes --format table or json"));
    }
    let all = named.iter().map(|(name, matrix)| Merits::new(name, matrix, reference, rho));
    let all = all.collect::<Result<Vec<_>, _>>()?;
    if format == Format::Json {
        return Ok(Merits::to_json(&all));
    }
    Ok(all.iter().map(Merits::to_string).collect::<Vec<_>>().join("\n"))
}
