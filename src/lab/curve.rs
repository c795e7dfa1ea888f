//! Rate-distortion curves, and the Bjøntegaard differences between two of them.
//!
//! Each curve is a monotone cubic (PCHIP) through its points, with rate on a logarithmic scale.
//! BD-rate is the mean gap in rate over the qualities that both reach; BD-quality is the reverse.

use crate::order::sort_by;
use std::ops::RangeInclusive;

/// Quality against rate, both rising.
///
/// ```
/// use orthocodec::lab::Curve;
///
/// let anchor = Curve::new([(0.5, 30.0), (1.0, 34.0), (2.0, 39.0)]);
/// let smaller = Curve::new([(0.45, 30.0), (0.9, 34.0), (1.8, 39.0)]);
/// assert!((smaller.bd_rate(&anchor).unwrap() + 10.0).abs() < 1e-9);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    log_rates: Vec<f64>,
    qualities: Vec<f64>,
    dropped: usize,
}

impl Curve {
    /// From `(rate, quality)` in any order. Points that are not finite are left out, and so are
    /// those that a point of no higher rate equals or beats.
    pub fn new(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let logarithmic = points.into_iter().map(|(rate, quality)| (libm::log(rate), quality));
        let mut points: Vec<_> =
            logarithmic.filter(|(rate, quality)| rate.is_finite() && quality.is_finite()).collect();
        let finite = points.len();
        sort_by(&mut points, |a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)));
        points.dedup_by(|next, kept| next.1 <= kept.1);
        let dropped = finite - points.len();
        let (log_rates, qualities) = points.into_iter().unzip();
        Self { log_rates, qualities, dropped }
    }

    /// The number of finite points that were left out as not monotonic.
    pub fn dropped(&self) -> usize {
        self.dropped
    }

    /// The qualities that both curves reach, if there are any.
    pub fn shared_range(&self, other: &Self) -> Option<RangeInclusive<f64>> {
        overlap(&self.qualities, &other.qualities)
    }

    /// The mean difference in rate at equal quality, in percent. Negative is smaller than `anchor`.
    pub fn bd_rate(&self, anchor: &Self) -> Option<f64> {
        let range = self.shared_range(anchor)?;
        Some(100.0 * libm::expm1(self.rate_spline().mean(&range) - anchor.rate_spline().mean(&range)))
    }

    /// The mean difference in quality at equal rate. Positive is better than `anchor`.
    pub fn bd_quality(&self, anchor: &Self) -> Option<f64> {
        let range = overlap(&self.log_rates, &anchor.log_rates)?;
        Some(self.quality_spline().mean(&range) - anchor.quality_spline().mean(&range))
    }

    /// The quality at a rate between the first and last points.
    pub fn quality_at(&self, rate: f64) -> Option<f64> {
        self.quality_spline().at(libm::log(rate))
    }

    /// The rate at a quality between the first and last points.
    pub fn rate_at(&self, quality: f64) -> Option<f64> {
        self.rate_spline().at(quality).map(libm::exp)
    }

    fn rate_spline(&self) -> Spline<'_> {
        Spline { x: &self.qualities, y: &self.log_rates }
    }

    fn quality_spline(&self) -> Spline<'_> {
        Spline { x: &self.log_rates, y: &self.qualities }
    }
}

fn overlap(a: &[f64], b: &[f64]) -> Option<RangeInclusive<f64>> {
    let (low, high) = (a.first()?.max(*b.first()?), a.last()?.min(*b.last()?));
    (low < high).then_some(low..=high)
}

/// PCHIP through points that rise strictly in both `x` and `y`.
struct Spline<'a> {
    x: &'a [f64],
    y: &'a [f64],
}

impl Spline<'_> {
    fn at(&self, x: f64) -> Option<f64> {
        let piece = self.x.array_windows().position(|&[from, to]| (from..=to).contains(&x))?;
        Some(self.cubic(piece, x))
    }

    /// Simpson's rule is exact on each cubic piece.
    fn mean(&self, range: &RangeInclusive<f64>) -> f64 {
        let area = |piece: usize| {
            let [from, to] = [piece, piece + 1].map(|at| self.x[at].clamp(*range.start(), *range.end()));
            let heights =
                self.cubic(piece, from) + 4.0 * self.cubic(piece, from.midpoint(to)) + self.cubic(piece, to);
            (to - from) * heights / 6.0
        };
        (0..self.x.len() - 1).map(area).sum::<f64>() / (range.end() - range.start())
    }

    fn cubic(&self, piece: usize, x: f64) -> f64 {
        let (width, secant) = self.piece(piece);
        let (start, end, t) = (self.slope(piece), self.slope(piece + 1), (x - self.x[piece]) / width);
        self.y[piece]
            + width * t * (start + t * (3.0 * secant - 2.0 * start - end + t * (start + end - 2.0 * secant)))
    }

    /// A weighted harmonic mean of the secants; at the ends, a three-point estimate kept from falling.
    fn slope(&self, point: usize) -> f64 {
        let last = self.x.len() - 1;
        let one_sided = |(near, secant): (f64, f64), (far, next): (f64, f64)| {
            (((2.0 * near + far) * secant - near * next) / (near + far)).max(0.0)
        };
        match point {
            _ if last == 1 => self.piece(0).1,
            0 => one_sided(self.piece(0), self.piece(1)),
            _ if point == last => one_sided(self.piece(last - 1), self.piece(last - 2)),
            _ => {
                let ((before, left), (after, right)) = (self.piece(point - 1), self.piece(point));
                3.0 * (before + after) / ((2.0 * after + before) / left + (after + 2.0 * before) / right)
            }
        }
    }

    /// The width of a piece and the slope of its secant.
    fn piece(&self, piece: usize) -> (f64, f64) {
        let width = self.x[piece + 1] - self.x[piece];
        (width, (self.y[piece + 1] - self.y[piece]) / width)
    }
}
