//! Pictures as a canvas takes them.

use orthocodec::{ColourTags, Metadata, OutputStage, Picture, PixelFormat, Samples, media};
use wasm_bindgen::prelude::*;

/// Its primaries in H.273.
pub const DISPLAY_P3: u8 = 12;

/// What colours are converted to.
#[wasm_bindgen]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Colours {
    AsStored,
    Srgb,
    /// Only for a picture with a wider gamut than sRGB's.
    DisplayP3,
}

impl Colours {
    /// Whether the output stage cannot convert them, and leaves that to [`finish`](Self::finish).
    pub fn need_tables(self, metadata: &Metadata) -> bool {
        self != Self::AsStored && media::has_table_profile(metadata)
    }

    /// It goes on to RGBA in these colours, for a picture with that metadata.
    pub fn stage(self, stage: OutputStage, metadata: &Metadata) -> OutputStage {
        let stage = stage.format(PixelFormat::RGBA8);
        match self {
            Self::Srgb if !self.need_tables(metadata) => stage.srgb(),
            Self::DisplayP3 if !self.need_tables(metadata) => stage.srgb_or_display_p3(),
            _ => stage,
        }
    }

    /// By the metadata that the stage gives.
    pub fn is_display_p3(self, metadata: &Metadata) -> bool {
        self == Self::DisplayP3 && ColourTags::of(metadata).primaries == DISPLAY_P3
    }

    /// The samples of what the stage gave. As browsers do, it passes over a profile that cannot be used.
    pub fn finish(self, mut picture: Picture) -> Vec<u8> {
        if cfg!(feature = "extra") && self.need_tables(picture.metadata()) {
            picture = media::to_srgb(picture.clone()).unwrap_or(picture);
        }
        match picture.into_samples() {
            Samples::U8(rgba) => rgba,
            _ => unreachable!("the stage gives bytes"),
        }
    }
}
