//! Reshaping: a curve from the samples that are coded to those that are shown, as VVC's luma mapping is. Outliers are
//! samples that lie beyond its ends, and are listed as they are.

use std::ops::Range;

use super::chunk::{take_varint, write_varint};
use crate::entropy::fields::{FieldReader, FieldWriter};
use crate::error::damaged;
use crate::picture::{BandMut, BandSamples};
use crate::{Error, Result};

pub(crate) const MOST_KNOTS: usize = 33;

/// Straight lines between knots that are evenly spaced over the coded samples from 0 to `top`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reshaping {
    top: u16,
    count: usize,
    knots: [u16; MOST_KNOTS],
}

impl Reshaping {
    /// `top` is not 0, and there are two knots or more, which do not fall.
    pub fn new(top: u16, knots: &[u16]) -> Self {
        Self { top, count: knots.len(), knots: std::array::from_fn(|at| knots.get(at).copied().unwrap_or(0)) }
    }

    /// The least and the greatest sample that it gives.
    pub fn ends(&self) -> [u16; 2] {
        [self.knots[0], self.knots[self.count - 1]]
    }

    /// If it is one line that rises, the coded samples for each that is shown.
    pub fn inverse_slope(&self) -> Option<f32> {
        let [low, high] = self.ends();
        (self.count == 2 && low < high).then(|| f32::from(self.top) / f32::from(high - low))
    }

    /// The sample that is shown for each coded one up to `top`. Any above that is shown as `top` is.
    pub fn table(&self) -> Vec<u16> {
        let top = u64::from(self.top);
        let shown = |coded: u64| {
            let place = coded * (self.count as u64 - 1);
            let [below, above] =
                [0, 1].map(|up| u64::from(self.knots[((place / top) as usize + up).min(self.count - 1)]));
            (below + ((above - below) * (place % top) + top / 2) / top) as u16
        };
        (0..=top).map(shown).collect()
    }

    pub(super) fn write(&self, fields: &mut FieldWriter) {
        fields.number(self.top.into());
        fields.bits(self.count - 2, 5);
        self.knots[..self.count].iter().for_each(|&knot| fields.bits(knot.into(), 16));
    }

    pub(super) fn read(fields: &mut FieldReader) -> Result<Self> {
        let (top, count) = (u16::try_from(fields.number()?), fields.bits(5)? + 2);
        let knots = (0..count).map(|_| Ok(fields.bits(16)? as u16)).collect::<Result<Vec<_>>>()?;
        match top {
            Ok(top @ 1..) if knots.is_sorted() => Ok(Self::new(top, &knots)),
            _ => Err(Error::format("the header has an invalid curve of samples")),
        }
    }
}

/// Runs of equal samples, by their places in a grey or RGB picture's array.
#[derive(Default)]
pub(crate) struct Outliers(pub Vec<(Range<usize>, u16)>);

impl Outliers {
    pub fn write(&self) -> Vec<u8> {
        let (mut bytes, mut end) = (Vec::new(), 0);
        for (run, sample) in &self.0 {
            for number in [run.start - end, run.len() - 1, usize::from(*sample)] {
                write_varint(&mut bytes, number as u64);
            }
            end = run.end;
        }
        bytes
    }

    /// For a picture of so many samples, of at most `peak`.
    pub fn read(mut bytes: &[u8], samples: usize, peak: u16) -> Result<Self> {
        let (mut runs, mut end) = (Vec::new(), 0);
        while !bytes.is_empty() {
            let [gap, more, sample] = [(); 3].map(|()| take_varint(&mut bytes));
            let (start, sample) = (gap?.saturating_add(end), sample?);
            end = start.saturating_add(more? + 1);
            if end > samples as u64 || sample > peak.into() {
                return Err(damaged("an outlier is out of range"));
            }
            runs.push((start as usize..end as usize, sample as u16));
        }
        Ok(Self(runs))
    }
}

/// Turns a band's coded samples into those that are shown. Alpha is to be filled in afterwards.
pub(crate) fn restore(table: &[u16], outliers: &Outliers, band: &mut BandMut) {
    fn any<T: Copy + Into<usize>>(
        (table, Outliers(runs)): (&[u16], &Outliers),
        first: usize,
        samples: &mut [T],
        narrow: impl Fn(u16) -> T,
    ) {
        samples
            .iter_mut()
            .for_each(|sample| *sample = narrow(table[(table.len() - 1).min((*sample).into())]));
        let end = first + samples.len();
        for (run, sample) in runs[runs.partition_point(|(run, _)| run.end <= first)..]
            .iter()
            .take_while(|(run, _)| run.start < end)
        {
            samples[run.start.max(first) - first..run.end.min(end) - first].fill(narrow(*sample));
        }
    }
    let (parts, first) = ((table, outliers), |length: usize| band.top * (length / band.rows));
    match &mut band.samples {
        BandSamples::U8(arrays) => {
            arrays.iter_mut().for_each(|array| any(parts, first(array.len()), array, |word| word as u8))
        }
        BandSamples::U16(arrays) => {
            arrays.iter_mut().for_each(|array| any(parts, first(array.len()), array, |word| word))
        }
    }
}
