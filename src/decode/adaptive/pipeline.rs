//! A frame's way out: its [`Bands`] are painted and deblocked, and then each [`Strip`] is filtered into
//! a reference's planes, a picture, or a stream of rows.

use std::io::Write;
use std::sync::OnceLock;

use super::band::Band;
use super::bands::Bands;
use super::frame::{FrameSetup, Reference, blank_planes};
use super::strip::{Filters, STRIP, Strip, Windows, strip_planes};
use crate::dsp::colour::{store_picture, store_rows};
use crate::entropy::logistic::Model;
use crate::error::damaged;
use crate::format::adaptive::filters::Restoration;
use crate::format::adaptive::grid::Grid;
use crate::picture::{BandMut, BandSamples, Plane};
use crate::tasks::in_order::{Prerequisites, write_in_order};
use crate::{Picture, Result, tasks};

/// What later frames keep of painted bands, and their picture if it is `shown`. `model` is the one at
/// the end of the first band.
pub(crate) fn finish(
    bands: &Bands,
    (restoration, model): (&[Restoration], Model),
    shown: bool,
) -> (Reference, Option<Picture>) {
    let (&FrameSetup { file, distances, .. }, filters) = (bands.frame, &Filters::new(restoration));
    // Nothing is predicted from a frame right between two others. Halved chroma is blended across strips.
    let is_reference = file.is_video && distances != [-1, 1];
    let (planes, picture) = if is_reference || (shown && file.geometry.halved) {
        let planes = to_planes(bands, filters);
        let picture = shown.then(|| store_picture(file.cpu, &file.geometry, &planes));
        (planes, picture)
    } else {
        (Vec::new(), shown.then(|| to_picture(bands, filters)))
    };
    (Reference { planes, motion: bands.motion(), distances, model }, picture)
}

/// Writes an 8-bit grey or RGB key frame whose chroma is not halved, while later bands are still being
/// painted. `paint` gives the frame's filters with the first of the `count` bands.
pub(super) fn stream(
    frame: &FrameSetup,
    count: usize,
    paint: &(impl Fn(Band) -> (Vec<Grid>, Option<Vec<Restoration>>) + Sync),
    output: &mut (dyn Write + Send),
) -> Result<()> {
    let (geometry, mut memory, filters) = (&frame.file.geometry, Vec::new(), &OnceLock::new());
    let buffers = if count > 1 { 2 * rayon::current_num_threads() } else { 2 };
    let bands = &Bands::taking_turns(frame, buffers, &mut memory);
    let prerequisites = Prerequisites {
        jobs: count,
        buffers,
        run: &|number| {
            if let Some(restoration) = bands.paint(number, paint) {
                filters.get_or_init(|| Filters::new(&restoration));
            }
        },
        needs: &|strip| Strip::needs(bands, strip * STRIP),
    };
    let make = |room: &mut Room, strip: usize, bytes: &mut Vec<u8>| {
        let (top, rows) = (strip * STRIP, STRIP.min(geometry.height - strip * STRIP));
        bytes.resize(rows * geometry.width * geometry.planes(), 0);
        let filters = filters.get().ok_or_else(|| damaged("a frame has no bands"))?;
        room.show(bands, filters, BandMut { top, rows, samples: BandSamples::U8(vec![bytes]) });
        Ok(())
    };
    write_in_order(geometry.height.div_ceil(STRIP), prerequisites, output, || Room::new(frame), make)
}

fn to_planes(bands: &Bands, filters: &Filters) -> Vec<Plane> {
    let geometry = &bands.frame.file.geometry;
    let mut planes = blank_planes(bands.frame.file, geometry.height);
    let mut strips: Vec<Vec<&mut [i16]>> = (0..geometry.height.div_ceil(STRIP)).map(|_| Vec::new()).collect();
    for (index, plane) in planes.iter_mut().enumerate() {
        let parts = plane.samples.chunks_mut((STRIP >> geometry.shift(index).1) * plane.width);
        strips.iter_mut().zip(parts).for_each(|(strip, part)| strip.push(part));
    }
    tasks::map_with(strips.into_iter().enumerate(), Windows::default, |windows, (number, targets)| {
        Strip::new(bands, number * STRIP).filter(filters, windows, targets.into_iter());
    });
    planes
}

fn to_picture(bands: &Bands, filters: &Filters) -> Picture {
    let mut picture = Picture::blank(&bands.frame.file.geometry);
    let strips = picture.bands_mut(STRIP);
    tasks::map_with(strips, || Room::new(bands.frame), |room, target| room.show(bands, filters, target));
    picture
}

/// One thread's room for turning strips into a picture's rows.
struct Room {
    windows: Windows,
    planes: Vec<Plane>,
}

impl Room {
    fn new(frame: &FrameSetup) -> Self {
        Self { windows: Windows::default(), planes: strip_planes(frame) }
    }

    fn show(&mut self, bands: &Bands, filters: &Filters, mut target: BandMut) {
        let (file, planes) = (bands.frame.file, self.planes.iter_mut().map(|plane| &mut plane.samples[..]));
        Strip::new(bands, target.top).filter(filters, &mut self.windows, planes);
        store_rows(file.cpu, &file.geometry, &self.planes, target.top, &mut target);
    }
}
