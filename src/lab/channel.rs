//! One colour channel of a picture, whatever its layout and depth.

use crate::{Picture, Samples};

pub(super) struct Channel {
    pub width: usize,
    pub peak: u16,
    pub samples: Vec<u16>,
}

impl Channel {
    /// Channel `index`, scaled up to `peak`. Every channel of a grey picture is its only one.
    pub fn of(picture: &Picture, index: usize, peak: u16) -> Self {
        let (format, pixels) = (picture.format(), picture.width() * picture.height());
        let (chroma_width, chroma_height) = format.chroma_size(picture.width(), picture.height());
        let chroma = chroma_width * chroma_height;
        let (width, range, stride, offset) = match (format.layout().is_yuv(), index) {
            (true, 0) => (picture.width(), 0..pixels, 1, 0),
            (true, _) => (chroma_width, pixels + (index - 1) * chroma..pixels + index * chroma, 1, 0),
            (false, _) => {
                let channels = format.channels();
                (picture.width(), 0..pixels * channels, channels, index.min(format.colour_channels() - 1))
            }
        };
        let mut samples: Vec<u16> = match picture.samples() {
            Samples::U8(bytes) => {
                bytes[range].chunks_exact(stride).map(|pixel| pixel[offset].into()).collect()
            }
            Samples::U16(words) => words[range].chunks_exact(stride).map(|pixel| pixel[offset]).collect(),
        };
        if peak != format.peak() {
            let (from, to) = (u32::from(format.peak()), u32::from(peak));
            samples
                .iter_mut()
                .for_each(|sample| *sample = ((u32::from(*sample) * to + from / 2) / from) as u16);
        }
        Self { width, peak, samples }
    }

    /// The samples, from -0.5 to 0.5.
    pub fn centred(&self) -> Vec<f32> {
        let scale = 1.0 / f32::from(self.peak);
        self.samples.iter().map(|&sample| f32::from(sample) * scale - 0.5).collect()
    }
}
