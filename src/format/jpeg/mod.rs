//! The tool `jpeg`: a JPEG file that comes back byte for byte.
//!
//! An [`Image`] is such a file taken apart: its coefficients, which `model` codes, and everything else, which `payload` keeps.

mod blocks;
mod huffman;
mod image;
mod mcu_row;
pub(crate) mod model;
mod outline;
pub(crate) mod payload;
mod quirks;
mod read_scan;
mod write_scan;

pub(crate) use blocks::{Block, PackedRow};
pub(crate) use image::Image;
pub(crate) use model::Strength;
pub(crate) use outline::{Frame, ZIGZAG};

use crate::Result;
use crate::entropy::fields::{FieldReader, FieldWriter};

/// What a header says of its JPEG file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct KeptJpeg {
    /// Without one, the payload is the file as it is, and there is no picture.
    pub strength: Option<Strength>,
    /// The turn that makes its picture upright, by EXIF's number.
    pub orientation: u8,
    /// Whether its colours depend on a CMYK profile, which the picture does without.
    pub has_ink_profile: bool,
}

impl KeptJpeg {
    pub const STORED: Self = Self { strength: None, orientation: 1, has_ink_profile: false };

    pub(super) fn write(self, fields: &mut FieldWriter) {
        fields.bits(self.strength.map_or(0, |strength| 1 + strength as usize), 2);
        fields.bits(usize::from(self.orientation) - 1, 3);
        fields.flag(self.has_ink_profile);
    }

    pub(super) fn read(fields: &mut FieldReader) -> Result<Self> {
        let strength =
            [None, Some(Strength::Fast), Some(Strength::Normal), Some(Strength::Best)][fields.bits(2)?];
        Ok(Self { strength, orientation: fields.bits(3)? as u8 + 1, has_ink_profile: fields.flag()? })
    }
}
