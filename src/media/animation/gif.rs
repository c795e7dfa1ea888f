//! A GIF's frames as patches.

use gif::{DecodeOptions, Decoder, DisposalMethod, Encoder, Frame, Repeat};

use super::{Disposal, Patch, Split};
use crate::Result;
use crate::error::damaged;
use crate::picture::Region;

/// Its frames stay compressed.
fn open(file: &[u8]) -> Result<Decoder<&[u8]>> {
    let mut options = DecodeOptions::new();
    options.skip_frame_decoding(true);
    options.read_info(file).map_err(damaged)
}

pub(in crate::media) fn is_animated(file: &[u8]) -> bool {
    open(file).is_ok_and(|decoder| decoder.into_iter().take(2).count() > 1)
}

pub(super) fn split(file: &[u8]) -> Result<Split> {
    let (mut decoder, mut patches) = (open(file)?, Vec::new());
    let global = decoder.global_palette().unwrap_or_default().to_vec();
    loop {
        let frame = match decoder.read_next_frame() {
            Ok(Some(frame)) => frame,
            // Many a GIF lacks only its last byte, the trailer.
            Err(gif::DecodingError::UnexpectedEof) if file.ends_with(&[0]) && !patches.is_empty() => break,
            Ok(None) => break,
            Err(error) => return Err(damaged(error)),
        };
        let [left, top, width, height] = [frame.left, frame.top, frame.width, frame.height].map(usize::from);
        let mut encoder = Encoder::new(Vec::new(), frame.width, frame.height, &global).map_err(damaged)?;
        encoder.write_lzw_pre_encoded_frame(&Frame { left: 0, top: 0, ..frame.clone() }).map_err(damaged)?;
        patches.push(Patch {
            file: encoder.into_inner().map_err(damaged)?,
            region: Region { columns: left..left + width, rows: top..top + height },
            blends: true,
            disposal: match frame.dispose {
                DisposalMethod::Any | DisposalMethod::Keep => Disposal::Keep,
                DisposalMethod::Background => Disposal::Clear,
                DisposalMethod::Previous => Disposal::Restore,
            },
            seconds: f64::from(frame.delay) / 100.0,
        });
    }
    // GIF counts the plays after the first.
    Ok((patches, if let Repeat::Finite(repeats) = decoder.repeat() { u32::from(repeats) + 1 } else { 0 }))
}
