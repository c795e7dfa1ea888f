//! Cropping and scaling a picture that is to be saved, so that its metadata still agrees with it.

use std::borrow::Cow;

use super::orientation::set_size;
use crate::{Description, Metadata, OutputStage, Picture, Result};

/// As [`OutputStage::apply`]. If the size changes, EXIF and XMP get the new one, and EXIF loses its thumbnail, which would show
/// what a crop has left out.
///
/// ```
/// use orthocodec::{Encoder, OutputStage, media};
///
/// let small = media::reframe(media::open("assets/sample.png")?, OutputStage::new().fit(64, 64))?;
/// assert_eq!(small.width(), 64);
/// let file = Encoder::new().encode(&small)?;
/// # Ok::<(), orthocodec::Error>(())
/// ```
pub fn reframe(picture: Picture, stage: OutputStage) -> Result<Picture> {
    let metadata = reframed(&Description::of(&picture), stage)?.metadata;
    Ok(match stage.apply(&picture)? {
        Cow::Owned(changed) => changed.with_metadata(metadata),
        Cow::Borrowed(_) => picture,
    })
}

/// What [`reframe`] gives for a picture or a video of this description.
pub fn reframed(description: &Description, stage: OutputStage) -> Result<Description> {
    let mut output = stage.describe(description)?;
    if (output.width, output.height) != (description.width, description.height) {
        set_size(&mut output.metadata, (output.width, output.height));
    }
    Ok(output)
}

/// The metadata of a picture that has come to have another width and height, as its preview has.
pub fn resized_metadata(picture: &Description, size: (usize, usize)) -> Metadata {
    let mut metadata = picture.metadata.clone();
    if size != (picture.width, picture.height) {
        set_size(&mut metadata, size);
    }
    metadata
}
