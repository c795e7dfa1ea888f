//! The forecast for each frame of a run, from its place in the pyramid.

use std::ops::{Range, RangeInclusive};

use super::flow::{Flow, PaddedFrame};
use super::heirs::{Heirs, PATCH};
use crate::decode::adaptive::file::FileSetup;
use crate::decode::adaptive::pyramid;
use crate::decode::adaptive::residual::coarser;
use crate::dsp::estimate::{rough_exp2, rough_log2};
use crate::encode::adaptive::importance::Cells;
use crate::format::adaptive::area::{CELL, UNIT};
use crate::format::adaptive::payload::STEP_OFFSETS;
use crate::order::sort_by_key;
use crate::picture::Geometry;
use crate::{Picture, tasks};

/// How many frames after a run are looked at.
pub(in crate::encode::adaptive) const REACH: usize = 16;
/// The step of a frame without heirs, in eighths of an octave from the run's.
pub(in crate::encode::adaptive) const LEAF_OFFSET: i8 = 14;

/// Rows of luma that one task compares.
const SLAB: usize = 2 * UNIT;

/// What is known of a frame's future.
#[derive(Default)]
pub(in crate::encode::adaptive) struct Forecast {
    /// How many eighths of an octave its step should be finer than that of a frame without heirs.
    pub finer: i8,
    /// What to code in its place.
    pub filtered: Option<Picture>,
    /// Columns, and for each patch its importance at that step. Empty without heirs.
    patches: (usize, Vec<f32>),
    /// About its motion to each reference.
    pub flows: [Option<Flow>; 2],
}

impl Forecast {
    /// For a band, unless it is the same everywhere.
    pub fn importance(&self, top: usize, rows: usize) -> Option<Cells> {
        let ((columns, patches), cells) = (&self.patches, PATCH / CELL);
        let rows = (top..top + rows.next_multiple_of(UNIT)).step_by(CELL);
        let row = |y: usize| (0..columns * cells).map(move |x| patches[y / PATCH * columns + x / cells]);
        self.is_varied().then(|| Cells { columns: columns * cells, values: rows.flat_map(row).collect() })
    }

    pub fn is_varied(&self) -> bool {
        !self.patches.1.is_empty()
    }
}

/// How much finer a frame is whose future is not in sight, so many frames after a key frame. Every fourth
/// mends what those before it have let slip.
pub(in crate::encode::adaptive) fn unseen(since: usize) -> i8 {
    match since {
        0 => 18,
        _ if since.is_multiple_of(4) => 14,
        _ => 8,
    }
}

/// How many of the last frames before a key run, or of a video, the next run would like. The frames that it
/// leaves are predicted from its last, which makes that one's fine step pay.
pub(in crate::encode) fn closing_length(left: usize) -> usize {
    if left > 2 * REACH { left } else { left - left / 4 }
}

/// A frame and its two references, by their numbers.
type Link = (usize, [usize; 2]);

/// For a run of the frames from 1 to `last`, and for those in sight of the run after it.
fn links(is_key: bool, last: usize, after: usize) -> Vec<Link> {
    let of_run = |previous: Option<usize>, numbers: RangeInclusive<usize>| {
        let mut frames: Vec<_> = numbers.map(|number| (number, None)).collect();
        pyramid::code_run(previous.as_ref(), &mut frames, &|(number, references), position| {
            *references = position.references.map(|references| references.map(|&number| number));
            *number
        });
        frames.into_iter().filter_map(|(number, references)| Some((number, references?)))
    };
    // Beyond the frames in sight, the next run is taken to be twice as long.
    let next = if after >= REACH { 2 * REACH } else { closing_length(after) };
    let mut links: Vec<Link> =
        of_run((!is_key).then_some(0), 1..=last).chain(of_run(Some(last), last + 1..=last + next)).collect();
    links.retain(|&(own, _)| own <= last + REACH);
    links
}

