//! A [`Reshaping`] the other way round: from a picture's samples to those that are coded.

use std::ops::Range;

use crate::dsp::colour::rgba::nearest_word;
use crate::dsp::cpu::{Cpu, on_cpu};
use crate::format::Toolset;
use crate::format::reshaping::{Outliers, Reshaping, restore};
use crate::{Picture, Samples};

/// So many pixels are looked over for outliers at once. Most such pieces have none.
const PIECE: usize = 256;

pub(super) struct Reshaper {
    reshaping: Reshaping,
    inverse: Inverse,
    /// The samples that are no outliers.
    kept: [u16; 2],
}

/// For each sample, the coded one that comes nearest to it.
enum Inverse {
    /// With its ends and its slope. It runs in SIMD, and takes no time to make.
    Line([u16; 2], f32),
    Table(Vec<u16>),
}

impl Inverse {
    fn new(reshaping: &Reshaping, peak: u16) -> Self {
        if let Some(slope) = reshaping.inverse_slope() {
            return Self::Line(reshaping.ends(), slope);
        }
        let (shown, mut below, mut up_to) = (reshaping.table(), 0, 0);
        let nearest = |sample: u16| {
            below += shown[below..].iter().take_while(|&&shown| shown < sample).count();
            up_to += shown[up_to..].iter().take_while(|&&shown| shown <= sample).count();
            let [before, after] = [below.saturating_sub(1), below.min(shown.len() - 1)];
            if below < up_to {
                below.midpoint(up_to - 1) as u16
            } else if shown[before].abs_diff(sample) <= shown[after].abs_diff(sample) {
                before as u16
            } else {
                after as u16
            }
        };
        Self::Table((0..=peak).map(nearest).collect())
    }

    #[inline(always)]
    fn append(&self, samples: &[u16], coded: &mut Vec<u16>) {
        let start = coded.len();
        coded.extend_from_slice(samples);
        match *self {
            Self::Line([low, high], slope) => {
                for sample in &mut coded[start..] {
                    *sample = nearest_word(f32::from((*sample).max(low).min(high) - low) * slope);
                }
            }
            Self::Table(ref table) => {
                coded[start..].iter_mut().for_each(|sample| *sample = table[usize::from(*sample)])
            }
        }
    }
}

impl Reshaper {
    pub fn of(tools: &Toolset, peak: u16) -> Option<Self> {
        tools.reshaping.map(|reshaping| Self::new(&reshaping, tools.outliers, peak))
    }

    pub fn new(reshaping: &Reshaping, has_outliers: bool, peak: u16) -> Self {
        let kept = if has_outliers { reshaping.ends() } else { [0, peak] };
        Self { reshaping: *reshaping, inverse: Inverse::new(reshaping, peak), kept }
    }

    /// The picture to code, and its outliers. In their places stands the sample on the left, which costs least.
    pub fn forward(&self, picture: &Picture) -> (Picture, Outliers) {
        let (Samples::U16(samples), format) = (picture.samples(), picture.format()) else {
            unreachable!("only deep samples are reshaped")
        };
        let (channels, [low, high]) = (format.channels(), self.kept);
        let (mut coded, mut runs) = (Vec::with_capacity(samples.len()), Vec::<(Range<usize>, u16)>::new());
        for piece in samples.chunks(PIECE * channels) {
            let (first, mut is_plain) = (coded.len(), !format.has_alpha());
            on_cpu!(Cpu::current(), {
                self.inverse.append(piece, &mut coded);
                is_plain &=
                    piece.iter().fold(0, |most, sample| sample.wrapping_sub(low).max(most)) <= high - low;
            });
            if is_plain {
                continue;
            }
            for ((at, &sample), channel) in (first..).zip(piece).zip((0..channels).cycle()) {
                let is_alpha = channel == format.colour_channels();
                if !is_alpha && (low..=high).contains(&sample) {
                    continue;
                }
                coded[at] =
                    if is_alpha { sample } else { at.checked_sub(channels).map_or(0, |left| coded[left]) };
                match runs.last_mut() {
                    Some((run, own)) if run.end == at && (is_alpha || *own == sample) => run.end += 1,
                    _ if is_alpha => {}
                    _ => runs.push((at..at + 1, sample)),
                }
            }
        }
        (picture.with_samples(Samples::U16(coded)), Outliers(runs))
    }

    /// As the decoder does. Alpha is lost.
    pub fn restore(&self, coded: &mut Picture, outliers: &Outliers) {
        let height = coded.height();
        restore(&self.reshaping.table(), outliers, &mut coded.bands_mut(height)[0]);
    }
}
