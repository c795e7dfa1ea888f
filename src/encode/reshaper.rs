//! A [`Reshaping`] the other way round: from a picture's samples to those that are coded.

use crate::Picture;
use crate::format::Toolset;
use crate::format::reshaping::{Outliers, Reshaping, restore};
use crate::picture::BandSamples;

/// So many pixels are looked over for outliers at once. Most such pieces have none.
const PIECE: usize = 256;

pub(super) struct Reshaper {
    shown: Vec<u16>,
    /// For each sample, the coded one that comes nearest to it.
    coded: Vec<u16>,
    /// The samples that are no outliers.
    kept: [u16; 2],
}

impl Reshaper {
    pub fn of(tools: &Toolset, peak: u16) -> Option<Self> {
        tools.reshaping.map(|reshaping| Self::new(&reshaping, tools.outliers, peak))
    }

    pub fn new(reshaping: &Reshaping, has_outliers: bool, peak: u16) -> Self {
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
        let coded = (0..=peak).map(nearest).collect();
        Self { shown, coded, kept: if has_outliers { reshaping.ends() } else { [0, peak] } }
    }

    /// The picture to code, and its outliers. In their places stands the sample on the left, which costs least.
    pub fn forward(&self, picture: &Picture) -> (Picture, Outliers) {
        let (mut coded, mut outliers, format) = (picture.clone(), Outliers::default(), picture.format());
        let (channels, alpha) = (format.channels(), format.has_alpha().then(|| format.channels() - 1));
        let BandSamples::U16(arrays) = coded.bands_mut(picture.height()).swap_remove(0).samples else {
            unreachable!("only deep samples are reshaped")
        };
        for samples in arrays {
            let (runs, mut last) = (&mut outliers.0, [self.coded[usize::from(self.kept[0])]; 4]);
            for (first, piece) in (0..).step_by(PIECE * channels).zip(samples.chunks_mut(PIECE * channels)) {
                let [least, most] = piece
                    .iter()
                    .fold([u16::MAX, 0], |[least, most], &sample| [least.min(sample), most.max(sample)]);
                if alpha.is_none() && least >= self.kept[0] && most <= self.kept[1] && piece.len() >= channels
                {
                    piece.iter_mut().for_each(|sample| *sample = self.coded[usize::from(*sample)]);
                    last[..channels].copy_from_slice(&piece[piece.len() - channels..]);
                    continue;
                }
                for ((at, sample), channel) in (first..).zip(piece).zip((0..channels).cycle()) {
                    if alpha == Some(channel) {
                        runs.last_mut()
                            .into_iter()
                            .filter(|(run, _)| run.end == at)
                            .for_each(|(run, _)| run.end += 1);
                        continue;
                    }
                    if (self.kept[0]..=self.kept[1]).contains(sample) {
                        last[channel] = self.coded[usize::from(*sample)];
                    } else if let Some((run, _)) =
                        runs.last_mut().filter(|(run, own)| run.end == at && own == sample)
                    {
                        run.end += 1;
                    } else {
                        runs.push((at..at + 1, *sample));
                    }
                    *sample = last[channel];
                }
            }
        }
        (coded, outliers)
    }

    /// As the decoder does. Alpha is lost.
    pub fn restore(&self, coded: &mut Picture, outliers: &Outliers) {
        let height = coded.height();
        restore(&self.shown, outliers, &mut coded.bands_mut(height)[0]);
    }
}
