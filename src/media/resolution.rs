//! How large the pixels are in print, or at least their shape.

use super::directory::{Directory, field};
use super::tags::RESOLUTION;
use crate::Metadata;

const METRES_PER_INCH: f64 = 0.0254;

/// Stored as the body of PNG's `pHYs`.
#[derive(Clone, Copy)]
pub(super) struct Resolution {
    /// Pixels across and down.
    pub pixels: [u32; 2],
    /// Without a unit, only their ratio counts.
    pub is_per_metre: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Unit {
    None,
    Inch,
    Centimetre,
    Metre,
}

impl Resolution {
    /// `None` if the numbers are invalid, or say only that pixels are square.
    pub fn new(pixels: [f64; 2], unit: Unit) -> Option<Self> {
        let scale = match unit {
            Unit::None if pixels[0] == pixels[1] => return None,
            Unit::None if pixels.iter().any(|count| count.fract() != 0.0) => 1e4,
            Unit::None | Unit::Metre => 1.0,
            Unit::Inch => 1.0 / METRES_PER_INCH,
            Unit::Centimetre => 100.0,
        };
        let pixels = pixels.map(|count| (count * scale).round() as u32);
        let is_valid = pixels.iter().all(|count| (1..1 << 31).contains(count));
        is_valid.then_some(Self { pixels, is_per_metre: !matches!(unit, Unit::None) })
    }

    pub fn of(metadata: &Metadata) -> Option<Self> {
        Self::from_chunk(metadata.get(RESOLUTION)?)
    }

    pub fn from_chunk(body: &[u8]) -> Option<Self> {
        let (&[across, down], &[unit]) = body.as_chunks() else { return None };
        let pixels = [across, down].map(|bytes| u32::from_be_bytes(bytes).into());
        Self::new(pixels, if unit == 1 { Unit::Metre } else { Unit::None })
    }

    /// As TIFF and EXIF have it.
    pub fn from_directory(directory: &Directory) -> Option<Self> {
        let ([across], [down]) =
            (directory.reals(field::X_RESOLUTION)?, directory.reals(field::Y_RESOLUTION)?);
        let unit = match directory.number(field::RESOLUTION_UNIT) {
            None | Some(2) => Unit::Inch,
            Some(3) => Unit::Centimetre,
            Some(_) => Unit::None,
        };
        Self::new([across, down], unit)
    }

    pub fn store(self, metadata: &mut Metadata) {
        let [across, down] = self.pixels.map(u32::to_be_bytes);
        metadata.set(RESOLUTION, [&across[..], &down, &[self.is_per_metre.into()]].concat());
    }

    /// Pixels per inch, if whole numbers give this resolution.
    pub fn whole_per_inch(self) -> Option<[u32; 2]> {
        let rounded = self.per_inch().map(f64::round);
        let is_same = self.is_per_metre && Self::new(rounded, Unit::Inch)?.pixels == self.pixels;
        is_same.then(|| rounded.map(|count| count as u32))
    }

    pub fn per_inch(self) -> [f64; 2] {
        self.pixels.map(|count| f64::from(count) * METRES_PER_INCH)
    }
}
