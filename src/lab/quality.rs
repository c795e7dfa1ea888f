//! How far a picture or video is from its original.

use std::fmt;

use super::channel::Channel;
use super::metric::Metric;
use super::pyramid::{self, SMALLEST_MULTISCALE};
use crate::dsp::ssim::WINDOW;
use crate::dsp::ssimulacra2;
use crate::tasks::cancel;
use crate::{Error, Layout, Picture, Result, media, tasks};

/// What an exact plane counts for in `(6 Y + U + V) / 8`, unless all three are exact.
const EXACT_PLANE_PSNR: f64 = 100.0;

/// Frames wait to be scored side by side, one to a thread, until they have this many pixels.
const MOST_WAITING_PIXELS: usize = 1 << 23;

/// The measures of one comparison. It displays as a table.
///
/// For grey and RGB, PSNR pools the error of all colour samples, and SSIM and MS-SSIM are means
/// over the channels. For YUV, PSNR is `(6 Y + U + V) / 8` of the planes' own, and those two
/// are of Y. SSIMULACRA 2 is of the colours as they are shown, taken as sRGB. Alpha is not measured,
/// nor the colour under clear pixels.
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
    /// Up to 100; for a video, the mean of its frames. `None` when the short side is under 8, or if
    /// [`measure`](Self::measure) was not asked for it.
    pub ssimulacra2: Option<f64>,
}

impl Quality {
    /// Compares two pictures of one size. Grey may stand against RGB, and 8 bits against 16.
    pub fn between(a: &Picture, b: &Picture) -> Result<Self> {
        Self::measure(a, b, Metric::default())
    }

    /// As [`between`](Self::between), and with `metric` even if it is a slow one.
    ///
    /// ```
    /// use orthocodec::lab::{Metric, Quality};
    /// # use orthocodec::{Picture, PixelFormat, Samples};
    /// # let original = Picture::new(16, 16, PixelFormat::GREY8, Samples::U8((0..=255).collect()))?;
    ///
    /// let quality = Quality::measure(&original, &original, Metric::Ssimulacra2)?;
    /// assert_eq!(quality.ssimulacra2, Some(100.0));
    /// # Ok::<(), orthocodec::Error>(())
    /// ```
    pub fn measure(original: &Picture, other: &Picture, metric: Metric) -> Result<Self> {
        let mut totals = Totals::default();
        totals.add(original, other)?;
        let ssimulacra2 = if metric.is_slow() { score(original, other)? } else { None };
        Ok(Self { ssimulacra2, ..totals.quality() })
    }

    /// The PSNR that [`between`](Self::between) gives, in a small share of its time.
    pub fn psnr_between(a: &Picture, b: &Picture) -> Result<f64> {
        let mut totals = Totals { is_psnr_only: true, ..Totals::default() };
        totals.add(a, b)?;
        Ok(totals.quality().psnr)
    }

    /// Compares two videos of one length, frame by frame. Errors are pooled over the frames.
    pub fn between_videos(
        a: impl IntoIterator<Item = Result<Picture>>,
        b: impl IntoIterator<Item = Result<Picture>>,
    ) -> Result<Self> {
        Self::measure_videos(a, b, Metric::default())
    }

    /// As [`between_videos`](Self::between_videos), and with `metric` even if it is a slow one.
    pub fn measure_videos(
        original: impl IntoIterator<Item = Result<Picture>>,
        other: impl IntoIterator<Item = Result<Picture>>,
        metric: Metric,
    ) -> Result<Self> {
        Self::of_frames(&mut original.into_iter(), &mut other.into_iter(), metric)
    }

    fn of_frames(a: Frames, b: Frames, metric: Metric) -> Result<Self> {
        let (mut totals, mut scores) = (Totals::default(), Scores::default());
        loop {
            cancel::check()?;
            let shorter = match (a.next().transpose()?, b.next().transpose()?) {
                (Some(a), Some(b)) => {
                    totals.add(&a, &b)?;
                    if metric.is_slow() {
                        scores.add(a, b)?;
                    }
                    continue;
                }
                (None, None) if totals.frames > 0 => {
                    return Ok(Self { ssimulacra2: scores.mean()?, ..totals.quality() });
                }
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

type Frames<'a> = &'a mut dyn Iterator<Item = Result<Picture>>;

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
            [("SSIM", self.ssim, WINDOW), ("MS-SSIM", self.ms_ssim, SMALLEST_MULTISCALE)]
        {
            match value {
                Some(value) => writeln!(f, "{name:8} {value:<11.6} {channels}")?,
                None => writeln!(f, "{name:8} n/a         needs {least} pixels each way")?,
            }
        }
        self.ssimulacra2.map_or(Ok(()), |score| writeln!(f, "SSIMULACRA 2  {score:<6.2} 100 is identical"))
    }
}

/// SSIMULACRA 2. The original's colour tags say what both look like.
fn score(original: &Picture, other: &Picture) -> Result<Option<f64>> {
    if !original.format().layout().is_yuv() {
        return Ok(ssimulacra2::score(original, other));
    }
    let other = other.clone().with_metadata(original.metadata().clone());
    Ok(ssimulacra2::score(&*media::to_rgb(original)?, &*media::to_rgb(&other)?))
}

/// The SSIMULACRA 2 of a video's frames.
#[derive(Default)]
struct Scores {
    waiting: Vec<(Picture, Picture)>,
    done: Mean,
}

impl Scores {
    fn add(&mut self, original: Picture, other: Picture) -> Result<()> {
        let most = MOST_WAITING_PIXELS / (original.width() * original.height());
        self.waiting.push((original, other));
        if self.waiting.len() >= most.min(rayon::current_num_threads()) {
            self.mean()?;
        }
        Ok(())
    }

    fn mean(&mut self) -> Result<Option<f64>> {
        for score in tasks::map(self.waiting.drain(..), |(original, other)| score(&original, &other)) {
            score?.into_iter().for_each(|score| self.done.add(score, 1.0));
        }
        Ok(self.done.get())
    }
}

#[derive(Default)]
struct Totals {
    frames: u64,
    is_yuv: bool,
    is_psnr_only: bool,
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
        let visible = a.without_hidden(b);
        let (a, b, hidden) = visible.as_ref().map_or((a, b, 0), |(a, b, hidden)| (a, b, *hidden));
        self.frames += 1;
        self.is_yuv = a.format().layout().is_yuv();
        let peak = a.format().peak().max(b.format().peak());
        for index in 0..a.format().colour_channels().max(b.format().colour_channels()) {
            let (a, b) = (Channel::of(a, index, peak), Channel::of(b, index, peak));
            let found = pyramid::compare([&a, &b], !self.is_psnr_only && (index == 0 || !self.is_yuv));
            self.errors[index].add(
                found.squared_error as f64 / (f64::from(peak) * f64::from(peak)),
                (a.width * a.height - hidden).max(1) as f64,
            );
            found.ssim.into_iter().for_each(|ssim| self.ssim.add(ssim, 1.0));
            found.ms_ssim.into_iter().for_each(|ssim| self.ms_ssim.add(ssim, 1.0));
        }
        Ok(())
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
            ssimulacra2: None,
        }
    }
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