/// For the frames of a run with that step, between the frame `before` it, unless it is a key run, and up
/// to [`REACH`] frames `after` it.
pub(in crate::encode::adaptive) fn forecast(
    file: &FileSetup,
    step: u32,
    (before, frames, after): (Option<&Picture>, &[Picture], &[Picture]),
) -> Vec<Forecast> {
    let all: Vec<&Picture> = [before.unwrap_or(&frames[0])].into_iter().chain(frames).chain(after).collect();
    let (geometry, last) = (Geometry { halved: false, ..file.geometry }, frames.len());
    let load = |frame: usize| PaddedFrame::new(file.cpu, &geometry, all[frame]);
    let step = coarser(step, LEAF_OFFSET.into()) as f32 / 64.0;
    let (links, goes_on) = (links(before.is_none(), last, after.len()), after.len() >= REACH);

    let mut jobs: Vec<(usize, Vec<Link>)> = (0..=last)
        .map(|own| (own, links.iter().filter(|(_, references)| references.contains(&own)).copied().collect()))
        .collect();
    jobs.retain(|(_, heirs)| !heirs.is_empty());
    jobs.iter_mut()
        .for_each(|(own, heirs)| sort_by_key(heirs, |&(heir, _)| (heir > *own, heir.abs_diff(*own))));
    sort_by_key(&mut jobs, |(_, heirs)| std::cmp::Reverse(heirs.len()));

    let height = geometry.height.next_multiple_of(UNIT);
    let slabs: Vec<Range<usize>> = (0..height).step_by(SLAB).map(|top| top..height.min(top + SLAB)).collect();
    let look = |(own, heirs): &(usize, Vec<Link>)| {
        let (source, mut backwards) = (load(*own), Vec::new());
        let blank = |slab| (*own > 0).then(|| Heirs::new(file.cpu, &geometry, &source, slab, step));
        let mut all_heirs: Vec<Option<Heirs>> = slabs.iter().map(blank).collect();
        let (mut coming, mut nearer) = (Some(load(heirs[0].0)), None::<(Vec<Flow>, usize)>);
        for (number, &(heir, references)) in heirs.iter().enumerate() {
            let Some(other) = coming.take() else { break };
            let (side, distance) = (usize::from(heir > *own), heir.abs_diff(*own));
            let share = if references[0] == references[1] { 1.0 } else { 0.5 };
            let expected = nearer.filter(|&(_, near)| (near > *own) == (heir > *own));
            let compare = |(slab, all): (usize, &mut Option<Heirs>)| {
                let distances = |near: usize| [distance, near.abs_diff(*own)].map(usize::cast_signed);
                let expected = expected.as_ref().map(|(flows, near)| (&flows[slab], distances(*near)));
                let flow = Flow::new(file.cpu, [&source, &other], &slabs[slab], expected);
                all.iter_mut().for_each(|all| all.add(side, (&other, &flow, distance), share));
                flow
            };
            let mut flows = Vec::new();
            tasks::join(&mut || flows = tasks::map(all_heirs.iter_mut().enumerate(), compare), &mut || {
                coming = heirs.get(number + 1).map(|&(next, _)| load(next));
            });
            backwards.extend(
                (heir <= last).then(|| (heir, usize::from(references[0] != *own), Flow::reversed(&flows))),
            );
            nearer = Some((flows, heir));
        }
        all_heirs.iter_mut().flatten().filter(|_| *own == last && goes_on).for_each(Heirs::add_successor);
        let all_heirs: Option<Vec<Heirs>> = all_heirs.into_iter().collect();
        (*own, all_heirs.map(|all| settle(&geometry, all)), backwards)
    };
    let looks = tasks::map(&jobs, look);

    let mut forecasts: Vec<Forecast> = frames.iter().map(|_| Forecast::default()).collect();
    for (own, forecast, backwards) in looks {
        if let Some(forecast) = forecast {
            forecasts[own - 1] =
                Forecast { flows: std::mem::take(&mut forecasts[own - 1].flows), ..forecast };
        }
        for (heir, reference, flow) in backwards {
            forecasts[heir - 1].flows[reference] = Some(flow);
        }
    }
    if before.is_none() && last + after.len() <= REACH {
        // With few heirs or none, a key frame is much like a picture, and gets the step that was asked for.
        forecasts[last - 1].finer = forecasts[last - 1].finer.max(LEAF_OFFSET);
    }
    forecasts
}

/// The frame's step follows its mean importance, and its blocks' steps what is left.
fn settle(geometry: &Geometry, slabs: Vec<Heirs>) -> Forecast {
    let (mut filtered, columns) = (Picture::blank(geometry), geometry.width.next_multiple_of(UNIT) / PATCH);
    let slabs = slabs.into_iter().zip(filtered.bands_mut(SLAB));
    let importance = tasks::map(slabs, |(heirs, mut target)| heirs.finish(&mut target));
    let octaves: Vec<f32> = importance.into_iter().flatten().map(rough_log2).collect();
    let shown = (geometry.width.div_ceil(PATCH), geometry.height.div_ceil(PATCH));
    let sum: f32 =
        octaves.chunks_exact(columns).take(shown.1).map(|row| row[..shown.0].iter().sum::<f32>()).sum();
    let mean = sum / (shown.0 * shown.1) as f32;
    let finer = ((4.0 * mean + 0.5) as i8).clamp(0, LEAF_OFFSET - STEP_OFFSETS.start());
    let patches =
        (columns, octaves.into_iter().map(|own| rough_exp2(own - f32::from(finer) / 4.0)).collect());
    Forecast { finer, filtered: Some(filtered), patches, flows: [None, None] }
}
