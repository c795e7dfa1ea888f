//! The block map: each block's outline, and its matrices as tints over the picture.

use crate::{MappedBlock, Picture, PixelFormat, Result, Samples};

/// Tints by matrix, in the order of the file's set. The first seven suit colour-blind readers too.
pub(super) const COLOURS: [(&str, [u8; 3]); 12] = [
    ("blue", [0, 114, 178]),
    ("orange", [230, 159, 0]),
    ("green", [0, 158, 115]),
    ("pink", [204, 121, 167]),
    ("yellow", [240, 228, 66]),
    ("red", [213, 60, 0]),
    ("sky", [86, 180, 233]),
    ("violet", [120, 60, 200]),
    ("lime", [150, 220, 40]),
    ("brown", [120, 70, 20]),
    ("white", [255, 255, 255]),
    ("grey", [110, 110, 110]),
];

/// What a block without a residual looks like: it uses no matrix, and has no tint.
pub(super) const UNTINTED: &str = "untinted";

pub(super) fn colour_name(matrix: usize) -> &'static str {
    COLOURS[matrix % COLOURS.len()].0
}

/// Draws [`Statistics::map`](crate::Statistics::map) over its picture.
///
/// Above a block's diagonal is the tint of the matrix along its rows; below it, along its columns. A block
/// without a residual has none.
pub fn block_map(picture: &Picture, blocks: &[MappedBlock]) -> Result<Picture> {
    let (width, height) = (picture.width(), picture.height());
    let mut samples = vec![0; width * height * 3];
    for block in blocks {
        for y in 0..block.height.min(height.saturating_sub(block.y)) {
            for x in 0..block.width.min(width.saturating_sub(block.x)) {
                let index = (block.y + y) * width + block.x + x;
                let matrix =
                    if x * block.height >= y * block.width { block.horizontal } else { block.vertical };
                let shade = brightness(picture, index);
                let tinted = COLOURS[matrix % COLOURS.len()].1.map(|tint| tint.midpoint(shade));
                let colour = if block.has_residual { tinted } else { [shade; 3] };
                let is_outline = x == 0 || y == 0;
                samples[index * 3..][..3]
                    .copy_from_slice(&colour.map(|level| if is_outline { level / 3 } else { level }));
            }
        }
    }
    Picture::new(width, height, PixelFormat::RGB8, Samples::U8(samples))
}

/// A pixel's luma or green, in 8 bits.
pub(super) fn brightness(picture: &Picture, pixel: usize) -> u8 {
    let format = picture.format();
    let index =
        if format.layout().is_yuv() { pixel } else { pixel * format.channels() + format.channels() / 3 };
    match picture.samples() {
        Samples::U8(samples) => samples[index],
        Samples::U16(samples) => (samples[index] >> (format.depth() - 8)) as u8,
    }
}
