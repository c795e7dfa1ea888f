//! JPEG files that come back byte for byte.

use orthocodec::Decoder;
use wasm_bindgen::prelude::*;

use crate::{Result, limits};

#[wasm_bindgen(js_name = decodeJpeg)]
pub fn decode_jpeg(file: &[u8], max_pixels: f64) -> Result<Vec<u8>> {
    Ok(Decoder::with_limits(file, &limits(max_pixels))?.read_jpeg()?)
}

#[cfg(feature = "full")]
#[wasm_bindgen(js_name = encodeJpeg)]
pub fn encode_jpeg(file: &[u8], effort: &str, preview: bool, max_pixels: f64) -> Result<Vec<u8>> {
    let encoder = orthocodec::Encoder::new().effort(effort.parse()?).preview(preview);
    Ok(orthocodec::media::encode_jpeg(file, &limits(max_pixels), &encoder)?.file)
}
