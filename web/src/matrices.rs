//! The matrices that a SPEC names, with their numbers and their pictures.

use orthocodec::lab;
use orthocodec::matrix::{Matrix, Transform};
use wasm_bindgen::prelude::*;

use crate::Result;
use crate::pictures::Picture;

/// The only size that a SPEC can have, if there is just one.
#[wasm_bindgen(js_name = ownSize)]
pub fn own_size(spec: &str) -> Result<Option<usize>> {
    Ok(spec.parse::<Transform>()?.own_size())
}

/// One matrix or a set. Only one alone has nodes, a coding gain and a plot.
#[wasm_bindgen]
pub struct Matrices(Vec<Matrix>);

impl Matrices {
    fn only(&self) -> Option<&Matrix> {
        self.0.first().filter(|_| self.0.len() == 1)
    }
}

#[wasm_bindgen]
impl Matrices {
    #[wasm_bindgen(constructor)]
    pub fn new(spec: &str, size: usize) -> Result<Self> {
        Ok(Self(spec.parse::<Transform>()?.members(size)?))
    }

    pub fn nodes(&self) -> Option<Vec<f64>> {
        self.only()?.nodes().map(<[f64]>::to_vec)
    }

    pub fn weights(&self) -> Option<Vec<f64>> {
        self.only()?.weights()
    }

    /// The paper's positive values, if the matrix is of that form.
    pub fn values(&self) -> Option<Vec<f64>> {
        self.only()?.values().map(<[f64]>::to_vec)
    }

    /// In dB, at the usual correlation.
    #[wasm_bindgen(js_name = codingGain)]
    pub fn coding_gain(&self) -> Option<f64> {
        Some(self.only()?.coding_gain(Matrix::USUAL_RHO))
    }

    /// The polynomials as SVG, if there are any.
    pub fn plot(&self, name: &str) -> Option<String> {
        lab::polynomial_plot(&[(name, self.only()?)]).ok()
    }

    /// The first member's basis blocks.
    pub fn basis(&self) -> Result<Picture> {
        Ok(lab::basis_picture(self.0.get(..1).unwrap_or_default())?.into())
    }

    /// What `codec matrix --format json` writes, and `file:` reads.
    pub fn json(&self) -> String {
        Matrix::to_json(&self.0)
    }
}
