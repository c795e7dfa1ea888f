//! Every figure of merit of one matrix, as text and as JSON.

use std::fmt;

use super::program::Program;
use super::spec::Spec;
use super::square::Matrix;
use crate::json::{Field, Json, fields};
use crate::{Error, Result};

/// A matrix's figures of merit, each from the method of [`Matrix`] or [`Program`] that has its name.
/// It displays as a table.
#[derive(Clone, Debug)]
pub struct Merits {
    name: String,
    reference: String,
    size: usize,
    rho: f64,
    orthogonality_error: f64,
    integer_orthogonality_error: f64,
    coding_gain: f64,
    /// If the matrix is not orthogonal.
    coding_gain_by_rows: Option<f64>,
    transform_efficiency: f64,
    total_error_energy: f64,
    mse: f64,
    additions: usize,
    shifts: usize,
    has_own_integers: bool,
}

impl Merits {
    /// Of a matrix under a name, against a reference, on a source of correlation `rho`.
    pub fn new(name: &str, matrix: &Matrix, reference: &Spec, rho: f64) -> Result<Self> {
        if !(-1.0 < rho && rho < 1.0) {
            return Err(Error::parameter(format!("the correlation must lie between -1 and 1, not {rho}")));
        }
        let exact = reference.matrix(matrix.size()).map_err(|error| error.about("the reference"))?;
        let program = Program::new(matrix);
        Ok(Self {
            name: name.to_owned(),
            reference: reference.to_string(),
            size: matrix.size(),
            rho,
            orthogonality_error: matrix.orthogonality_error(),
            integer_orthogonality_error: matrix.integer_orthogonality_error(),
            coding_gain: matrix.coding_gain(rho),
            coding_gain_by_rows: (!matrix.is_orthogonal()).then(|| matrix.coding_gain_by_rows(rho)),
            transform_efficiency: matrix.transform_efficiency(rho),
            total_error_energy: matrix.total_error_energy(&exact)?,
            mse: matrix.mse(&exact, rho)?,
            additions: program.additions(),
            shifts: program.shifts(),
            has_own_integers: matrix.own_integers().is_some(),
        })
    }

    /// `{"matrices": [...]}`, with an object for each.
    pub fn to_json(all: &[Self]) -> String {
        format!("{}\n", Json::object(fields! { "matrices": all.iter().map(Self::object).collect::<Json>() }))
    }

    fn object(&self) -> Vec<Field> {
        fields! {
            "transform": self.name.as_str(),
            "size": self.size,
            "rho": self.rho,
            "orthogonality_error": self.orthogonality_error,
            "integer_orthogonality_error": self.integer_orthogonality_error,
            "coding_gain": self.coding_gain,
            "coding_gain_by_rows": self.coding_gain_by_rows.unwrap_or(self.coding_gain),
            "transform_efficiency": self.transform_efficiency,
            "reference": self.reference.as_str(),
            "total_error_energy": self.total_error_energy,
            "mse": self.mse,
            "additions": self.additions,
            "shifts": self.shifts,
        }
    }
}

impl fmt::Display for Merits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, reference, size, rho, .. } = self;
        writeln!(f, "{name}, {size} x {size}")?;
        let mut line = |title: &str, figure: String, remark: &str| {
            writeln!(f, "{}", format!("{title:21} {figure:11} {remark}").trim_end())
        };
        line(
            "orthogonality error",
            format!("{:.1e}", self.orthogonality_error),
            "largest entry of M M^T - I",
        )?;
        line("of the integer form", format!("{:.1e}", self.integer_orthogonality_error), "")?;
        line("coding gain", format!("{:.4} dB", self.coding_gain), &format!("at correlation {rho}"))?;
        if let Some(gain) = self.coding_gain_by_rows {
            line(
                "as usually quoted",
                format!("{gain:.4} dB"),
                "by the inverse's rows instead of its columns",
            )?;
        }
        line("transform efficiency", format!("{:.2}%", self.transform_efficiency), "")?;
        line(
            "total error energy",
            format!("{:.4}", self.total_error_energy),
            &format!("against {reference}"),
        )?;
        line("mean square error", format!("{:.4e}", self.mse), "")?;
        let form = if self.has_own_integers { "for its own integers" } else { "for the integer form" };
        line("additions", self.additions.to_string(), form)?;
        line("shifts", self.shifts.to_string(), "")
    }
}
