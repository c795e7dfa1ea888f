//! The tests that rebuild a picture from its lowest coefficients, unquantised. They make no files, and so have no rate.

use super::channel::Channel;
use crate::{Picture, Result, Samples};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Truncation {
    /// So many coefficients of each block.
    Zonal,
    /// So many each way of the whole picture.
    Moments,
}

impl Truncation {
    pub const ALL: [Self; 2] = [Self::Zonal, Self::Moments];

    /// What the number of coefficients is called in the CSV and the JSON.
    pub fn column(self) -> &'static str {
        match self {
            Self::Zonal => "keep",
            Self::Moments => "order",
        }
    }
}

/// Rebuilds one channel's samples in place.
pub(super) type Rebuild<'a> = &'a dyn Fn(&mut [u16], &Channel) -> Result<()>;

/// The picture with each colour channel rebuilt.
pub(super) fn truncate(picture: &Picture, rebuild: Rebuild) -> Result<Picture> {
    let (format, mut samples, mut plane) = (picture.format(), picture.samples().clone(), Vec::new());
    for index in 0..format.colour_channels() {
        let channel = Channel::of(picture, index, format.peak());
        channel.read(0..channel.height, &mut plane);
        rebuild(&mut plane, &channel)?;
        for (at, &sample) in (channel.start..).step_by(channel.stride).zip(&plane) {
            match &mut samples {
                Samples::U8(bytes) => bytes[at] = sample as u8,
                Samples::U16(words) => words[at] = sample,
            }
        }
    }
    Picture::new(picture.width(), picture.height(), format, samples)
}
