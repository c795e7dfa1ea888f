//! The look-ahead for each frame of a GOP, from its place in the pyramid.

use std::ops::{Range, RangeInclusive};

use super::mctf::{Mctf, PATCH};
use super::motion_field::{MotionField, PaddedFrame};
use crate::decode::adaptive::file::FileSetup;
use crate::decode::adaptive::pyramid;
use crate::decode::adaptive::residual::coarser;
use crate::dsp::estimate::{rough_exp2, rough_log2};
use crate::encode::adaptive::drawn::DrawnTiles;
use crate::encode::adaptive::importance::Cells;
use crate::format::adaptive::area::{CELL, CTU_SIZE};
use crate::format::adaptive::payload::STEP_OFFSETS;
use crate::order::sort_by_key;
use crate::picture::Geometry;
use crate::tasks::cancel;
use crate::{Picture, tasks};

/// How many frames after a GOP are looked at.
pub(in crate::encode::adaptive) const LOOKAHEAD_FRAMES: usize = 16;
/// The step of a frame without dependents, in eighths of an octave from the GOP's.
pub(in crate::encode::adaptive) const LEAF_OFFSET: i8 = 14;

/// Rows of luma that one task compares.
const STRIP: usize = 2 * CTU_SIZE;

/// What the look-ahead found for one frame.
#[derive(Default)]
pub(in crate::encode::adaptive) struct Lookahead {
    /// How many eighths of an octave its step should be finer than that of a frame without dependents.
    pub boost: i8,
    /// The part of that which its dependents earn it. A key frame is searched by this, so that flashes stay quick.
    pub earned_boost: i8,
    /// The frame after temporal filtering, which is coded in its place.
    pub filtered: Option<Picture>,
    /// Columns, and for each patch its importance at that step. Empty without dependents.
    patches: (usize, Vec<f32>),
    /// Its motion field to each reference.
    pub fields: [Option<MotionField>; 2],
}

impl Lookahead {
    /// For a slice, unless it is the same everywhere.
    pub fn importance(&self, top: usize, rows: usize) -> Option<Cells> {
        let ((columns, patches), cells) = (&self.patches, PATCH / CELL);
        let rows = (top..top + rows.next_multiple_of(CTU_SIZE)).step_by(CELL);
        let row = |y: usize| (0..columns * cells).map(move |x| patches[y / PATCH * columns + x / cells]);
        self.is_varied().then(|| Cells { columns: columns * cells, values: rows.flat_map(row).collect() })
    }

    pub fn is_varied(&self) -> bool {
        !self.patches.1.is_empty()
    }
}

/// The boost of a frame in low delay, so many frames after a key frame. With no look-ahead it is a fixed QP
/// cascade: every fourth frame gets a finer step.
pub(in crate::encode::adaptive) fn low_delay_boost(since: usize) -> i8 {
    match since {
        0 => 18,
        _ if since.is_multiple_of(4) => 14,
        _ => 8,
    }
}

/// The length of the next GOP, with so many frames left before a key GOP or the video's end. The frames after it
/// are predicted from its last, which makes that one's fine step pay.
pub(in crate::encode) fn closing_length(left: usize) -> usize {
    if left > 2 * LOOKAHEAD_FRAMES { left } else { left - left / 4 }
}

/// A frame and its two references, by their numbers.
type Link = (usize, [usize; 2]);

/// For a GOP of the frames from 1 to `last`, and for the look-ahead's share of the GOP after it.
fn links(is_key: bool, last: usize, after: usize) -> Vec<Link> {
    let of_gop = |previous: Option<usize>, numbers: RangeInclusive<usize>| {
        let mut frames: Vec<_> = numbers.map(|number| (number, None)).collect();
        pyramid::code_gop(previous.as_ref(), &mut frames, &|(number, references), position| {
            *references = position.references.map(|references| references.map(|&number| number));
            *number
        });
        frames.into_iter().filter_map(|(number, references)| Some((number, references?)))
    };
    // If the look-ahead is full, the next GOP is taken to be twice as long as that.
    let next = if after >= LOOKAHEAD_FRAMES { 2 * LOOKAHEAD_FRAMES } else { closing_length(after) };
    let mut links: Vec<Link> =
        of_gop((!is_key).then_some(0), 1..=last).chain(of_gop(Some(last), last + 1..=last + next)).collect();
    links.retain(|&(own, _)| own <= last + LOOKAHEAD_FRAMES);
    links
}

