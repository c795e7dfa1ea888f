//! From lists of transforms and settings to the curves of a comparison.

use std::path::PathBuf;

use super::candidate::Candidate;
use super::metric::Metric;
use super::parameter::{self, Parameter};
use crate::matrix::{Transform, substitute};
use crate::media::Depth;
use crate::{BlockSize, Chroma, Effort, Error, Result, Rounding, Step, Tune};

/// The curves of a comparison: one for each transform, each value of the parameters that its SPEC names, and each
/// combination of the settings. An empty list of settings stands for the default of [`Candidate`].
///
/// ```
/// use orthocodec::lab::Lineup;
///
/// let mut lineup = Lineup::default();
/// lineup.add("dct");
/// lineup.add("powers=values((2*k+1)^p)");
/// lineup.parameters.push("p=0.5:1.5:0.1".parse()?);
/// assert_eq!(lineup.coded()?.len(), 1 + 11);
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Lineup {
    entrants: Vec<Entrant>,
    /// One or two names to sweep.
    pub parameters: Vec<Parameter>,
    /// The block sizes.
    pub blocks: Vec<BlockSize>,
    /// The efforts; by default `fast`.
    pub efforts: Vec<Effort>,
    /// Quantiser weights, as [`Quant::named`](crate::Quant::named) takes them.
    pub quants: Vec<PathBuf>,
    /// Offsets of the plain quantiser.
    pub roundings: Vec<Rounding>,
    /// The tunings.
    pub tunes: Vec<Tune>,
    /// The resolution of colour.
    pub chroma: Chroma,
    /// The points of each curve.
    pub steps: Vec<Step>,
    /// The depth that is applied to the inputs. It is recorded with each curve, so that points at another depth
    /// are not taken for its own.
    pub depth: Option<Depth>,
}

#[derive(Clone, Debug)]
enum Entrant {
    Text(String),
    Ready(Transform),
}

/// One transform of the comparison.
struct Named {
    transform: Transform,
    label: String,
    parameters: String,
}

impl Lineup {
    /// Adds a transform as text: `SPEC`, or `LABEL=SPEC`. The first is the anchor.
    pub fn add(&mut self, text: &str) {
        self.entrants.push(Entrant::Text(text.to_owned()));
    }

    /// Adds a transform that is at hand.
    pub fn add_transform(&mut self, transform: Transform) {
        self.entrants.push(Entrant::Ready(transform));
    }

    /// The curves of this codec.
    pub fn coded(&self) -> Result<Vec<Candidate>> {
        let efforts = if self.efforts.is_empty() { &[Effort::Fast] } else { &self.efforts[..] };
        let mut candidates = Vec::new();
        for named in self.transforms()? {
            for block in or_default(&self.blocks) {
                for &effort in efforts {
                    let candidate = Candidate::new(&named.transform, block, effort);
                    let candidate = self.tagged(candidate.map_err(about(&named.parameters))?, &named);
                    candidates.push(candidate.chroma(self.chroma)?.steps(&self.steps));
                }
            }
        }
        let candidates = varied(candidates, &self.quants, |candidate, name| candidate.quant(name))?;
        let candidates =
            varied(candidates, &self.roundings, |candidate, &offset| candidate.rounding(offset))?;
        varied(candidates, &self.tunes, |candidate, &tune| candidate.tune(tune))
    }

    /// The curves of the [zonal test](Candidate::zonal), unless `keep` is empty.
    pub fn zonal(&self, keep: &[usize]) -> Result<Vec<Candidate>> {
        let mut candidates = Vec::new();
        for named in if keep.is_empty() { Vec::new() } else { self.transforms()? } {
            for block in or_default(&self.blocks) {
                candidates.push(self.tagged(Candidate::zonal(&named.transform, block, keep)?, &named));
            }
        }
        Ok(candidates)
    }

    /// The curves of the [test of moments](Candidate::moments), unless `orders` is empty.
    pub fn moments(&self, orders: &[usize]) -> Result<Vec<Candidate>> {
        let all = if orders.is_empty() { Vec::new() } else { self.transforms()? };
        all.iter()
            .map(|named| Ok(self.tagged(Candidate::moments(&named.transform, orders)?, named)))
            .collect()
    }

    /// The curve of [another codec](Candidate::peer_in_study), on the same terms.
    pub fn peer(&self, name: &str, metric: Metric) -> Result<Candidate> {
        Ok(self.with_depth(Candidate::peer_in_study(name, self.chroma, &self.tunes, metric)?))
    }

    fn tagged(&self, mut candidate: Candidate, named: &Named) -> Candidate {
        (candidate.setup.label, candidate.setup.parameters) = (named.label.clone(), named.parameters.clone());
        self.with_depth(candidate)
    }

    fn with_depth(&self, mut candidate: Candidate) -> Candidate {
        candidate.setup.depth = self.depth.map(|depth| depth.to_string()).unwrap_or_default();
        candidate
    }

