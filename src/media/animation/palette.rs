//! A palette for many colours: the cluster with the greatest error is halved until there are enough.

use rustc_hash::FxHashMap;

type Colour = [u8; 3];

/// Bayer's matrix. An ordered dither stays put from frame to frame.
const DITHER: [[i16; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];

/// A count of pixels, and the sums of their channels.
#[derive(Clone, Copy, Default)]
struct Bin(f64, [f64; 3]);

impl Bin {
    fn of(bins: &[Self]) -> Self {
        bins.iter()
            .fold(Self::default(), |all, bin| Self(all.0 + bin.0, [0, 1, 2].map(|c| all.1[c] + bin.1[c])))
    }

    fn mean(self) -> [f64; 3] {
        self.1.map(|sum| sum / self.0)
    }
}

/// Some bins, the channel along which they spread most, and their squared error along it.
struct Cluster(Vec<Bin>, usize, f64);

impl Cluster {
    fn new(bins: Vec<Bin>) -> Self {
        let mean = Bin::of(&bins).mean();
        let errors =
            [0, 1, 2].map(|c| bins.iter().map(|bin| bin.0 * (bin.mean()[c] - mean[c]).powi(2)).sum::<f64>());
        let widest = (0..3).fold(0, |best, c| if errors[c] > errors[best] { c } else { best });
        Self(bins, widest, errors[widest])
    }
}

pub(super) struct Palette {
    pub colours: Vec<Colour>,
    /// By the high bits of a colour.
    nearest: FxHashMap<Colour, u8>,
}

impl Palette {
    /// Of up to so many colours, for one pixel or more.
    pub fn fit(pixels: impl Iterator<Item = Colour>, most: usize) -> Self {
        let mut bins: FxHashMap<Colour, Bin> = FxHashMap::default();
        for pixel in pixels {
            let bin = bins.entry(pixel.map(|level| level >> 2)).or_default();
            *bin = Bin::of(&[*bin, Bin(1.0, pixel.map(f64::from))]);
        }
        let mut clusters = vec![Cluster::new(bins.into_values().collect())];
        while clusters.len() < most {
            let worst = (0..clusters.len())
                .fold(0, |worst, at| if clusters[at].2 > clusters[worst].2 { at } else { worst });
            let Cluster(ref bins, channel, _) = clusters[worst];
            let middle = Bin::of(bins).mean()[channel];
            let (low, high): (Vec<Bin>, Vec<Bin>) =
                bins.iter().partition(|bin| bin.mean()[channel] <= middle);
            if low.is_empty() || high.is_empty() {
                break;
            }
            clusters[worst] = Cluster::new(low);
            clusters.push(Cluster::new(high));
        }
        let colours = clusters
            .iter()
            .map(|cluster| Bin::of(&cluster.0).mean().map(|level| level.round() as u8))
            .collect();
        Self { colours, nearest: FxHashMap::default() }
    }

    /// The colour to show for a pixel at this place.
    pub fn dithered(&mut self, pixel: Colour, (x, y): (usize, usize)) -> Colour {
        let cell =
            pixel.map(|level| (i16::from(level) + (DITHER[y % 4][x % 4] - 7) / 2).clamp(0, 255) as u8 | 3);
        let distance = |colour: &Colour| {
            (0..3).map(|c| (2 * i32::from(colour[c]) + 3 - 2 * i32::from(cell[c])).pow(2)).sum::<i32>()
        };
        let search =
            || (0..self.colours.len()).min_by_key(|&index| distance(&self.colours[index])).unwrap_or(0) as u8;
        self.colours[usize::from(*self.nearest.entry(cell).or_insert_with(search))]
    }
}
