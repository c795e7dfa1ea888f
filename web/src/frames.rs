//! Decoding: all that the small module has.

use orthocodec::{Event, PixelFormat, PushDecoder, Samples};
use wasm_bindgen::prelude::*;

use crate::{Result, limits, stage};

/// The frames of a compressed file in RGBA, from its bytes as they arrive. A still picture has one.
#[wasm_bindgen]
pub struct Frames {
    decoder: PushDecoder,
    /// These are of the frame that was taken last.
    #[wasm_bindgen(readonly)]
    pub width: usize,
    #[wasm_bindgen(readonly)]
    pub height: usize,
    #[wasm_bindgen(readonly)]
    pub time: f64,
    #[wasm_bindgen(readonly)]
    pub duration: Option<f64>,
    #[wasm_bindgen(readonly, js_name = pixelAspect)]
    pub pixel_aspect: f64,
    #[wasm_bindgen(readonly, js_name = isPreview)]
    pub is_preview: bool,
}

#[wasm_bindgen]
impl Frames {
    #[wasm_bindgen(constructor)]
    pub fn new(max_pixels: f64, framing: &[u32], preview: bool) -> Result<Self> {
        let new = if cfg!(feature = "jpeg") { PushDecoder::with_limits } else { PushDecoder::without_jpeg };
        let mut decoder = new(&limits(max_pixels));
        decoder.set_output(stage(framing).format(PixelFormat::RGBA8))?;
        decoder.preview(preview);
        Ok(Self {
            decoder,
            width: 0,
            height: 0,
            time: 0.0,
            duration: None,
            pixel_aspect: 1.0,
            is_preview: false,
        })
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.decoder.push(bytes);
    }

    pub fn end(&mut self) {
        self.decoder.end();
    }

    /// Whether the header is in, and names nothing that this module lacks.
    #[wasm_bindgen(getter, js_name = isDecodable)]
    pub fn is_decodable(&self) -> bool {
        self.decoder.description().is_some() && (cfg!(feature = "jpeg") || !self.decoder.holds_jpeg())
    }

    /// The next frame's samples. There are none while it needs bytes, nor after the last, nor if it cannot decode them.
    pub fn take(&mut self) -> Result<Option<Vec<u8>>> {
        if self.decoder.holds_jpeg() && !self.is_decodable() {
            return Ok(None);
        }
        match self.decoder.poll()? {
            Event::Header(_) => self.take(),
            Event::Frame(frame) => {
                (self.width, self.height) = (frame.picture.width(), frame.picture.height());
                (self.time, self.duration, self.pixel_aspect, self.is_preview) =
                    (frame.time, frame.duration, frame.pixel_aspect, frame.is_preview);
                Ok(if let Samples::U8(rgba) = frame.picture.into_samples() { Some(rgba) } else { None })
            }
            _ => Ok(None),
        }
    }
}