    fn transforms(&self) -> Result<Vec<Named>> {
        self.check_parameters()?;
        let mut all = Vec::new();
        for entrant in &self.entrants {
            match entrant {
                Entrant::Text(text) => all.extend(self.expand(text)?),
                Entrant::Ready(transform) => {
                    let (label, parameters) = Default::default();
                    all.push(Named { transform: transform.clone(), label, parameters });
                }
            }
        }
        Ok(all)
    }

    /// A transform for each combination of the values of the parameters that the text names.
    fn expand(&self, text: &str) -> Result<Vec<Named>> {
        let (label, spec) = split_label(text);
        if label.starts_with(['=', '+', '-', '@']) || label.contains(char::is_control) {
            let cause =
                "a label is one line, and does not start with =, +, - or @ as a spreadsheet's formula does";
            return Err(Error::parameter(cause).about(label.escape_debug()));
        }
        let mut grid = vec![Vec::new()];
        for parameter in self.named_in(spec) {
            let extended = |before: &Vec<_>| -> Vec<_> {
                parameter
                    .values()
                    .iter()
                    .map(|&value| [before, &[(parameter.name(), value)][..]].concat())
                    .collect()
            };
            grid = grid.iter().flat_map(extended).collect();
        }
        let named = |values: &Vec<(&str, f64)>| {
            let text =
                values.iter().fold(spec.to_owned(), |text, &(name, value)| substitute(&text, name, value));
            let parameters = parameter::to_text(values);
            let label = if label.is_empty() && !values.is_empty() { spec } else { label }.to_owned();
            Ok(Named { transform: text.parse().map_err(about(&parameters))?, label, parameters })
        };
        grid.iter().map(named).collect()
    }

    fn named_in(&self, spec: &str) -> impl Iterator<Item = &Parameter> {
        self.parameters.iter().filter(move |parameter| substitute(spec, parameter.name(), 0.0) != spec)
    }

    fn check_parameters(&self) -> Result<()> {
        match &self.parameters[..] {
            [_, _, _, ..] => return Err(Error::parameter("a sweep is over one parameter or two")),
            [a, b] if a.name() == b.name() => {
                return Err(Error::parameter(format!("{} is swept twice", a.name())));
            }
            _ => {}
        }
        let swept = self.entrants.iter().filter_map(|entrant| match entrant {
            Entrant::Text(text) => Some(self.named_in(split_label(text).1).collect::<Vec<_>>()),
            Entrant::Ready(_) => None,
        });
        let swept: Vec<_> = swept.filter(|named| !named.is_empty()).collect();
        let is_unused = |parameter: &&Parameter| !swept.iter().any(|named| named.contains(parameter));
        if let Some(name) = self.parameters.iter().find(is_unused).map(Parameter::name) {
            return Err(Error::parameter(format!(
                "{name} is swept, but no transform names it, as values((2*k+1)^{name}) would"
            )));
        }
        let grid =
            |named: &Vec<&Parameter>| named.iter().map(|one| one.values().len() as f64).product::<f64>();
        let lengths = [
            self.blocks.len(),
            self.efforts.len(),
            self.quants.len(),
            self.roundings.len(),
            self.tunes.len(),
        ];
        let curves = swept.iter().map(grid).sum::<f64>()
            * lengths.map(|count| count.max(1) as f64).iter().product::<f64>();
        if curves > Parameter::MOST_CURVES as f64 { Err(parameter::too_many(curves)) } else { Ok(()) }
    }
}

/// The label, which may be empty, and the SPEC. Of a SPEC, only a path can hold `=`.
fn split_label(text: &str) -> (&str, &str) {
    let lower = text.to_ascii_lowercase();
    let starts_part = |at: &usize| matches!(text[..*at].trim_end().chars().last(), None | Some('=' | '+'));
    let path = lower.match_indices("file:").map(|(at, _)| at).find(starts_part).unwrap_or(text.len());
    text[..path].rfind('=').map_or(("", text.trim()), |at| (text[..at].trim(), text[at + 1..].trim()))
}

/// Names the values, if any, at which a swept SPEC failed.
fn about(parameters: &str) -> impl Fn(Error) -> Error {
    move |error| if parameters.is_empty() { error } else { error.about(parameters) }
}

fn or_default<T: Copy>(settings: &[T]) -> Vec<Option<T>> {
    if settings.is_empty() { vec![None] } else { settings.iter().copied().map(Some).collect() }
}

/// Each candidate with each of the settings in turn, or as it is if there are none.
fn varied<T>(
    candidates: Vec<Candidate>,
    settings: &[T],
    set: fn(Candidate, &T) -> Result<Candidate>,
) -> Result<Vec<Candidate>> {
    if settings.is_empty() {
        return Ok(candidates);
    }
    candidates.iter().flat_map(|one| settings.iter().map(move |setting| set(one.clone(), setting))).collect()
}
