//! The resolution of an RGB picture's colour.

use super::named;

/// Whether the colour of RGB is coded at full resolution. Grey and YUV keep their own layout.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Chroma {
    /// `444`: a sample for every pixel.
    #[default]
    Full,
    /// `420`: a sample for every 2 x 2 pixels.
    Half,
}

named!(Chroma, "chroma", Full => "444", Half => "420");
