//! Writing TIFF: one directory, and then the samples as they are.

use super::field;
use super::metadata::WHOLE;
use crate::media::directory::{BYTE, Draft, LONG, RATIONAL, SHORT, UNDEFINED};
use crate::media::exif;
use crate::media::resolution::Resolution;
use crate::{Description, Error, Layout, Metadata, Result, Tag};

/// About how many bytes a strip has, so that readers need not hold them all.
const STRIP_BYTES: usize = 1 << 20;

/// All that comes before the little-endian samples of an interleaved picture of 1, 8 or 16 `bits`.
pub(in crate::media) fn header(description: &Description, bits: u8) -> Result<Vec<u8>> {
    let Description { width, height, format, ref metadata, .. } = *description;
    let row_bytes = (width * format.channels() * usize::from(bits)).div_ceil(8);
    let rows = STRIP_BYTES.div_ceil(row_bytes).min(height);
    let mut draft = described(metadata);
    draft.set_numbers(field::WIDTH, LONG, &[width as u32]);
    draft.set_numbers(field::HEIGHT, LONG, &[height as u32]);
    draft.set_numbers(field::BITS_PER_SAMPLE, SHORT, &vec![bits.into(); format.channels()]);
    draft.set_numbers(field::COMPRESSION, SHORT, &[1]);
    draft.set_numbers(field::PHOTOMETRIC, SHORT, &[if format.layout() == Layout::Grey { 1 } else { 2 }]);
    draft.set_numbers(field::SAMPLES_PER_PIXEL, SHORT, &[format.channels() as u32]);
    draft.set_numbers(field::ROWS_PER_STRIP, LONG, &[rows as u32]);
    if format.has_alpha() {
        draft.set_numbers(field::EXTRA_SAMPLES, SHORT, &[2]);
    }
    let strips = |each: &dyn Fn(usize) -> usize| {
        (0..height).step_by(rows).map(|top| each(top) as u32).collect::<Vec<_>>()
    };
    draft.set_numbers(field::STRIP_BYTE_COUNTS, LONG, &strips(&|top| rows.min(height - top) * row_bytes));
    // The offsets depend on the length of the directory, but not the other way round.
    draft.set_numbers(field::STRIP_OFFSETS, LONG, &strips(&|_| 0));
    let start = draft.to_file().len();
    if u32::try_from(start + height * row_bytes).is_err() {
        return Err(Error::limit("tiff holds at most 4 GiB; use png"));
    }
    draft.set_numbers(field::STRIP_OFFSETS, LONG, &strips(&|top| start + top * row_bytes));
    Ok(draft.to_file())
}

fn described(metadata: &Metadata) -> Draft {
    let exif = metadata.get(Tag::EXIF).and_then(exif::as_tiff_fields);
    let mut draft = exif.unwrap_or_default();
    for (name, tag) in WHOLE {
        if let Some(bytes) = metadata.get(tag) {
            draft.set(name, if tag == Tag::XMP { BYTE } else { UNDEFINED }, bytes.to_vec());
        }
    }
    let (pixels, unit, divisor) = match Resolution::of(metadata).map(|found| (found, found.whole_per_inch()))
    {
        None => ([1, 1], 1, 1),
        Some((_, Some(per_inch))) => (per_inch, 2, 1),
        Some((Resolution { pixels, is_per_metre: true }, _)) => (pixels, 3, 100),
        Some((Resolution { pixels, .. }, _)) => (pixels, 1, 1),
    };
    draft.set_numbers(field::X_RESOLUTION, RATIONAL, &[pixels[0], divisor]);
    draft.set_numbers(field::Y_RESOLUTION, RATIONAL, &[pixels[1], divisor]);
    draft.set_numbers(field::RESOLUTION_UNIT, SHORT, &[unit]);
    draft
}
