//! A frame's way out: its [`Slices`] are reconstructed and deblocked, and then each [`Strip`] is filtered into
//! a reference's planes, a picture, or a stream of rows.

use std::io::Write;
use std::sync::OnceLock;

use super::frame::{FrameSetup, Reference, blank_planes};
use super::slice::Slice;
use super::slices::Slices;
use super::strip::{Filters, STRIP, Strip, Windows, strip_planes};
use crate::dsp::colour::{store_picture, store_rows};
use crate::entropy::logistic::Model;
use crate::error::damaged;
use crate::format::adaptive::filters::Alf;
use crate::format::adaptive::grid::Grid;
use crate::picture::{BandMut, BandSamples, Plane};
use crate::tasks::in_order::{Prerequisites, write_in_order};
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
        let planes = to_planes(slices, filters);
        let picture = shown.then(|| store_picture(file.cpu, &file.geometry, &planes));
        (planes, picture)
    } else {
        (Vec::new(), shown.then(|| to_picture(slices, filters)))
    };
    (Reference { planes, motion: slices.motion(), distances, model }, picture)
}

/// Writes an 8-bit grey or RGB key frame whose chroma is not halved, while later slices are still being
/// reconstructed. `reconstruct` gives the frame's filters with the first of the `count` slices.
pub(super) fn stream(
    frame: &FrameSetup,
    count: usize,
    reconstruct: &(impl Fn(Slice) -> (Vec<Grid>, Option<Vec<Alf>>) + Sync),
    output: &mut (dyn Write + Send),
) -> Result<()> {
    let (geometry, mut memory, filters) = (&frame.file.geometry, Vec::new(), &OnceLock::new());
    let buffers = if count > 1 { 2 * rayon::current_num_threads() } else { 2 };
    let slices = &Slices::taking_turns(frame, buffers, &mut memory);
    let prerequisites = Prerequisites {
        jobs: count,
        buffers,
        run: &|number| {
            if let Some(alf) = slices.reconstruct(number, reconstruct) {
                filters.get_or_init(|| Filters::new(&alf));
            }
        },
        needs: &|strip| Strip::needs(slices, strip * STRIP),
    };
    let make = |scratch: &mut Scratch, strip: usize, bytes: &mut Vec<u8>| {
        let (top, rows) = (strip * STRIP, STRIP.min(geometry.height - strip * STRIP));
        bytes.resize(rows * geometry.width * geometry.planes(), 0);
        let filters = filters.get().ok_or_else(|| damaged("a frame has no slices"))?;
        scratch.show(slices, filters, BandMut { top, rows, samples: BandSamples::U8(vec![bytes]) });
        Ok(())
    };
    write_in_order(geometry.height.div_ceil(STRIP), prerequisites, output, || Scratch::new(frame), make)
}

fn to_planes(slices: &Slices, filters: &Filters) -> Vec<Plane> {
    let geometry = &slices.frame.file.geometry;
    let mut planes = blank_planes(slices.frame.file, geometry.height);
    let mut strips: Vec<Vec<&mut [i16]>> = (0..geometry.height.div_ceil(STRIP)).map(|_| Vec::new()).collect();
    for (index, plane) in planes.iter_mut().enumerate() {
        let parts = plane.samples.chunks_mut((STRIP >> geometry.shift(index).1) * plane.width);
        strips.iter_mut().zip(parts).for_each(|(strip, part)| strip.push(part));
    }
    tasks::map_with(strips.into_iter().enumerate(), Windows::default, |windows, (number, targets)| {
        Strip::new(slices, number * STRIP).filter(filters, windows, targets.into_iter());
    });
    planes
}

fn to_picture(slices: &Slices, filters: &Filters) -> Picture {
    let mut picture = Picture::blank(&slices.frame.file.geometry);
    let strips = picture.bands_mut(STRIP);
    tasks::map_with(
        strips,
        || Scratch::new(slices.frame),
        |scratch, target| scratch.show(slices, filters, target),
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

    fn show(&mut self, slices: &Slices, filters: &Filters, mut target: BandMut) {
        let (file, planes) = (slices.frame.file, self.planes.iter_mut().map(|plane| &mut plane.samples[..]));
        Strip::new(slices, target.top).filter(filters, &mut self.windows, planes);
        store_rows(file.cpu, &file.geometry, &self.planes, target.top, &mut target);
    }
}
