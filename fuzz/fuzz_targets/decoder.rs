//! Compressed pictures and video, with their checksums repaired so that mutations reach the coders.

#![no_main]

use orthocodec::lab::Explanation;
use orthocodec::{Decoder, Limits, OutputStage, PixelFormat};

/// The magic and the version.
const BEFORE_CHUNKS: usize = 5;
/// Enough for every kind of frame; more would only slow the search.
const MOST_FRAMES: usize = 40;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut file = bytes.to_vec();
    repair(&mut file);
    // The length, which mutations change freely, picks the way in.
    let _ = decode(&file, bytes.len() % 9);
});

fn decode(file: &[u8], way: usize) -> orthocodec::Result<()> {
    let mut limits = Limits::default();
    limits.pixels = 1 << 17;
    let mut decoder = Decoder::with_limits(file, &limits)?;
    let mut description = decoder.description().clone();
    match way {
        0 if description.frame_rate.is_none() => return decoder.write_rows(&mut std::io::sink()),
        1 if description.width * description.height <= 1 << 12 => return decoder.inspect().map(drop),
        2 | 3 if decoder.holds_jpeg() => return decoder.read_jpeg().map(drop),
        2 => decoder.salvage(true),
        3 if description.frame_rate.is_some() => decoder.skip_to(3)?,
        4 => {
            let (width, height) = (description.width, description.height);
            let stage = OutputStage::new().crop(width / 3, height / 2, width.div_ceil(2), height.div_ceil(3));
            let stage = stage.fit(40, 40).format(PixelFormat::RGBA8);
            description = stage.describe(&description)?;
            decoder.set_output(stage)?;
        }
        5 if description.width * description.height <= 1 << 14 => {
            let (picture, at) = (orthocodec::decode(file)?, (description.width - 1, description.height / 2));
            let explanation = Explanation::new(&picture, &[file], at)?;
            return explanation.to_html().map(|_| drop((explanation.to_string(), explanation.to_json())));
        }
        6 | 7 => {
            let (width, height) = (description.width, description.height);
            let stage = OutputStage::new().keep_layout().crop(width / 4 * 2, 0, width.div_ceil(3), height);
            decoder.set_output(if way == 6 { stage.fit(9, 30) } else { stage })?;
            decoder.preview(true);
            return decoder.next_frame().and(decoder.next_frame()).map(drop);
        }
        8 if !description.sound_tracks().is_empty() => {
            return decoder.into_sound().try_for_each(|packet| packet.map(drop));
        }
        _ => {}
    }
    for _ in 0..MOST_FRAMES {
        let Some(frame) = decoder.next_frame()? else { break };
        let (width, height, format) = (description.width, description.height, description.format);
        assert_eq!((frame.width(), frame.height(), frame.format()), (width, height, format));
        orthocodec::Picture::new(width, height, format, frame.into_samples())
            .expect("samples fit their format");
    }
    Ok(())
}

fn repair(file: &mut [u8]) {
    let mut rest = file.get_mut(BEFORE_CHUNKS..);
    while let Some(chunks) = rest {
        rest = repair_first(chunks);
    }
}

/// Makes the first chunk's checksum right, and gives what follows it.
fn repair_first(chunks: &mut [u8]) -> Option<&mut [u8]> {
    let tag = if b"KE".contains(chunks.first()?) { 4 } else { 1 };
    let digits = chunks.get(tag..)?.iter().take(4).position(|&byte| byte < 0x80)? + 1;
    let length =
        chunks[tag..][..digits].iter().rfold(0, |length, &byte| length << 7 | usize::from(byte & 0x7f));
    let (checked, rest) = chunks.split_at_mut_checked(tag + digits + length)?;
    let (checksum, rest) = rest.split_first_chunk_mut()?;
    if checked[0] == b'p' {
        repair(&mut checked[tag + digits..]);
    }
    *checksum = crc32fast::hash(checked).to_le_bytes();
    Some(rest)
}
