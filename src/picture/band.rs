//! A picture cut into bands of rows, so that threads can fill it side by side.

use super::{Geometry, Metadata, Picture, Samples};

/// Some rows of a picture that is being filled.
pub(crate) struct BandMut<'a> {
    pub top: usize,
    pub rows: usize,
    pub samples: BandSamples<'a>,
}

/// One slice of interleaved samples, or one for each of Y, U and V.
pub(crate) enum BandSamples<'a> {
    U8(Vec<&'a mut [u8]>),
    U16(Vec<&'a mut [u16]>),
}

impl Picture {
    /// A picture whose samples are all zero.
    pub(crate) fn blank(geometry: &Geometry) -> Self {
        let Geometry { width, height, format, .. } = *geometry;
        let count = stored_planes(geometry).map(|(row, rows)| row * rows).sum();
        let samples =
            if format.depth() == 8 { Samples::U8(vec![0; count]) } else { Samples::U16(vec![0; count]) };
        Self { width, height, format, samples, metadata: Metadata::default() }
    }

    /// Its samples in this machine's byte order. What is written must fit the depth.
    pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
        match &mut self.samples {
            Samples::U8(bytes) => bytes,
            Samples::U16(words) => bytemuck::cast_slice_mut(words),
        }
    }

    pub(crate) fn geometry(&self) -> Geometry {
        Geometry::new(self.width, self.height, self.format)
    }

    /// A copy of each plane of YUV, as grey.
    pub(crate) fn planes(&self) -> impl Iterator<Item = Self> {
        let mut rest = self.samples.bytes();
        stored_planes(&self.geometry()).map(move |(width, height)| {
            let mut plane = Self::blank(&Geometry::new(width, height, self.format.grey()));
            let own;
            (own, rest) = rest.split_at(plane.bytes_mut().len());
            plane.bytes_mut().copy_from_slice(own);
            plane
        })
    }

    /// Bands of `rows` rows, which must be even if there are several and chroma is halved downwards.
    pub(crate) fn bands_mut(&mut self, rows: usize) -> Vec<BandMut<'_>> {
        let geometry = self.geometry();
        let bands: Vec<_> = match &mut self.samples {
            Samples::U8(all) => cut(all, &geometry, rows).into_iter().map(BandSamples::U8).collect(),
            Samples::U16(all) => cut(all, &geometry, rows).into_iter().map(BandSamples::U16).collect(),
        };
        let tops = (0..geometry.height).step_by(rows);
        tops.zip(bands)
            .map(|(top, samples)| BandMut { top, rows: rows.min(geometry.height - top), samples })
            .collect()
    }
}

/// The samples in a row and the number of rows, for each array that a picture keeps.
pub(crate) fn stored_planes(geometry: &Geometry) -> impl Iterator<Item = (usize, usize)> + use<> {
    let geometry = *geometry;
    let planar = geometry.format.layout().is_yuv();
    (0..if planar { 3 } else { 1 }).map(move |plane| {
        let (width, height) = geometry.plane_size(plane);
        (if planar { width } else { width * geometry.format.channels() }, height)
    })
}

fn cut<'a, T>(mut samples: &'a mut [T], geometry: &Geometry, rows: usize) -> Vec<Vec<&'a mut [T]>> {
    let mut bands: Vec<_> = (0..geometry.height.div_ceil(rows)).map(|_| Vec::new()).collect();
    for (index, (row, height)) in stored_planes(geometry).enumerate() {
        let (plane, rest) = samples.split_at_mut(row * height);
        let chunks = plane.chunks_mut(row * rows.div_ceil(1 << geometry.shift(index).1));
        bands.iter_mut().zip(chunks).for_each(|(band, chunk)| band.push(chunk));
        samples = rest;
    }
    bands
}
