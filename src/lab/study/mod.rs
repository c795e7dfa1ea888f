//! Measured points, by input, curve and step.

mod csv_file;
mod resaved;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use super::quality::Quality;
use super::ranking::labels;
use super::truncation::Truncation;
use crate::matrix::Transform;
use crate::media::Depth;
use crate::order::sort_by_key;
use crate::{Error, Overhead, Result};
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
    /// The index of each in `setups`.
    indices: HashMap<Setup, usize>,
    /// By that index, the line of a CSV on which it was first met.
    first_lines: BTreeMap<usize, u64>,
    /// By input, then by index in `setups` and the bits of the step, which sort as the step does.
    inputs: BTreeMap<String, BTreeMap<(usize, u64), Point>>,
    /// Those of the sweeps that have been run, whose names need not be SPECs.
    transforms: BTreeMap<String, Transform>,
    added: resaved::AddedColumns,
    pub(super) counts_matrices: bool,
}

/// What tells one curve from another, as text. A peer has `transform` and `tool`; also `chroma` if it is
/// halved, and `tune` in its mode for the eye.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Setup {
    pub transform: String,
    pub block: String,
    pub effort: String,
    pub quant: String,
    /// Empty for the encoder's own dead zones.
    pub rounding: String,
    pub chroma: String,
    pub tune: String,
    /// Empty unless 16-bit inputs were narrowed.
    pub depth: String,
    /// The user's name for it or, for a swept SPEC without one, that SPEC. It may be empty.
    pub label: String,
    /// The values that a sweep gave it, as in `p=0.8 q=1`.
    pub parameters: String,
    /// A peer's flags and version.
    pub tool: String,
    /// Such a curve has no setting of the encoder's but, in the zonal test, `block`. Its steps are the numbers kept.
    pub truncation: Option<Truncation>,
}

/// One input, encoded and decoded once.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub step: f64,
    pub bytes: u64,
    /// Results from version 0.2 and before lack it.
    pub overhead: Option<Overhead>,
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

impl Point {
    /// Whether it can be ranked without its matrices and metadata.
    pub fn lacks_nothing(&self, setup: &Setup) -> bool {
        self.overhead.is_some() || setup.is_peer() || setup.truncation.is_some()
    }
}

impl Study {
    /// Whether rankings and reports charge each file for the bytes that hold its matrices. By default they do
    /// not, since a standard would hold its matrices once. They never charge for metadata, which peers are not given.
    pub fn count_matrices(&mut self, count: bool) {
        self.counts_matrices = count;
    }

    /// Makes another curve the anchor: the one with this name in the ranking, or else the first with this label
    /// or SPEC.
    pub fn set_anchor(&mut self, name: &str) -> Result<()> {
        let mut order = self.order();
        let coded: Vec<usize> =
            order.iter().copied().filter(|&index| self.setups[index].0.truncation.is_none()).collect();
        let setups: Vec<&Setup> = coded.iter().map(|&index| &self.setups[index].0).collect();
        let (labels, name) = (labels(&setups), name.trim());
        let by_spec = || setups.iter().position(|setup| setup.label == name || setup.transform == name);
        let Some(at) = labels.iter().position(|label| label == name).or_else(by_spec) else {
            let more = if labels.len() > 20 { "; and more" } else { "" };
            let labels = labels[..labels.len().min(20)].join("; ");
            return Err(Error::parameter(format!("no curve is called '{name}'; there are {labels}{more}")));
        };
        sort_by_key(&mut order, |&index| index != coded[at]);
        order.into_iter().enumerate().for_each(|(position, index)| self.setups[index].1 = position);
        Ok(())
    }

    /// The depth that the anchor's 16-bit inputs were narrowed to, and that a report must open them with.
    pub fn depth(&self) -> Option<Depth> {
        self.setups[*self.order().first()?].0.depth.parse().ok()
    }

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
            self.indices.insert(setup.clone(), self.setups.len());
            self.setups.push((setup.clone(), position));
            self.setups.len() - 1
        });
        self.inputs.entry(input.to_owned()).or_default().insert((index, point.step.to_bits()), point);
    }

    /// Moves the curves that are here already to their positions in a new sweep, and gives them their new labels.
    pub(super) fn arrange(&mut self, setups: &[&Setup]) {
        let unnamed =
            |setup: &Setup| Setup { label: String::new(), parameters: String::new(), ..setup.clone() };
        let spare = self.setups.iter().enumerate().filter(|(_, (known, _))| !setups.contains(&known));
        let mut spare: HashMap<Setup, usize> =
            spare.map(|(index, (known, _))| (unnamed(known), index)).collect();
        for (position, &setup) in setups.iter().enumerate() {
            if let Some(index) = self.index_of(setup).or_else(|| spare.remove(&unnamed(setup))) {
                self.indices.remove(&self.setups[index].0);
                self.indices.insert(setup.clone(), index);
                self.setups[index] = (setup.clone(), position);
            }
        }
    }

    /// If a curve was read from a CSV, where it starts.
    pub(super) fn first_line(&self, setup: &Setup) -> Option<u64> {
        self.first_lines.get(&self.index_of(setup)?).copied()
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
        let keys: BTreeSet<(usize, u64)> = self.inputs.values().flat_map(BTreeMap::keys).copied().collect();
        let steps =
            |index: usize| keys.range((index, 0)..(index + 1, 0)).map(|key| f64::from_bits(key.1)).collect();
        self.order().into_iter().map(|index| (&self.setups[index].0, steps(index))).collect()
    }

    fn index_of(&self, setup: &Setup) -> Option<usize> {
        self.indices.get(setup).copied()
    }

    /// The indices of `setups`, from the anchor on.
    fn order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.setups.len()).collect();
        sort_by_key(&mut order, |&index| self.setups[index].1);
        order
    }
}
