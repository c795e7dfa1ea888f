//! The colour under pixels that are wholly clear. Nobody sees it, so it is neither worth bits nor measured.

use std::borrow::Cow;

use super::{Picture, Samples};

/// Up to three colours, and whether they are known.
type Cell = ([u16; 3], bool);

impl Picture {
    /// For each pixel, whether it is clear; `None` if none is.
    pub(crate) fn clear_pixels(&self) -> Option<Vec<bool>> {
        let clear: Vec<bool> = match self.format.has_alpha().then(|| self.alpha().samples)? {
            Samples::U8(alpha) => alpha.iter().map(|&alpha| alpha == 0).collect(),
            Samples::U16(alpha) => alpha.iter().map(|&alpha| alpha == 0).collect(),
        };
        clear.contains(&true).then_some(clear)
    }

    /// The picture with a smooth continuation of what is visible under its clear pixels, which is cheap to code.
    pub(crate) fn with_hidden_smoothed(&self) -> Cow<'_, Self> {
        let Some(clear) = self.clear_pixels() else { return Cow::Borrowed(self) };
        let channels = self.format.channels();
        let colour = |pixel: usize| {
            [0, 1, 2].map(|channel| pixel * channels + channel.min(channels - 2)).map(|at| {
                match &self.samples {
                    Samples::U8(bytes) => bytes[at].into(),
                    Samples::U16(words) => words[at],
                }
            })
        };
        let cell =
            |(pixel, &is_clear): (usize, &bool)| (if is_clear { [0; 3] } else { colour(pixel) }, !is_clear);
        let mut cells: Vec<Cell> = clear.iter().enumerate().map(cell).collect();
        fill(&mut cells, self.width);
        Cow::Owned(self.painted(&clear, |pixel| cells[pixel].0))
    }

    /// Two pictures of one size, both black wherever the first is clear and the second is too or has no alpha,
    /// and the number of such pixels. `None` if there are none.
    pub(crate) fn without_hidden(&self, other: &Self) -> Option<(Self, Self, usize)> {
        if (self.width, self.height) != (other.width, other.height) || other.format.layout().is_yuv() {
            return None;
        }
        let mut hidden = self.clear_pixels()?;
        if other.format.has_alpha() {
            hidden.iter_mut().zip(other.clear_pixels()?).for_each(|(hidden, is_clear)| *hidden &= is_clear);
        }
        let count = hidden.iter().filter(|&&is_hidden| is_hidden).count();
        Some((self.painted(&hidden, |_| [0; 3]), other.painted(&hidden, |_| [0; 3]), count))
    }

    fn painted(&self, chosen: &[bool], colour: impl Fn(usize) -> [u16; 3]) -> Self {
        let mut picture = self.clone();
        for pixel in (0..chosen.len()).filter(|&pixel| chosen[pixel]) {
            let places = (pixel * self.format.channels()..).take(self.format.colour_channels());
            for (at, value) in places.zip(colour(pixel)) {
                match &mut picture.samples {
                    Samples::U8(bytes) => bytes[at] = value as u8,
                    Samples::U16(words) => words[at] = value,
                }
            }
        }
        picture
    }
}

/// Pull-push: the known cells are averaged into a grid of half the size, which is filled likewise, and the
/// unknown ones are interpolated from that.
fn fill(cells: &mut [Cell], width: usize) {
    if cells.len() == 1 || cells.iter().all(|&(_, is_known)| is_known) {
        return;
    }
    let height = cells.len() / width;
    let (columns, rows) = (width.div_ceil(2), height.div_ceil(2));
    let pull = |at: usize| {
        let [xs, ys] = [(at % columns, width), (at / columns, height)]
            .map(|(at, side)| [2 * at, (2 * at + 1).min(side - 1)]);
        mean(
            [(0, 0), (0, 1), (1, 0), (1, 1)]
                .map(|(x, y)| cells[ys[y] * width + xs[x]])
                .map(|(colour, is_known)| (colour, is_known.into())),
        )
    };
    let mut half: Vec<Cell> = (0..columns * rows).map(pull).collect();
    fill(&mut half, columns);
    for (at, (colour, _)) in cells.iter_mut().enumerate().filter(|(_, (_, is_known))| !is_known) {
        let nearest =
            |(at, side): (usize, usize)| [at / 2, (at / 2 + 2 * (at % 2)).saturating_sub(1).min(side - 1)];
        let [xs, ys] = [(at % width, columns), (at / width, rows)].map(nearest);
        (*colour, _) = mean(
            [(0, 0, 9), (0, 1, 3), (1, 0, 3), (1, 1, 1)]
                .map(|(x, y, weight)| (half[ys[y] * columns + xs[x]].0, weight)),
        );
    }
}

fn mean(weighted: [([u16; 3], u32); 4]) -> Cell {
    let total: u32 = weighted.iter().map(|(_, weight)| weight).sum();
    let sum = |channel: usize| {
        weighted.iter().map(|(colour, weight)| u32::from(colour[channel]) * weight).sum::<u32>()
    };
    ([0, 1, 2].map(|channel| ((sum(channel) + total / 2) / total.max(1)) as u16), total > 0)
}
