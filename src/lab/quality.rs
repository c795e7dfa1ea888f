//! How far a picture or video is from its original.

use std::fmt;

use super::channel::Channel;
use crate::dsp::cpu::Cpu;
use crate::dsp::ssim::{WINDOW, similarity};
use crate::{Error, Layout, Picture, Result};

/// The exponents of Wang, Simoncelli and Bovik, from the finest scale to the coarsest.
const SCALE_WEIGHTS: [f64; 5] = [0.0448, 0.2856, 0.3001, 0.2363, 0.1333];

/// What an exact plane counts for in `(6 Y + U + V) / 8`, unless all three are exact.
const EXACT_PLANE_PSNR: f64 = 100.0;

/// The measures of one comparison. It displays as a table.
///
/// For grey and RGB, PSNR pools the error of all colour samples, and SSIM and MS-SSIM are means
/// over the channels. For YUV, PSNR is `(6 Y + U + V) / 8` of the planes' own, and the other two
/// are of Y. Alpha is not measured.
///
/// ```
/// use orthocodec::lab::Quality;
/// use orthocodec::{Picture, PixelFormat, Samples};
///
/// let grey = |level| Picture::new(16, 16, PixelFormat::GREY8, Samples::U8(vec![level; 256]));
/// let quality = Quality::between(&grey(100)?, &grey(101)?)?;
/// assert!((quality.psnr - 48.13).abs() < 0.01);
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// In dB; infinite where there is no difference.
    pub psnr: f64,
    /// For YUV, the PSNR of each plane.
    pub plane_psnr: Option<[f64; 3]>,
    /// `None` when the short side is under 11.
    pub ssim: Option<f64>,
    /// `None` when the short side is 160 or less.
    pub ms_ssim: Option<f64>,
}

impl Quality {
    /// Compares two pictures of one size. Grey may stand against RGB, and 8 bits against 16.
    pub fn between(a: &Picture, b: &Picture) -> Result<Self> {
        let mut totals = Totals::default();
        totals.add(a, b)?;
        Ok(totals.quality())
    }

    /// Compares two videos of one length, frame by frame. Errors are pooled over the frames.
    pub fn between_videos(
        a: impl IntoIterator<Item = Result<Picture>>,
        b: impl IntoIterator<Item = Result<Picture>>,
    ) -> Result<Self> {
        let (mut a, mut b) = (a.into_iter(), b.into_iter());
        let mut totals = Totals::default();
        loop {
            let shorter = match (a.next().transpose()?, b.next().transpose()?) {
                (Some(a), Some(b)) => {
                    totals.add(&a, &b)?;
                    continue;
                }
                (None, None) if totals.frames > 0 => return Ok(totals.quality()),
                (None, None) => return Err(Error::format("there are no frames to compare")),
                (None, Some(_)) => "first",
                (Some(_), None) => "second",
            };
            let frames = totals.frames;
            return Err(Error::format(format!(
                "the {shorter} ends after {frames} frames, and the other goes on"
            )));
        }
    }
}

impl fmt::Display for Quality {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (pooling, channels) = match self.plane_psnr {
            Some(_) => ("(6Y+U+V)/8", "Y"),
            None => ("pooled over the colour channels", "mean of the colour channels"),
        };
        writeln!(f, "PSNR     {:<11} {pooling}", format!("{:.4} dB", self.psnr))?;
        for (plane, psnr) in "YUV".chars().zip(self.plane_psnr.into_iter().flatten()) {
            writeln!(f, "PSNR {plane}   {psnr:.4} dB")?;
        }
        for (name, value, least) in
            [("SSIM", self.ssim, WINDOW), ("MS-SSIM", self.ms_ssim, smallest_multiscale())]
        {
            match value {
                Some(value) => writeln!(f, "{name:8} {value:<11.6} {channels}")?,
                None => writeln!(f, "{name:8} n/a         needs {least} pixels each way")?,
            }
        }
        Ok(())
    }
}

#[derive(Default)]
struct Totals {
    frames: u64,
    is_yuv: bool,
    /// For each channel, the squared errors of its samples, as shares of the squared peak.
    errors: [Mean; 3],
    /// These two are over frames and channels.
    ssim: Mean,
    ms_ssim: Mean,
}

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

impl Mean {
    fn add(&mut self, sum: f64, count: f64) {
        self.sum += sum;
        self.count += count;
    }

