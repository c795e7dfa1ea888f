//! Writing JPEG: strips are coded side by side, and joined at restart markers.

use std::io::Write;

use jpeg_encoder::{Encoder, ImageBuffer, JpegColorType, SamplingFactor, rgb_to_ycbcr};

use super::{STRIP, metadata, restarts};
use crate::{Error, Metadata, Picture, Result, tasks};

const QUALITY: u8 = 95;

/// Given plain bytes, the encoder would be compiled again for each of nine layouts.
struct Strip<'a> {
    samples: &'a [u8],
    width: usize,
    channels: usize,
}

impl ImageBuffer for Strip<'_> {
    fn get_jpeg_color_type(&self) -> JpegColorType {
        if self.channels == 1 { JpegColorType::Luma } else { JpegColorType::Ycbcr }
    }

    fn width(&self) -> u16 {
        self.width as u16
    }

    fn height(&self) -> u16 {
        (self.samples.len() / (self.width * self.channels)) as u16
    }

    fn fill_buffers(&self, y: u16, [luma, blue, red, _]: &mut [Vec<u8>; 4]) {
        let length = self.width * self.channels;
        let row = &self.samples[usize::from(y) * length..][..length];
        if self.channels == 1 {
            return luma.extend_from_slice(row);
        }
        let pixels = || row.as_chunks().0.iter().map(|&[r, g, b]| rgb_to_ycbcr(r, g, b));
        luma.extend(pixels().map(|pixel| pixel.0));
        blue.extend(pixels().map(|pixel| pixel.1));
        red.extend(pixels().map(|pixel| pixel.2));
    }
}

/// Writes grey or RGB of 8 bits.
pub(in crate::media) fn write(picture: &Picture, metadata: &Metadata, sink: &mut dyn Write) -> Result<()> {
    let (width, channels) = (picture.width(), picture.format().channels());
    let strips = tasks::map(picture.samples().bytes().chunks(STRIP * width * channels), |samples| {
        let mut strip = Vec::new();
        let mut encoder = Encoder::new(&mut strip, QUALITY);
        encoder.set_sampling_factor(SamplingFactor::F_1_1);
        encoder.set_restart_interval(width.div_ceil(8) as u16);
        metadata::density(metadata).into_iter().for_each(|density| encoder.set_density(density));
        encoder.encode_image(Strip { samples, width, channels }).map_err(Error::format)?;
        Ok(strip)
    });
    let file = restarts::join(&strips.into_iter().collect::<Result<Vec<_>>>()?, picture.height())?;
    // The start of the image, and the JFIF segment, which must come first.
    let (start, rest) = file.split_at(4 + usize::from(u16::from_be_bytes([file[4], file[5]])));
    Ok([start, &metadata::segments(metadata), rest].iter().try_for_each(|part| sink.write_all(part))?)
}
