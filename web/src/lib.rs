//! The library as JavaScript sees it. Only numbers, text and bytes cross; `module` and `page` give
//! them shape. Every failure becomes an `Error` with the library's message.

mod colours;
#[cfg(feature = "full")]
mod curves;
mod frames;
#[cfg(feature = "extra")]
mod jpeg;
#[cfg(feature = "full")]
mod matrices;
#[cfg(feature = "full")]
mod pictures;
mod sound;

use orthocodec::{Limits, OutputStage};
use wasm_bindgen::JsError;

type Result<T> = std::result::Result<T, JsError>;

/// From the width and the height to fit within, and then any crop's left, top, width and height.
fn stage(framing: &[u32]) -> OutputStage {
    let [width, height, x, y, across, down] =
        std::array::from_fn(|at| framing.get(at).map_or(usize::MAX, |&number| number as usize));
    let stage = OutputStage::new().fit(width, height);
    if framing.len() > 2 { stage.crop(x, y, across, down) } else { stage }
}

/// The library's own limit on pixels is also the most whose samples 32 bits can count.
fn limits(max_pixels: f64) -> Limits {
    let mut limits = Limits::default();
    limits.pixels = limits.pixels.min(max_pixels as u64);
    limits
}