    fn get(self) -> Option<f64> {
        (self.count > 0.0).then(|| self.sum / self.count)
    }
}

impl Totals {
    fn add(&mut self, a: &Picture, b: &Picture) -> Result<()> {
        check_comparable(a, b)?;
        self.frames += 1;
        self.is_yuv = a.format().layout().is_yuv();
        let peak = a.format().peak().max(b.format().peak());
        for index in 0..a.format().colour_channels().max(b.format().colour_channels()) {
            let (a, b) = (Channel::of(a, index, peak), Channel::of(b, index, peak));
            let square = |(&a, &b): (&u16, &u16)| u64::from(u32::from(a.abs_diff(b)).pow(2));
            let error: u64 = a.samples.iter().zip(&b.samples).map(square).sum();
            self.errors[index]
                .add(error as f64 / (f64::from(peak) * f64::from(peak)), a.samples.len() as f64);
            if index == 0 || !self.is_yuv {
                self.add_similarity(a.centred(), b.centred(), a.width);
            }
        }
        Ok(())
    }

    fn add_similarity(&mut self, mut a: Vec<f32>, mut b: Vec<f32>, mut width: usize) {
        let short_side = width.min(a.len() / width);
        if short_side < WINDOW {
            return;
        }
        let mut found = similarity(Cpu::current(), &a, &b, width);
        self.ssim.add(found.ssim, 1.0);
        if short_side < smallest_multiscale() {
            return;
        }
        let [finer @ .., coarsest] = SCALE_WEIGHTS;
        let mut product = 1.0;
        for weight in finer {
            product *= libm::pow(found.contrast_structure.max(0.0), weight);
            (a, b, width) = (halve(&a, width), halve(&b, width), width.div_ceil(2));
            found = similarity(Cpu::current(), &a, &b, width);
        }
        self.ms_ssim.add(product * libm::pow(found.ssim.max(0.0), coarsest), 1.0);
    }

    fn quality(&self) -> Quality {
        let psnr = |errors: Mean| 10.0 * libm::log10(errors.count / errors.sum);
        let mut all = Mean::default();
        self.errors.iter().for_each(|channel| all.add(channel.sum, channel.count));
        let pooled = psnr(all);
        let plane_psnr = self.is_yuv.then(|| self.errors.map(psnr));
        let weighted = plane_psnr.filter(|_| pooled.is_finite()).map(|planes| {
            let [y, u, v] = planes.map(|psnr| if psnr.is_finite() { psnr } else { EXACT_PLANE_PSNR });
            (6.0 * y + u + v) / 8.0
        });
        Quality {
            psnr: weighted.unwrap_or(pooled),
            plane_psnr,
            ssim: self.ssim.get(),
            ms_ssim: self.ms_ssim.get(),
        }
    }
}

/// The shortest side whose coarsest scale still holds a window.
fn smallest_multiscale() -> usize {
    ((WINDOW - 1) << (SCALE_WEIGHTS.len() - 1)) + 1
}

fn check_comparable(a: &Picture, b: &Picture) -> Result<()> {
    let interleaved = |picture: &Picture| matches!(picture.format().layout(), Layout::Grey | Layout::Rgb);
    let formats_agree = a.format() == b.format() || (interleaved(a) && interleaved(b));
    if (a.width(), a.height()) == (b.width(), b.height()) && formats_agree {
        return Ok(());
    }
    let describe =
        |picture: &Picture| format!("{} x {} in {}", picture.width(), picture.height(), picture.format());
    Err(Error::format(format!("{} cannot be compared with {}", describe(a), describe(b))))
}

/// Means of 2 x 2 samples. An odd last row or column is repeated.
fn halve(plane: &[f32], width: usize) -> Vec<f32> {
    let mut half = Vec::with_capacity(width.div_ceil(2) * (plane.len() / width).div_ceil(2));
    for rows in plane.chunks(2 * width) {
        let ((above, above_last), (below, below_last)) =
            (rows[..width].as_chunks(), rows[rows.len() - width..].as_chunks());
        half.extend(above.iter().zip(below).map(|([a, b], [c, d])| (a + b + (c + d)) / 4.0));
        half.extend(above_last.iter().zip(below_last).map(|(a, c)| (a + c) / 2.0));
    }
    half
}
