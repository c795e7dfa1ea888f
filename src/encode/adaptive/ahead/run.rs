//! The forecast for each frame of a run, from its place in the pyramid.

use rayon::prelude::*;

use super::flow::{Flow, Source};
use super::heirs::{Heirs, PATCH};
use crate::Picture;
use crate::decode::adaptive::file::FileSetup;
use crate::decode::adaptive::pyramid::middle;
use crate::decode::adaptive::residual::coarser;
use crate::dsp::estimate::{rough_exp2, rough_log2};
use crate::encode::adaptive::importance::Cells;
use crate::format::adaptive::area::{CELL, UNIT};
use crate::format::adaptive::payload::STEP_OFFSETS;
use crate::picture::Geometry;

/// How many frames after a run are looked at.
pub(in crate::encode::adaptive) const REACH: usize = 16;
/// The step of a frame without heirs, in eighths of an octave from the run's.
pub(in crate::encode::adaptive) const LEAF_OFFSET: i8 = 14;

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

/// The frames between one and the far end of its stretch that are predicted from it, from near to far.
fn heirs(own: usize, end: usize) -> Vec<usize> {
    let between = |&far: &usize| middle(own.min(far), own.max(far));
    let mut heirs: Vec<usize> = std::iter::successors(between(&end), between).collect();
    heirs.reverse();
    heirs
}

/// Each frame between two ends, with the ends of its own stretch.
fn stretches([start, end]: [usize; 2], found: &mut Vec<(usize, [usize; 2])>) {
    if let Some(middle) = middle(start, end) {
        found.push((middle, [start, end]));
        stretches([start, middle], found);
        stretches([middle, end], found);
    }
}

/// For the frames of a run with that step, between the frame `before` it, unless it is a key frame, and up
/// to [`REACH`] frames `after` it.
pub(in crate::encode::adaptive) fn forecast(
    file: &FileSetup,
    step: u32,
    (before, frames, after): (Option<&Picture>, &[Picture], &[Picture]),
) -> Vec<Forecast> {
    let all: Vec<&Picture> = [before.unwrap_or(&frames[0])].into_iter().chain(frames).chain(after).collect();
    let (geometry, last) = (Geometry { halved: false, ..file.geometry }, frames.len());
    let load = |frame: usize| Source::new(file.cpu, &geometry, all[frame]);
    let step = coarser(step, LEAF_OFFSET.into()) as f32 / 64.0;

    // Beyond the frames in sight, the next run is taken to be twice as long.
    let goes_on = after.len() >= REACH;
    let mut future = heirs(last, last + if goes_on { 2 * REACH } else { after.len() });
    future.extend((!goes_on && !after.is_empty()).then_some(last + after.len()));
    let mut jobs = vec![(last, [heirs(last, 0), future])];
    if before.is_some() {
        jobs.push((0, [Vec::new(), [heirs(0, last), vec![last]].concat()]));
    }
    let mut between = Vec::new();
    stretches([0, last], &mut between);
    jobs.extend(between.into_iter().map(|(own, ends)| (own, ends.map(|end| heirs(own, end)))));
    jobs.retain(|(_, sides)| sides.iter().any(|heirs| !heirs.is_empty()));

    let look = |(own, sides): &(usize, [Vec<usize>; 2])| {
        let (source, mut backwards) = (load(*own), Vec::new());
        let mut all_heirs = (*own > 0).then(|| Heirs::new(file.cpu, &geometry, &source, step));
        for (side, heirs) in sides.iter().enumerate() {
            let mut nearer: Option<(Flow, usize)> = None;
            for &heir in heirs {
                let (other, distance) = (load(heir), heir.abs_diff(*own));
                let expected =
                    nearer.as_ref().map(|(flow, from)| (flow, [distance as isize, *from as isize]));
                let flow = Flow::new(file.cpu, &source, &other, expected);
                all_heirs.iter_mut().for_each(|all| all.add(side, &other, &flow, distance));
                backwards.extend((heir <= last).then(|| (heir, 1 - side, flow.reversed())));
                nearer = Some((flow, distance));
            }
        }
        if let Some(all) = all_heirs.as_mut().filter(|_| *own == last && goes_on) {
            all.add_successor();
        }
        (*own, all_heirs.map(|all| settle(&geometry, all)), backwards)
    };
    let looks: Vec<_> = jobs.par_iter().with_max_len(1).map(look).collect();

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
    if before.is_none() && !goes_on {
        // With few heirs or none, a key frame is much like a picture, and gets the step that was asked for.
        forecasts[0].finer = forecasts[0].finer.max(LEAF_OFFSET);
    }
    forecasts
}

/// The frame's step follows its mean importance, and its blocks' steps what is left.
fn settle(geometry: &Geometry, heirs: Heirs) -> Forecast {
    let ((importance, filtered), columns) = (heirs.finish(), geometry.width.next_multiple_of(UNIT) / PATCH);
    let octaves: Vec<f32> = importance.into_iter().map(rough_log2).collect();
    let shown = (geometry.width.div_ceil(PATCH), geometry.height.div_ceil(PATCH));
    let sum: f32 =
        octaves.chunks_exact(columns).take(shown.1).map(|row| row[..shown.0].iter().sum::<f32>()).sum();
    let mean = sum / (shown.0 * shown.1) as f32;
    let finer = ((4.0 * mean + 0.5) as i8).clamp(0, LEAF_OFFSET - STEP_OFFSETS.start());
    let patches =
        (columns, octaves.into_iter().map(|own| rough_exp2(own - f32::from(finer) / 4.0)).collect());
    Forecast { finer, filtered: Some(filtered), patches, flows: [None, None] }
}
