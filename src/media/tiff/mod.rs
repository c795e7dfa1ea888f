//! TIFF. Its `pages` are searched for the picture, whose `chunks` are expanded (`compression`, `fax`) and
//! given their meaning (`colour`). A field that changes the pixels is obeyed or refused.

mod chunks;
mod colour;
mod compression;
mod fax;
mod metadata;
mod pages;
mod write;

use std::fs;

use image::metadata::Orientation;

use self::chunks::Storage;
use self::colour::Channels;
use self::compression::Compression;
use self::pages::Pages;
pub(super) use self::write::header;
use super::directory::Directory;
use super::loaded::{Loaded, assemble};
use super::program::{Program, Programs};
use super::{convert, exif};
use crate::{Error, Limits, Picture, Result};

const TIFFCP: Program = Program { name: "tiffcp", debian: "libtiff-tools", homebrew: "libtiff" };

/// The numbers of TIFF's own fields.
mod field {
    pub use crate::media::directory::field::*;

    pub const NEW_SUBFILE_TYPE: u16 = 254;
    pub const SUBFILE_TYPE: u16 = 255;
    pub const BITS_PER_SAMPLE: u16 = 258;
    pub const COMPRESSION: u16 = 259;
    pub const PHOTOMETRIC: u16 = 262;
    pub const FILL_ORDER: u16 = 266;
    pub const STRIP_OFFSETS: u16 = 273;
    pub const SAMPLES_PER_PIXEL: u16 = 277;
    pub const ROWS_PER_STRIP: u16 = 278;
    pub const STRIP_BYTE_COUNTS: u16 = 279;
    pub const PLANAR_CONFIGURATION: u16 = 284;
    pub const GREY_RESPONSE_CURVE: u16 = 291;
    pub const T4_OPTIONS: u16 = 292;
    pub const TRANSFER_FUNCTION: u16 = 301;
    pub const PREDICTOR: u16 = 317;
    pub const WHITE_POINT: u16 = 318;
    pub const PRIMARY_CHROMATICITIES: u16 = 319;
    pub const COLOUR_MAP: u16 = 320;
    pub const TILE_WIDTH: u16 = 322;
    pub const TILE_LENGTH: u16 = 323;
    pub const TILE_OFFSETS: u16 = 324;
    pub const TILE_BYTE_COUNTS: u16 = 325;
    pub const SUB_DIRECTORIES: u16 = 330;
    pub const INK_SET: u16 = 332;
    pub const DOT_RANGE: u16 = 336;
    pub const EXTRA_SAMPLES: u16 = 338;
    pub const SAMPLE_FORMAT: u16 = 339;
    pub const JPEG_TABLES: u16 = 347;
    pub const YCBCR_COEFFICIENTS: u16 = 529;
    pub const YCBCR_SUBSAMPLING: u16 = 530;
    pub const REFERENCE_BLACK_WHITE: u16 = 532;
    pub const XMP: u16 = 700;
    pub const IMAGE_DEPTH: u16 = 32997;
    pub const IPTC: u16 = 33723;
    pub const PHOTOSHOP: u16 = 34377;
    pub const ICC_PROFILE: u16 = 34675;
    pub const DNG_VERSION: u16 = 50706;
}

/// The picture, and the turn that it still needs.
pub(super) fn read(file: &[u8], limits: &Limits, programs: Programs) -> Result<(Loaded, Orientation)> {
    let Pages { picture: page, number, mask, has_more } = Pages::find(file)?;
    let mut loaded = match Compression::of(&page) {
        Ok(_) => pixels(&page, limits)?,
        Err(code) => {
            Storage::size(&page, limits)?;
            let number =
                number.ok_or_else(|| unsupported(format_args!("compression {code} in a nested page")))?;
            let (kind, words) =
                (format!("TIFF of compression {code}"), format!("-c none in.tif,{number} out.tif"));
            let folder = programs.convert(&kind, TIFFCP, &words, "in.tif", file)?;
            pixels(&Directory::first(&fs::read(folder.path().join("out.tif"))?)?, limits)?
        }
    };
    if let Some(mask) = mask {
        loaded.picture = masked(&loaded.picture, &pixels(&mask, limits)?.picture)?;
    }
    let loaded = metadata::add(&page, loaded, limits)?;
    Ok((
        loaded.warn_if(has_more, "only the first page or frame of this TIFF is kept"),
        exif::orientation(&page),
    ))
}

fn pixels(page: &Directory, limits: &Limits) -> Result<Loaded> {
    let storage = Storage::of(page, limits)?;
    let channels = Channels::of(page, &storage)?;
    let stored = storage.read(&channels.wanted(), limits)?;
    let (format, samples) = channels.interpret(stored)?;
    Ok(channels.warn(Loaded::new(assemble(storage.width, storage.height, format, samples)?)))
}

/// The picture, clear wherever the mask is 0.
fn masked(picture: &Picture, mask: &Picture) -> Result<Picture> {
    let (width, height, format) = (picture.width(), picture.height(), picture.format().with_alpha()?);
    if (mask.width(), mask.height(), mask.format().channels()) != (width, height, 1) {
        return Err(unsupported("a transparency mask of another size than the picture"));
    }
    let mut values: Vec<u16> = convert::values(convert::to_format(picture, format)?.samples()).collect();
    for (pixel, share) in values.chunks_exact_mut(format.channels()).zip(convert::values(mask.samples())) {
        let alpha = &mut pixel[format.channels() - 1];
        *alpha = convert::rescale(share, mask.format().peak(), *alpha);
    }
    assemble(width, height, format, convert::collect(format, values))
}

fn unsupported(what: impl std::fmt::Display) -> Error {
    Error::format(format!("TIFF with {what} is not supported; convert it to PNG first"))
}
