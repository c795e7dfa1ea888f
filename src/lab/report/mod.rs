//! Results as text, JSON, plots and a page.

mod basis;
mod block_map;
mod chart;
mod energy;
mod info;
mod json;
mod lettering;
mod markup;
mod names;
mod page;
mod plot;
mod sweeps;
mod table;
mod truncation;
mod typeset;
mod viewer;
mod winners;

pub use basis::{basis_picture, polynomial_plot};
pub use block_map::block_map;
pub use info::info_text;
pub(super) use markup::{data_url, escape};
pub(super) use names::{shorten, shorten_among};
pub use plot::{check_plot_path, curve_plots};

use super::ranking::Entry;
use crate::matrix::Matrix;

/// The correlation at which tables give the coding gain.
const RHO: f64 = Matrix::USUAL_RHO;

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Entry {
    /// The matrices with their names, at 8 x 8 where the size is the encoder's choice. There are
    /// none for a peer, or if their file is no longer there.
    fn matrices(&self) -> Vec<(String, Matrix)> {
        let Some(transform) = &self.transform else { return Vec::new() };
        let used = if transform.is_auto() && self.setup.effort == "fast" { 1 } else { usize::MAX };
        let members = transform.members(self.setup.block.parse().unwrap_or(8)).unwrap_or_default();
        let is_labelled =
            members.len() == 1 && !self.setup.label.is_empty() && self.setup.parameters.is_empty();
        let names = if is_labelled { vec![self.setup.label.clone()] } else { transform.names() };
        names.into_iter().zip(members).take(used).collect()
    }

    /// Only one matrix of one size has a coding gain.
    fn coding_gain(&self) -> Option<f64> {
        let [(_, matrix)] = self.matrices().try_into().ok()?;
        (self.setup.block != "auto").then(|| matrix.coding_gain(RHO))
    }
}
