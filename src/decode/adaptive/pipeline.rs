//! The end of a frame's reconstruction: its [`Slices`] are deblocked, and then each [`Strip`] is filtered into
//! a reference's planes, a picture, or a buffer of the output stage.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use super::frame::{FrameSetup, Reference, blank_planes};
use super::slice::Slice;
use super::slices::Slices;
use super::strip::{Filters, STRIP, Strip, Windows, strip_planes};
use crate::decode::output::{Rows, Strips};
use crate::dsp::colour::{store_picture, store_rows};
use crate::entropy::logistic::Model;
use crate::error::damaged;
use crate::format::adaptive::filters::Alf;
use crate::format::adaptive::grid::Grid;
use crate::picture::{BandMut, Geometry, Plane};
use crate::tasks::in_order::Prerequisites;
use crate::tasks::{PerThread, cancel};
use crate::{Picture, Result, tasks};

/// What later frames keep of reconstructed slices, and their picture if it is `shown`. `model` is the one at
/// the end of the first slice.
pub(crate) fn finish(
    slices: &Slices,
    (alf, model): (&[Alf], Model),
    shown: bool,
) -> (Reference, Option<Picture>) {
    let (&FrameSetup { file, distances, .. }, filters) = (slices.frame, &Filters::new(alf));
    // Nothing is predicted from a frame right between two others. Halved chroma is blended across strips.
    let is_reference = file.is_video && distances != [-1, 1];
    let (planes, picture) = if is_reference || (shown && file.geometry.halved) {
        let planes = to_planes(slices, filters, 0..file.geometry.height);
        let picture = shown.then(|| store_picture(file.cpu, &file.geometry, &planes));
        (planes, picture)
    } else {
        (Vec::new(), shown.then(|| to_picture(slices, filters)))
    };
    (
        Reference {
            planes,
            motion: if is_reference { slices.motion() } else { Vec::new() },
            distances,
            model,
        },
        picture,
    )
}

/// Gives `take` some rows of a key frame: unless chroma is halved, as strips that are filtered while later slices are still being
/// reconstructed. Only the slices near `rows` are, and the first, with which `reconstruct` gives the frame's filters.
pub(super) fn show(
    frame: &FrameSetup,
    rows: Range<usize>,
    reconstruct: &(impl Fn(Slice) -> (Vec<Grid>, Option<Vec<Alf>>) + Sync),
    take: &mut dyn FnMut(Rows) -> Result<()>,
) -> Result<()> {
    let (mut memory, filters, scratch) = (Vec::new(), &OnceLock::new(), PerThread::new());
    let geometry = frame.file.geometry;
    let (rows, buffers) = match geometry.halved {
        true => (geometry.band_around(rows, STRIP), usize::MAX),
        false => (rows, 2 * rayon::current_num_threads()),
    };
    let mut slices = Slices::taking_turns(frame, buffers, &mut memory);
    let [first, last] = [rows.start, rows.end - 1].map(|y| Strip::needs(&slices, y / STRIP * STRIP));
    slices.wanted = first.start..last.end;
    let run = &|number: usize| {
        if (number == 0 || slices.wanted.contains(&number))
            && let Some(alf) = slices.reconstruct(number, reconstruct)
        {
            filters.get_or_init(|| Filters::new(&alf));
        }
    };
    let filters = || filters.get().ok_or_else(|| damaged("a frame has no slices"));
    if geometry.halved {
        tasks::map(0..last.end, run);
        cancel::check()?;
        let planes = to_planes(&slices, filters()?, rows.clone());
        let picture = store_picture(frame.file.cpu, &Geometry { height: rows.len(), ..geometry }, &planes);
        drop(planes);
        return take(Rows::Part(Cow::Owned(picture), [0, rows.start]));
    }
    let fill = &|target: &mut BandMut| {
        let filters = filters()?;
        scratch.with(|| Scratch::new(frame), |scratch| scratch.show(&slices, filters, target));
        Ok(())
    };
    let needs = &|strip| Strip::needs(&slices, strip * STRIP);
    let prerequisites = Prerequisites { jobs: last.end, buffers, run, needs };
    take(Rows::Strips(Strips { height: STRIP, prerequisites, fill }))
}

/// The rows start with a strip.
fn to_planes(slices: &Slices, filters: &Filters, rows: Range<usize>) -> Vec<Plane> {
    let geometry = &slices.frame.file.geometry;
    let mut planes = blank_planes(slices.frame.file, rows.len());
    let mut strips: Vec<Vec<&mut [i16]>> = (0..rows.len().div_ceil(STRIP)).map(|_| Vec::new()).collect();
    for (index, plane) in planes.iter_mut().enumerate() {
        let parts = plane.samples.chunks_mut((STRIP >> geometry.shift(index).1) * plane.width);
        strips.iter_mut().zip(parts).for_each(|(strip, part)| strip.push(part));
    }
    tasks::map_with(strips.into_iter().enumerate(), Windows::default, |windows, (number, targets)| {
        Strip::new(slices, rows.start + number * STRIP).filter(filters, windows, targets.into_iter());
    });
    planes
}

fn to_picture(slices: &Slices, filters: &Filters) -> Picture {
    let mut picture = Picture::blank(&slices.frame.file.geometry);
    let strips = picture.bands_mut(STRIP);
    tasks::map_with(
        strips,
        || Scratch::new(slices.frame),
        |scratch, mut target| scratch.show(slices, filters, &mut target),
    );
    picture
}

/// One thread's scratch memory for turning strips into a picture's rows.
struct Scratch {
    windows: Windows,
    planes: Vec<Plane>,
}

impl Scratch {
    fn new(frame: &FrameSetup) -> Self {
        Self { windows: Windows::default(), planes: strip_planes(frame) }
    }

    fn show(&mut self, slices: &Slices, filters: &Filters, target: &mut BandMut) {
        let (file, planes) = (slices.frame.file, self.planes.iter_mut().map(|plane| &mut plane.samples[..]));
        Strip::new(slices, target.top).filter(filters, &mut self.windows, planes);
        store_rows(file.cpu, &file.geometry, &self.planes, target.top, target);
    }
}
