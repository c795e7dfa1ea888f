//! Measured points as curves: their plots, and their BD-rates against the first.

use orthocodec::lab::{self, Curve};
use wasm_bindgen::prelude::*;

use crate::Result;

#[wasm_bindgen]
#[derive(Default)]
pub struct Curves(Vec<(String, Vec<(f64, f64)>)>);

#[wasm_bindgen]
impl Curves {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// The rates are in bits per pixel.
    pub fn add(&mut self, name: String, rates: Vec<f64>, scores: Vec<f64>) {
        self.0.push((name, rates.into_iter().zip(scores).collect()));
    }

    /// In percent, if that curve and the first have qualities in common.
    #[wasm_bindgen(js_name = bdRate)]
    pub fn bd_rate(&self, index: usize) -> Option<f64> {
        let curve = |index: usize| Some(Curve::new(self.0.get(index)?.1.iter().copied()));
        curve(index)?.bd_rate(&curve(0)?)
    }

    /// The report's two charts, as SVG.
    pub fn plots(&self, metric: &str) -> Result<Vec<String>> {
        let curves: Vec<_> = self.0.iter().map(|(name, points)| (name.as_str(), &points[..])).collect();
        Ok(lab::curve_plots(metric.parse()?, &curves))
    }
}
