//! Decoding: all that the small module has.

use std::io::Cursor;

use orthocodec::{Decoder, media};
use wasm_bindgen::prelude::*;

use crate::{Result, limits};

/// The frames of a compressed file, in turn. A still picture has one.
#[wasm_bindgen]
pub struct Frames(Decoder<Cursor<Vec<u8>>>);

#[wasm_bindgen]
impl Frames {
    #[wasm_bindgen(constructor)]
    pub fn new(file: Vec<u8>, max_pixels: f64) -> Result<Self> {
        Ok(Self(Decoder::with_limits(Cursor::new(file), &limits(max_pixels))?))
    }

    #[wasm_bindgen(getter)]
    pub fn width(&self) -> usize {
        self.0.description().width
    }

    #[wasm_bindgen(getter)]
    pub fn height(&self) -> usize {
        self.0.description().height
    }

    /// Frames per second: 0 if that is unknown, and none for a still picture.
    #[wasm_bindgen(getter, js_name = frameRate)]
    pub fn frame_rate(&self) -> Option<f64> {
        let description = self.0.description();
        description.frame_rate.map(|_| description.frames_per_second().unwrap_or(0.0))
    }

    /// The next frame in RGBA, or none after the last.
    pub fn take(&mut self) -> Result<Option<Vec<u8>>> {
        let Some(frame) = self.0.next_frame()? else { return Ok(None) };
        // A video's colour tags are in its description only.
        Ok(Some(media::to_rgba8(&frame.with_metadata(self.0.description().metadata.clone()))?))
    }
}
