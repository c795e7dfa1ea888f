//! A video's sound, in a file that the browser plays.

use orthocodec::{Decoder, media};
use wasm_bindgen::prelude::*;

use crate::{Result, limits};

/// Times are in seconds of the video.
#[wasm_bindgen(getter_with_clone)]
pub struct Sound {
    #[wasm_bindgen(readonly)]
    pub file: Vec<u8>,
    #[wasm_bindgen(readonly)]
    pub start: f64,
    /// That of the video's last frame.
    #[wasm_bindgen(readonly, js_name = lastFrame)]
    pub last_frame: f64,
}

/// The small module finds none.
#[wasm_bindgen(js_name = soundOf)]
pub fn sound_of(file: &[u8], max_pixels: f64) -> Result<Option<Sound>> {
    if !cfg!(feature = "extra") {
        return Ok(None);
    }
    let open = || Decoder::with_limits(file, &limits(max_pixels));
    let last_frame = open()?.description().time_of(open()?.count_frames()?.saturating_sub(1));
    Ok(media::sound_file(open()?)?.map(|(file, start)| Sound { file, start, last_frame }))
}
