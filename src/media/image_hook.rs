//! Compressed files as a format of the `image` crate.

use std::io::Read;

use image::error::{DecodingError, ImageFormatHint};
use image::{ColorType, ImageDecoder, ImageError, ImageResult, hooks};

use crate::{Decoder, Error, Layout, OutputStage, PixelFormat, Tag};

const EXTENSION: &str = "ortho";

/// Lets the `image` crate, version 0.25, open compressed files by their extension `.ortho` or their content.
///
/// A video gives its first frame. YUV becomes RGB, and 9 to 15 bits become 16.
///
/// ```
/// use orthocodec::{Encoder, Picture, PixelFormat, Samples, Target, media};
///
/// let picture = Picture::new(2, 1, PixelFormat::GREY8, Samples::U8(vec![7, 9]))?;
/// let file = Encoder::new().target(Target::Lossless).encode(&picture)?;
///
/// media::register_image_hook();
/// assert_eq!(image::load_from_memory(&file)?.as_bytes(), [7, 9]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn register_image_hook() {
    let hook: hooks::DecodingHook = Box::new(|reader| Ok(Box::new(Hooked::new(Box::new(reader))?)));
    if hooks::register_decoding_hook(EXTENSION.into(), hook) {
        hooks::register_format_detection_hook(EXTENSION.into(), &crate::format::MAGIC, None);
    }
}

struct Hooked<'a> {
    decoder: Decoder<Box<dyn Read + 'a>>,
    /// The nearest that `image` has to the file's own.
    format: PixelFormat,
}

impl<'a> Hooked<'a> {
    fn new(reader: Box<dyn Read + 'a>) -> ImageResult<Self> {
        let decoder = Decoder::new(reader).map_err(failure)?;
        let own = decoder.description().format;
        let layout = if own.layout() == Layout::Grey { Layout::Grey } else { Layout::Rgb };
        let format = PixelFormat::new(layout, own.depth().next_multiple_of(8));
        let format = if own.has_alpha() { format.and_then(PixelFormat::with_alpha) } else { format };
        Ok(Self { decoder, format: format.map_err(failure)? })
    }

    fn metadata(&self, tag: Tag) -> ImageResult<Option<Vec<u8>>> {
        Ok(self.decoder.description().metadata.get(tag).map(<[u8]>::to_vec))
    }
}

impl ImageDecoder for Hooked<'_> {
    fn dimensions(&self) -> (u32, u32) {
        let description = self.decoder.description();
        (description.width as u32, description.height as u32)
    }

    fn color_type(&self) -> ColorType {
        use ColorType::{L8, L16, La8, La16, Rgb8, Rgb16, Rgba8, Rgba16};
        let types =
            if self.format.depth() == 8 { [L8, La8, Rgb8, Rgba8] } else { [L16, La16, Rgb16, Rgba16] };
        types[self.format.channels() - 1]
    }

    fn icc_profile(&mut self) -> ImageResult<Option<Vec<u8>>> {
        self.metadata(Tag::ICC)
    }

    fn exif_metadata(&mut self) -> ImageResult<Option<Vec<u8>>> {
        self.metadata(Tag::EXIF)
    }

    fn read_image(mut self, buffer: &mut [u8]) -> ImageResult<()> {
        self.decoder.set_output(OutputStage::new().format(self.format)).map_err(failure)?;
        let frame = self.decoder.next_frame().map_err(failure)?;
        let picture = frame.ok_or_else(|| failure(Error::format("the video has no frames")))?;
        let bytes = picture.samples().bytes();
        if bytes.len() != buffer.len() {
            return Err(failure(Error::parameter("the buffer is not of the picture's size")));
        }
        buffer.copy_from_slice(bytes);
        Ok(())
    }

    fn read_image_boxed(self: Box<Self>, buffer: &mut [u8]) -> ImageResult<()> {
        (*self).read_image(buffer)
    }
}

fn failure(error: Error) -> ImageError {
    match error.io_kind() {
        Some(kind) => ImageError::IoError(std::io::Error::new(kind, error)),
        None => {
            ImageError::Decoding(DecodingError::new(ImageFormatHint::Name("orthocodec".to_owned()), error))
        }
    }
}
