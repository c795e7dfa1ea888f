//! Pictures to working planes and back, whole or a few rows at a time. Alpha is left alone.

mod pixels;
pub(crate) mod resample;
pub(crate) mod rgba;
pub(crate) mod yuv;

use std::ops::Range;

use self::pixels::{Sample, load_rgb, load_single, store_rgb, store_single};
use super::cpu::Cpu;
use crate::picture::{
    BandMut, BandSamples, ColourAxes, Geometry, Layout, Picture, Plane, Samples, stored_planes,
};
use crate::tasks;

/// Rows that one thread stores at a time.
const BAND_ROWS: usize = 64;

/// Planes for a whole frame, with luma rounded up to a multiple of `align` in both directions.
pub(crate) fn load_picture(cpu: Cpu, geometry: &Geometry, picture: &Picture, align: usize) -> Vec<Plane> {
    let (width, height) = (geometry.width.next_multiple_of(align), geometry.height.next_multiple_of(align));
    let padded = Geometry { width, height, ..*geometry };
    let sizes = (0..geometry.planes()).map(|plane| padded.plane_size(plane));
    let mut planes: Vec<Plane> = sizes.map(|(width, height)| Plane::new(width, height)).collect();
    load_rows(cpu, geometry, picture, 0, &mut planes);
    planes
}

/// The picture that whole planes stand for.
pub(crate) fn store_picture(cpu: Cpu, geometry: &Geometry, planes: &[Plane]) -> Picture {
    let mut picture = Picture::blank(geometry);
    tasks::map(picture.bands_mut(BAND_ROWS), |mut band| store_rows(cpu, geometry, planes, 0, &mut band));
    picture
}

/// Fills `planes` with the picture from row `top` on, repeating its last column and its last row.
/// The planes are at least as wide as the picture's, and cover the same rows of it.
pub(crate) fn load_rows(cpu: Cpu, geometry: &Geometry, picture: &Picture, top: usize, planes: &mut [Plane]) {
    let rows = Rows { cpu, geometry, top };
    match picture.samples() {
        Samples::U8(samples) => rows.load(samples, planes),
        Samples::U16(samples) => rows.load(samples, planes),
    }
    for (index, plane) in planes.iter_mut().enumerate() {
        let width = geometry.plane_size(index).0;
        for row in plane.samples.chunks_exact_mut(plane.width) {
            let last = row[width - 1];
            row[width..].fill(last);
        }
    }
}

/// Stores the rows that both the band and the planes have. The planes start at row `top`, and
/// must be whole if they are halved RGB, whose rows blend with their neighbours.
pub(crate) fn store_rows(cpu: Cpu, geometry: &Geometry, planes: &[Plane], top: usize, band: &mut BandMut) {
    let rows = Rows { cpu, geometry, top };
    let shared = top.max(band.top)..(top + planes[0].height).min(band.top + band.rows);
    match &mut band.samples {
        BandSamples::U8(samples) => rows.store(planes, shared, band.top, samples),
        BandSamples::U16(samples) => rows.store(planes, shared, band.top, samples),
    }
}

/// The conversion for planes that start at row `top` of a picture.
struct Rows<'a> {
    cpu: Cpu,
    geometry: &'a Geometry,
    top: usize,
}

