//! Measured points, by input, curve and step.

mod csv_file;
mod resaved;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::quality::Quality;
use crate::matrix::Transform;
use crate::order::sort_by_key;
pub(super) use csv_file::path_as_text;

/// The results of one or more sweeps: a point for each input, candidate and step.
///
/// [`Sweep::run`](super::Sweep::run) and [`read_csv`](Self::read_csv) add to one that starts empty.
///
/// ```
/// use orthocodec::lab::{Metric, Study};
///
/// let saved = "image,transform,block,effort,step,bytes,bpp,psnr,ssim,ms_ssim
/// a.png,dct,8,fast,8,3000,3.0,40,,
/// a.png,dct,8,fast,32,1000,1.0,30,,
/// a.png,dtt,8,fast,8,3300,3.3,40,,
/// a.png,dtt,8,fast,32,1100,1.1,30,,";
/// let mut study = Study::default();
/// study.read_csv(saved.as_bytes())?;
/// assert!(study.rank(Metric::Psnr)?.to_string().contains("+10.00%"));
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Study {
    /// Each with its position in the sweep that it came from; the lowest is the anchor.
    setups: Vec<(Setup, usize)>,
    /// By input, then by index in `setups` and the bits of the step, which sort as the step does.
    inputs: BTreeMap<String, BTreeMap<(usize, u64), Point>>,
    /// Those of the sweeps that have been run, whose names need not be SPECs.
    transforms: BTreeMap<String, Transform>,
    added: resaved::AddedColumns,
}

/// What tells one curve from another, as text. A peer has `transform` and `tool`; also `chroma` if it is
/// halved, and `tune` in its mode for the eye.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Setup {
    pub transform: String,
    pub block: String,
    pub effort: String,
    pub quant: String,
    pub chroma: String,
    pub tune: String,
    /// A peer's flags and version.
    pub tool: String,
    /// A curve of the zonal test has only `transform` and `block`, and its steps are the numbers kept.
    pub is_zonal: bool,
}

/// One input, encoded and decoded once.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub step: f64,
    pub bytes: u64,
    pub bpp: f64,
    pub quality: Quality,
    pub encode_ms: f64,
    pub decode_ms: f64,
    pub kbit_s: Option<f64>,
    /// `None` for a picture.
    pub frames: Option<u64>,
}

impl Setup {
    pub fn is_peer(&self) -> bool {
        !self.tool.is_empty()
    }
}

impl Study {
    /// The number of points.
    pub fn len(&self) -> usize {
        self.inputs.values().map(BTreeMap::len).sum()
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.inputs.is_empty()
    }

    /// The inputs, by the paths that they were measured under.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.inputs.keys().map(Path::new)
    }

    pub(super) fn insert(&mut self, input: &str, setup: &Setup, position: usize, point: Point) {
        let index = self.index_of(setup).unwrap_or_else(|| {
            self.setups.push((setup.clone(), position));
            self.setups.len() - 1
        });
        self.inputs.entry(input.to_owned()).or_default().insert((index, point.step.to_bits()), point);
    }

    /// Moves a curve that is here already to its position in a new sweep.
    pub(super) fn reposition(&mut self, setup: &Setup, position: usize) {
        if let Some(index) = self.index_of(setup) {
            self.setups[index].1 = position;
        }
    }

    pub(super) fn remember(&mut self, transform: &Transform) {
        self.transforms.insert(transform.to_string(), transform.clone());
    }

    /// There is none for a peer, or if it was read from a CSV and its file is no longer there.
    pub(super) fn transform(&self, setup: &Setup) -> Option<Transform> {
        self.transforms.get(&setup.transform).cloned().or_else(|| setup.transform.parse().ok())
    }

    pub(super) fn point(&self, input: &str, setup: &Setup, step: f64) -> Option<&Point> {
        self.inputs.get(input)?.get(&(self.index_of(setup)?, step.to_bits()))
    }

    pub(super) fn input_names(&self) -> impl Iterator<Item = &str> {
        self.inputs.keys().map(String::as_str)
    }

    /// Each curve, from the anchor on, with every step that it has for any input.
    pub(super) fn curves(&self) -> Vec<(&Setup, Vec<f64>)> {
        let keys: BTreeSet<_> = self.inputs.values().flat_map(BTreeMap::keys).collect();
        let steps = |index: usize| {
            keys.iter().filter(|key| key.0 == index).map(|key| f64::from_bits(key.1)).collect()
        };
        self.order().into_iter().map(|index| (&self.setups[index].0, steps(index))).collect()
    }

    fn index_of(&self, setup: &Setup) -> Option<usize> {
        self.setups.iter().position(|(known, _)| known == setup)
    }

    /// The indices of `setups`, from the anchor on.
    fn order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.setups.len()).collect();
        sort_by_key(&mut order, |&index| self.setups[index].1);
        order
    }
}
