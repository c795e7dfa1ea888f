//! Statistics from a sample of a picture: whether it is screen content, such as a screenshot or a chart, and about
//! how small it would be without loss.

use bitvec::BitArr;

use crate::picture::Geometry;
use crate::{Picture, Samples};

/// The side of a tile that is looked at.
const TILE: usize = 8;
/// About how many rows of tiles are looked at, and how many tiles in each.
const ROWS: usize = 16;
const COLUMNS: usize = 64;
/// A sharp edge is a step of at least this, in 8-bit units.
const SHARP: u32 = 24;

/// What the tiles so far were like.
#[derive(Default)]
pub(super) struct ContentStats {
    tiles: usize,
    /// Those that are flat all over.
    blank: usize,
    /// Those with a sharp edge.
    sharp: usize,
    /// Those that are in part quite flat, with sharp edges both across and down.
    drawn: usize,
    /// Those with no flat part.
    filmed: usize,
    /// The pixels that were predicted, and about the bits that they left.
    pixels: usize,
    bits: usize,
    /// A bit for each hash of their colours.
    colours: BitArr!(for 1024, in u32),
}

impl ContentStats {
    pub fn at(picture: &Picture) -> Self {
        let (format, mut content_stats) = (picture.format(), Self::default());
        // Of planar YUV, only the luma.
        let channels = if format.layout().is_yuv() { 1 } else { format.channels() };
        let row = picture.width() * channels;
        for top in Self::tops(picture.height()) {
            let span = top * row..(top + TILE) * row;
            match picture.samples() {
                Samples::U8(samples) => content_stats.add(&samples[span], channels, 8),
                Samples::U16(samples) => content_stats.add(&samples[span], channels, format.depth()),
            }
        }
        content_stats
    }

    /// The first row of each row of tiles. Their spacing is odd, so as not to keep step with lines of text.
    fn tops(height: usize) -> impl Iterator<Item = usize> {
        (0..(height + 1).saturating_sub(TILE)).step_by((height / ROWS).max(TILE) | 1)
    }

    /// Takes in [`TILE`] rows of pixels. Alpha is passed over.
    fn add<T: Copy + Into<i32>>(&mut self, rows: &[T], channels: usize, depth: u8) {
        let (width, colours) = (rows.len() / TILE / channels, if channels < 3 { 1 } else { 3 });
        for left in (0..(width + 1).saturating_sub(TILE)).step_by((width / COLUMNS).max(TILE)) {
            let at =
                |x: usize, y: usize, channel: usize| rows[(y * width + left + x) * channels + channel].into();
            let (mut flat, mut across, mut down) = (0u64, 0, 0);
            for (x, y) in (1..TILE).flat_map(|y| (1..TILE).map(move |x| (x, y))) {
                let [own, west, north] = [(x, y), (x - 1, y), (x, y - 1)].map(|(x, y)| at(x, y, colours / 2));
                flat |= u64::from(own == west && own == north) << (y * TILE + x);
                (across, down) = (across.max(own.abs_diff(west)), down.max(own.abs_diff(north)));
            }
            (self.tiles, self.blank) = (self.tiles + 1, self.blank + usize::from(across.max(down) == 0));
            self.sharp += usize::from(across.max(down) >= SHARP << (depth - 8));
            // Dither and repeated pixels are flat here and there, but not over 3 x 3.
            let is_flat = flat.count_ones() >= 12 && flat & flat >> 1 & (flat & flat >> 1) >> TILE != 0;
            self.filmed += usize::from(!is_flat);
            self.drawn += usize::from(is_flat && across.min(down) >= SHARP << (depth - 8));
            for i in 1..TILE {
                let errors = (0..colours)
                    .map(|channel| 2 * at(i, i, channel) - at(i - 1, i, channel) - at(i, i - 1, channel));
                let mut before = 0;
                for error in errors {
                    let size = error.unsigned_abs().min(error.abs_diff(before));
                    (self.bits, before) = (self.bits + (2 * size + 1).ilog2() as usize, error);
                }
                let colour = (0..colours)
                    .fold(0u32, |hash, channel| (hash ^ at(i, i, channel) as u32).wrapping_mul(0x9e37_79b1));
                self.colours.set(colour as usize >> 22, true);
                self.pixels += 1;
            }
        }
    }

    /// Whether IBC and palettes are worth their time. In CID22, at least a sixth of a graphic's sharp tiles are
    /// `drawn`, and as a rule under a twelfth of a photograph's. On a page that is mostly blank, the sample may
    /// miss the text. Error diffusion among many colours has flat spots too, but nothing to copy.
    pub fn is_screen_content(&self) -> bool {
        self.is_drawn() && !(self.is_dithered() && self.colours.count_ones() > 32)
            || 2 * self.blank > self.tiles
    }

    /// The same, but not for a photograph or a film within wide borders.
    pub fn is_drawn(&self) -> bool {
        12 * self.drawn > self.sharp + 12 || 2 * self.blank > self.tiles && 8 * self.filmed < self.tiles
    }

    /// Whether it is rough but has few colours, as a dithered one is. Its lossless file is then often the smaller.
    pub fn is_dithered(&self) -> bool {
        self.colours.count_ones() <= 256
            && self.bits > self.pixels * self.colours.count_ones().max(1).ilog2() as usize
    }

    /// Whether the picture may well take fewer than so many bytes without loss: half of the guess would.
    pub fn may_be_within(&self, bytes: usize, geometry: &Geometry) -> bool {
        if self.pixels == 0 {
            return geometry.pixels() < 4096;
        }
        let mut bits = self.bits as f64 / self.pixels as f64;
        // A dithered picture is rough, but has only a few colours to name.
        if let few @ ..=256 = self.colours.count_ones() {
            bits = bits.min(0.6 * f64::from(few.max(1).ilog2()));
        }
        16.0 * bytes as f64 >= bits * geometry.pixels() as f64
    }
}

/// How many pixels are unlike both the one to their left and the one above. The lossless coders' time goes to those.
pub(super) fn rough_pixels(picture: &Picture) -> usize {
    fn count<T: Copy + Eq>(samples: &[T], channels: usize, (width, height): (usize, usize)) -> usize {
        let rows = samples.chunks_exact(width * channels).take(height);
        let in_row = |(above, row): (&[T], &[T])| {
            let sides = row[channels..].iter().zip(row).zip(&above[channels..]);
            sides.map(|((own, west), north)| u32::from((own != west) & (own != north))).sum::<u32>() as usize
        };
        rows.clone().zip(rows.skip(1)).map(in_row).sum()
    }
    let (format, size) = (picture.format(), (picture.width(), picture.height()));
    let (channels, colours) =
        if format.layout().is_yuv() { (1, 1) } else { (format.channels(), format.colour_channels()) };
    match picture.samples() {
        Samples::U8(samples) => count(samples, channels, size) / colours,
        Samples::U16(samples) => count(samples, channels, size) / colours,
    }
}