impl Rows<'_> {
    fn load<T: Sample>(&self, mut samples: &[T], planes: &mut [Plane]) {
        let format = self.geometry.format;
        for (index, (length, height)) in stored_planes(self.geometry).enumerate() {
            let (stored, rest) = samples.split_at(length * height);
            samples = rest;
            let top = self.top >> self.geometry.shift(index).1;
            let row = |y: usize| &stored[(top + y).min(height - 1) * length..][..length];
            if let (Layout::Rgb, [luma, first, second]) = (format.layout(), &mut *planes) {
                return self.load_opponent(&row, luma, [first, second]);
            }
            let load = if format.has_alpha() { load_single::<T, 2> } else { load_single::<T, 1> };
            for y in 0..planes[index].height {
                load(self.cpu, row(y), format.depth(), planes[index].row_mut(y));
            }
        }
    }

    fn load_opponent<'a, T: Sample + 'a>(
        &self,
        row: &dyn Fn(usize) -> &'a [T],
        luma: &mut Plane,
        mut chroma: [&mut Plane; 2],
    ) {
        let Geometry { width, format, halved, axes, .. } = *self.geometry;
        let mix = axes.map(ColourAxes::analysis);
        let load = if format.has_alpha() { load_rgb::<T, 4> } else { load_rgb::<T, 3> };
        if !halved {
            let [first, second] = chroma;
            for y in 0..luma.height {
                load(
                    self.cpu,
                    row(y),
                    format.depth(),
                    mix,
                    [luma.row_mut(y), first.row_mut(y), second.row_mut(y)],
                );
            }
            return;
        }
        let mut full = [(); 2].map(|()| Plane::new(width.next_multiple_of(2), 2));
        for y in 0..luma.height {
            let [first, second] = full.each_mut().map(|plane| plane.row_mut(y % 2));
            load(self.cpu, row(y), format.depth(), mix, [luma.row_mut(y), first, second]);
            for (full, halved) in full.iter_mut().zip(&mut chroma) {
                full.row_mut(y % 2).copy_within(width - 1..width, (width - 1) | 1);
                if y % 2 == 1 || y + 1 == luma.height {
                    resample::halve(self.cpu, [full.row(0), full.row(y % 2)], halved.row_mut(y / 2));
                }
            }
        }
    }

    fn store<T: Sample>(&self, planes: &[Plane], rows: Range<usize>, band_top: usize, band: &mut [&mut [T]]) {
        let format = self.geometry.format;
        for (index, ((length, _), stored)) in stored_planes(self.geometry).zip(band).enumerate() {
            let down = self.geometry.shift(index).1;
            let rows = rows.start >> down..rows.end.div_ceil(1 << down);
            let targets = stored.chunks_exact_mut(length).skip(rows.start - (band_top >> down));
            let rows = rows.map(|y| y - (self.top >> down)).zip(targets);
            if format.layout() == Layout::Rgb {
                return self.store_opponent(planes, rows);
            }
            let store = if format.has_alpha() { store_single::<T, 2> } else { store_single::<T, 1> };
            rows.for_each(|(y, target)| store(self.cpu, planes[index].row(y), format.depth(), target));
        }
    }

    fn store_opponent<'a, T: Sample + 'a>(
        &self,
        planes: &[Plane],
        rows: impl Iterator<Item = (usize, &'a mut [T])>,
    ) {
        let format = self.geometry.format;
        let mix = self.geometry.axes.map(ColourAxes::synthesis);
        let store = if format.has_alpha() { store_rgb::<T, 4> } else { store_rgb::<T, 3> };
        if !self.geometry.halved {
            for (y, target) in rows {
                store(self.cpu, [0, 1, 2].map(|index| planes[index].row(y)), format.depth(), mix, target);
            }
            return;
        }
        let (width, height) = self.geometry.plane_size(1);
        let mut full = [(); 2].map(|()| vec![0; 2 * width]);
        for (y, target) in rows {
            let far = if y % 2 == 0 { (y / 2).saturating_sub(1) } else { (y / 2 + 1).min(height - 1) };
            for (full, halved) in full.iter_mut().zip(&planes[1..]) {
                resample::double(&halved.row(y / 2)[..width], halved.row(far), full);
            }
            store(self.cpu, [planes[0].row(y), &full[0], &full[1]], format.depth(), mix, target);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::PixelFormat;
    use crate::dsp::cpu::{assert_paths_agree, noise};

    fn random_picture(format: PixelFormat) -> Picture {
        let values = noise(7, format.sample_count(77, 5).unwrap(), i16::MAX).into_iter();
        let samples = match format.depth() {
            8 => Samples::U8(values.map(|value| value as u8).collect()),
            _ => Samples::U16(values.map(|value| value as u16 & format.peak()).collect()),
        };
        Picture::new(77, 5, format, samples).unwrap()
    }

    #[test]
    fn ten_bits_or_fewer_come_back_exactly_on_every_path() {
        for layout in [Layout::Grey, Layout::Rgb, Layout::Yuv420, Layout::Yuv422, Layout::Yuv444] {
            for depth in [8, 10] {
                let picture = random_picture(PixelFormat::new(layout, depth).unwrap());
                assert_paths_agree(|cpu| {
                    let planes = load_picture(cpu, &picture.geometry(), &picture, 8);
                    assert_eq!(store_picture(cpu, &picture.geometry(), &planes), picture);
                    planes
                });
            }
        }
    }

    #[test]
    fn every_path_clamps_extreme_planes_alike() {
        for format in [PixelFormat::RGB8, PixelFormat::GREY8, PixelFormat::new(Layout::Rgb, 16).unwrap()] {
            let planes =
                [1, 2, 3].map(|seed| Plane { width: 99, height: 3, samples: noise(seed, 297, i16::MAX) });
            assert_paths_agree(|cpu| store_picture(cpu, &Geometry::new(99, 3, format), &planes));
        }
    }

    #[test]
    fn red_has_the_opponent_colours_of_the_definition() {
        let red = Picture::new(1, 1, PixelFormat::RGB8, Samples::U8(vec![255, 0, 0])).unwrap();
        let planes = load_picture(Cpu::current(), &red.geometry(), &red, 4);
        let expected = [-129.0 / 3f64.sqrt(), 255.0 / 2f64.sqrt(), 255.0 / 6f64.sqrt()];
        for (plane, expected) in planes.iter().zip(expected) {
            assert_eq!(plane.samples, [(16.0 * expected).round() as i16; 16]);
        }
    }

    #[test]
    fn a_flat_colour_survives_halving_at_an_odd_size() {
        let flat = Picture::new(5, 3, PixelFormat::RGB8, Samples::U8([200, 30, 90].repeat(15))).unwrap();
        let geometry = Geometry { halved: true, ..flat.geometry() };
        let planes = load_picture(Cpu::current(), &geometry, &flat, 1);
        assert_eq!((planes[1].width, planes[1].height), (3, 2));
        assert_eq!(store_picture(Cpu::current(), &geometry, &planes), flat);
    }
}
