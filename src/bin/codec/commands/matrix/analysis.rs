//! `--analyze`: figures of merit, as text or JSON.

use orthocodec::matrix::Matrix;
use serde_json::{Value, json};

use super::export::Format;
use crate::failure::{Failure, Outcome};

pub fn describe(named: &[(&str, &Matrix)], rho: f64, format: Format) -> Outcome<String> {
    if !(-1.0 < rho && rho < 1.0) {
        return Err(Failure::misuse(format!("--rho must lie between -1 and 1, not {rho}")));
    }
    match format {
        Format::Table => {
            Ok(named.iter().map(|(name, matrix)| text(name, matrix, rho)).collect::<Vec<_>>().join("\n"))
        }
        Format::Json => {
            let matrices: Value = named.iter().map(|(name, matrix)| object(name, matrix, rho)).collect();
            Ok(format!("{:#}\n", json!({ "matrices": matrices })))
        }
        _ => Err(Failure::misuse("--analyze writes --format table or json")),
    }
}

fn text(name: &str, matrix: &Matrix, rho: f64) -> String {
    format!(
        "{name}, {size} x {size}\n\
         orthogonality error   {real:<11.1e} largest entry of M M^T - I\n\
         of the integer form   {integer:.1e}\n\
         coding gain           {gain:<11} at correlation {rho}\n\
         transform efficiency  {efficiency:.2}%\n",
        size = matrix.size(),
        real = matrix.orthogonality_error(),
        integer = matrix.integer_orthogonality_error(),
        gain = format!("{:.4} dB", matrix.coding_gain(rho)),
        efficiency = matrix.transform_efficiency(rho),
    )
}

fn object(name: &str, matrix: &Matrix, rho: f64) -> Value {
    json!({
        "transform": name,
        "size": matrix.size(),
        "rho": rho,
        "orthogonality_error": matrix.orthogonality_error(),
        "integer_orthogonality_error": matrix.integer_orthogonality_error(),
        "coding_gain": matrix.coding_gain(rho),
        "transform_efficiency": matrix.transform_efficiency(rho),
    })
}