/// For the frames of a GOP with that step, between the frame `before` it, unless it is a key GOP, and up
/// to [`LOOKAHEAD_FRAMES`] frames `after` it. Only a GOP that `is_filtered` gets MCTF, and not in its `captions`.
pub(in crate::encode::adaptive) fn lookahead(
    file: &FileSetup,
    (step, is_filtered, captions): (u32, bool, Option<&DrawnTiles>),
    (before, frames, after): (Option<&Picture>, &[Picture], &[Picture]),
) -> Vec<Lookahead> {
    let all: Vec<&Picture> = [before.unwrap_or(&frames[0])].into_iter().chain(frames).chain(after).collect();
    let (geometry, last) = (Geometry { halved: false, ..file.geometry }, frames.len());
    let load = |frame: usize| PaddedFrame::new(file.cpu, &geometry, all[frame]);
    let step = coarser(step, LEAF_OFFSET.into()) as f32 / 64.0;
    let (links, goes_on) = (links(before.is_none(), last, after.len()), after.len() >= LOOKAHEAD_FRAMES);

    let mut jobs: Vec<(usize, Vec<Link>)> = (0..=last)
        .map(|own| (own, links.iter().filter(|(_, references)| references.contains(&own)).copied().collect()))
        .collect();
    jobs.retain(|(_, dependents)| !dependents.is_empty());
    jobs.iter_mut().for_each(|(own, dependents)| {
        sort_by_key(dependents, |&(dependent, _)| (dependent > *own, dependent.abs_diff(*own)))
    });
    sort_by_key(&mut jobs, |(_, dependents)| std::cmp::Reverse(dependents.len()));

    let height = geometry.height.next_multiple_of(CTU_SIZE);
    let strips: Vec<Range<usize>> =
        (0..height).step_by(STRIP).map(|top| top..height.min(top + STRIP)).collect();
    let look = |(own, dependents): &(usize, Vec<Link>)| {
        let (source, mut backwards) = (load(*own), Vec::new());
        let blank = |strip| {
            (*own > 0).then(|| Mctf::new(file.cpu, &geometry, &source, strip, (step, is_filtered, captions)))
        };
        let mut filters: Vec<Option<Mctf>> = strips.iter().map(blank).collect();
        let (mut coming, mut nearer) = (Some(load(dependents[0].0)), None::<(Vec<MotionField>, usize)>);
        for (number, &(dependent, references)) in dependents.iter().enumerate() {
            let Some(other) = coming.take().filter(|_| cancel::is_wanted()) else { break };
            let (side, distance) = (usize::from(dependent > *own), dependent.abs_diff(*own));
            let share = if references[0] == references[1] { 1.0 } else { 0.5 };
            let expected = nearer.filter(|&(_, near)| (near > *own) == (dependent > *own));
            let compare = |(strip, all): (usize, &mut Option<Mctf>)| {
                let distances = |near: usize| [distance, near.abs_diff(*own)].map(usize::cast_signed);
                let expected = expected.as_ref().map(|(fields, near)| (&fields[strip], distances(*near)));
                let field = MotionField::new(file.cpu, [&source, &other], &strips[strip], expected);
                all.iter_mut().for_each(|all| all.add(side, (&other, &field, distance), share));
                field
            };
            let mut fields = Vec::new();
            tasks::join(&mut || fields = tasks::map(filters.iter_mut().enumerate(), compare), &mut || {
                coming = dependents.get(number + 1).map(|&(next, _)| load(next));
            });
            backwards
                .extend((dependent <= last).then(|| {
                    (dependent, usize::from(references[0] != *own), MotionField::reversed(&fields))
                }));
            nearer = Some((fields, dependent));
        }
        filters.iter_mut().flatten().filter(|_| *own == last && goes_on).for_each(Mctf::add_successor);
        let filters: Option<Vec<Mctf>> = filters.into_iter().collect();
        (*own, filters.map(|all| settle(&geometry, all, is_filtered)), backwards)
    };
    let looks = tasks::map(&jobs, |job| cancel::is_wanted().then(|| look(job)));

    let mut lookaheads: Vec<Lookahead> = frames.iter().map(|_| Lookahead::default()).collect();
    for (own, lookahead, backwards) in looks.into_iter().flatten() {
        if let Some(lookahead) = lookahead {
            lookaheads[own - 1] =
                Lookahead { fields: std::mem::take(&mut lookaheads[own - 1].fields), ..lookahead };
        }
        for (dependent, reference, field) in backwards {
            lookaheads[dependent - 1].fields[reference] = Some(field);
        }
    }
    if before.is_none() && last + after.len() <= LOOKAHEAD_FRAMES {
        // With few dependents or none, a key frame is much like a picture, and gets the step that was asked for.
        lookaheads[last - 1].boost = lookaheads[last - 1].boost.max(LEAF_OFFSET);
    }
    lookaheads
}

/// The frame's step follows its mean importance, and its blocks' steps what is left.
fn settle(geometry: &Geometry, strips: Vec<Mctf>, is_filtered: bool) -> Lookahead {
    let octaves: Vec<f32> = strips.iter().flat_map(Mctf::importance).map(rough_log2).collect();
    let (mut filtered, columns) =
        (is_filtered.then(|| Picture::blank(geometry)), geometry.width.next_multiple_of(CTU_SIZE) / PATCH);
    if let Some(filtered) = &mut filtered {
        tasks::map(strips.into_iter().zip(filtered.bands_mut(STRIP)), |(strip, mut target)| {
            strip.finish(&mut target)
        });
    }
    let shown = (geometry.width.div_ceil(PATCH), geometry.height.div_ceil(PATCH));
    let sum: f32 =
        octaves.chunks_exact(columns).take(shown.1).map(|row| row[..shown.0].iter().sum::<f32>()).sum();
    let mean = sum / (shown.0 * shown.1) as f32;
    let boost = ((4.0 * mean + 0.5) as i8).clamp(0, LEAF_OFFSET - STEP_OFFSETS.start());
    let patches =
        (columns, octaves.into_iter().map(|own| rough_exp2(own - f32::from(boost) / 4.0)).collect());
    Lookahead { boost, earned_boost: boost, filtered, patches, fields: [None, None] }
}
