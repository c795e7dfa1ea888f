//! Decoding: all that the small module has.

use orthocodec::{Event, OutputStage, PushDecoder};
use wasm_bindgen::prelude::*;

use crate::colours::Colours;
use crate::{Result, limits, stage};

/// The frames of a compressed file in RGBA, from its bytes as they arrive. A still picture has one.
#[wasm_bindgen]
pub struct Frames {
    decoder: PushDecoder,
    stage: OutputStage,
    colours: Colours,
    /// These are of the frame that was taken last or, before any, of the header.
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
    #[wasm_bindgen(readonly, js_name = isDisplayP3)]
    pub is_display_p3: bool,
    /// How often a video is played, with 0 for ever. A still picture has none.
    #[wasm_bindgen(readonly)]
    pub plays: Option<u32>,
    #[wasm_bindgen(readonly, js_name = hasSound)]
    pub has_sound: bool,
    /// Whether the file needs what only the larger modules have.
    #[wasm_bindgen(readonly, js_name = needsExtra)]
    pub needs_extra: bool,
    #[wasm_bindgen(readonly, js_name = isEnded)]
    pub is_ended: bool,
}

#[wasm_bindgen]
impl Frames {
    #[wasm_bindgen(constructor)]
    pub fn new(max_pixels: f64, framing: &[u32], preview: bool, colours: Colours) -> Self {
        let new = if cfg!(feature = "extra") { PushDecoder::with_limits } else { PushDecoder::without_jpeg };
        let mut decoder = new(&limits(max_pixels));
        decoder.preview(preview);
        Self {
            decoder,
            stage: stage(framing),
            colours,
            width: 0,
            height: 0,
            time: 0.0,
            duration: None,
            pixel_aspect: 1.0,
            is_preview: false,
            is_display_p3: false,
            plays: None,
            has_sound: false,
            needs_extra: false,
            is_ended: false,
        }
    }

    pub fn clip(&mut self, from: f64, to: f64) {
        self.decoder.clip(from..to);
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.decoder.push(bytes);
    }

    pub fn end(&mut self) {
        self.decoder.end();
    }

    /// Reads the header, and says whether it was all there.
    pub fn open(&mut self) -> Result<bool> {
        let Event::Header(description) = self.decoder.poll()? else { return Ok(false) };
        let is_rare = self.decoder.holds_jpeg() || self.colours.need_tables(&description.metadata);
        (self.width, self.height, self.pixel_aspect) =
            (description.width, description.height, description.pixel_aspect());
        self.plays = description.frame_rate.map(|_| description.plays().unwrap_or(0));
        (self.has_sound, self.needs_extra) = (description.has_sound(), is_rare && !cfg!(feature = "extra"));
        self.decoder.set_output(self.colours.stage(self.stage, &description.metadata))?;
        Ok(true)
    }

    /// After that, the next frame's samples. There are none while it needs bytes, nor after the last.
    pub fn take(&mut self) -> Result<Option<Vec<u8>>> {
        let event = self.decoder.poll()?;
        self.is_ended = matches!(event, Event::End);
        let Event::Frame(frame) = event else { return Ok(None) };
        (self.width, self.height) = (frame.picture.width(), frame.picture.height());
        (self.time, self.duration, self.is_preview) = (frame.time, frame.duration, frame.is_preview);
        self.is_display_p3 = self.colours.is_display_p3(frame.picture.metadata());
        Ok(Some(self.colours.finish(frame.picture)))
    }
}
