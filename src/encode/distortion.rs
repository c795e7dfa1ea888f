//! The PSNR that a target is held to.

use crate::picture::{Geometry, stored_planes};
use crate::{Picture, Samples};

/// Squared error over any number of frames: of all colour samples, or of Y, U and V apart.
#[derive(Clone, Debug, Default)]
pub(super) struct Distortion {
    /// The error as a share of the peak's square, and the number of samples.
    planes: Vec<(f64, u64)>,
}

impl Distortion {
    pub fn add(&mut self, source: &Picture, rebuilt: &Picture) {
        match (source.samples(), rebuilt.samples()) {
            (Samples::U8(a), Samples::U8(b)) => self.add_samples(&source.geometry(), a, b),
            (Samples::U16(a), Samples::U16(b)) => self.add_samples(&source.geometry(), a, b),
            _ => unreachable!("a reconstruction has the depth of its source"),
        }
    }

    /// Infinite if there is no error.
    pub fn psnr(&self) -> f64 {
        let psnr = |&(error, samples): &(f64, u64)| -10.0 * libm::log10(error / samples as f64);
        match self.planes.as_slice() {
            // A plane without error would hide the others; it counts as luma does.
            [y, u, v] => {
                let chroma = [u, v].map(|plane| if plane.0 == 0.0 { psnr(y) } else { psnr(plane) });
                (6.0 * psnr(y) + chroma[0] + chroma[1]) / 8.0
            }
            planes => planes.first().map_or(f64::INFINITY, psnr),
        }
    }

    fn add_samples<T: Copy + Into<u32>>(&mut self, geometry: &Geometry, a: &[T], b: &[T]) {
        let format = geometry.format;
        let mut start = 0;
        self.planes.resize(stored_planes(geometry).count(), (0.0, 0));
        for ((row, rows), total) in stored_planes(geometry).zip(&mut self.planes) {
            let (a, b) = (&a[start..][..row * rows], &b[start..][..row * rows]);
            let square = |(&a, &b): (&T, &T)| u64::from(a.into().abs_diff(b.into()).pow(2));
            let (mut error, mut samples): (u64, _) = (a.iter().zip(b).map(square).sum(), a.len());
            if format.has_alpha() {
                // Neither alpha nor the colour under clear pixels counts.
                let (channels, colours) = (format.channels(), format.colour_channels());
                let pixels = a.chunks_exact(channels).zip(b.chunks_exact(channels));
                let visible = pixels.filter(|(a, _)| a[colours].into() > 0);
                samples = (visible.clone().count() * colours).max(1);
                error = visible.flat_map(|(a, b)| a[..colours].iter().zip(b)).map(square).sum();
            }
            let peak = f64::from(format.peak());
            *total = (total.0 + error as f64 / (peak * peak), total.1 + samples as u64);
            start += row * rows;
        }
    }
}
