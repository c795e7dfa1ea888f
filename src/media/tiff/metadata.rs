//! The fields of a TIFF page that are not about how its samples are stored.

use super::field;
use crate::media::directory::Directory;
use crate::media::loaded::Loaded;
use crate::media::resolution::Resolution;
use crate::media::{exif, photoshop};
use crate::{Error, Limits, Metadata, Result, Tag};

/// The fields that hold a piece of metadata as it is.
pub(super) const WHOLE: [(u16, Tag); 3] =
    [(field::ICC_PROFILE, Tag::ICC), (field::XMP, Tag::XMP), (field::IPTC, Tag::IPTC)];

/// Numbers from here on belong to companies and programs.
const PRIVATE: u16 = 32768;
const GEOTIFF: [u16; 6] = [33550, 33922, 34264, 34735, 34736, 34737];
const PHOTOSHOP_LAYERS: u16 = 37724;

/// White, red, green and blue in sRGB, each as x and y.
const SRGB: [f64; 8] = [0.3127, 0.329, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06];

pub(super) fn add(page: &Directory, loaded: Loaded, limits: &Limits) -> Result<Loaded> {
    let mut metadata = Metadata::default();
    let resources = page.get(field::PHOTOSHOP).map_or(&[][..], |resources| resources.bytes);
    photoshop::iptc(resources).into_iter().for_each(|records| metadata.set(Tag::IPTC, records));
    for (name, tag) in WHOLE {
        page.get(name).into_iter().for_each(|found| metadata.set(tag, found.bytes));
    }
    Resolution::from_directory(page).into_iter().for_each(|resolution| resolution.store(&mut metadata));
    let descriptive = exif::descriptive_fields(page, limits.metadata_bytes);
    let descriptive =
        descriptive.ok_or_else(|| Error::limit("its EXIF is larger than the limit on metadata"))?;
    if !descriptive.is_empty() {
        metadata.set(Tag::EXIF, descriptive.to_file());
    }
    let has_profile = metadata.get(Tag::ICC).is_some();
    if let Some(chunk) = chromaticities(page).filter(|_| !has_profile) {
        metadata.set(Tag::CHROMATICITIES, chunk);
    }

    let has = |name| page.get(name).is_some();
    let is_known = |name: &u16| {
        let read = [field::EXIF, field::GPS, field::PHOTOSHOP, field::IMAGE_DEPTH, PHOTOSHOP_LAYERS];
        [&read[..], &WHOLE.map(|(name, _)| name), &exif::DESCRIPTIVE, &GEOTIFF]
            .iter()
            .any(|names| names.contains(name))
    };
    let others: Vec<String> = page
        .fields
        .range(PRIVATE..)
        .filter(|(name, _)| !is_known(name))
        .take(8)
        .map(|(name, _)| name.to_string())
        .collect();
    let has_curve = (has(field::TRANSFER_FUNCTION) || has(field::GREY_RESPONSE_CURVE)) && !has_profile;
    Ok(Loaded { picture: loaded.picture.with_metadata(metadata), ..loaded }
        .warn_if(has_curve, "its own tone curve is not kept, so tones may shift")
        .warn_if(has(PHOTOSHOP_LAYERS), "only the merged picture is kept, not Photoshop's layers")
        .dropped_if(photoshop::has_paths(resources), "Photoshop's paths")
        .dropped_if(exif::breaks_maker_note(page), exif::NOTE_OFFSETS)
        .dropped_if(GEOTIFF.into_iter().any(has), "GeoTIFF's coordinates")
        .dropped_if(!others.is_empty(), &format!("private TIFF tags ({})", others.join(", "))))
}

/// The body of a `cHRM` chunk, unless the page has sRGB's.
fn chromaticities(page: &Directory) -> Option<Vec<u8>> {
    let all = [&page.reals::<2>(field::WHITE_POINT)?[..], &page.reals::<6>(field::PRIMARY_CHROMATICITIES)?]
        .concat();
    let differs = all.iter().zip(SRGB).any(|(value, usual)| (value - usual).abs() > 0.001);
    differs.then(|| all.iter().flat_map(|value| ((value * 1e5).round() as u32).to_be_bytes()).collect())
}
