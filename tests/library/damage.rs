//! Files that are cut, altered, too large, or from a later version.

use std::ops::Range;

use orthocodec::{
    BlockSize, Chroma, Decoder, Effort, ErrorKind, Layout, Limits, Metadata, PixelFormat, Quant, Tag, Target,
    Tune, decode,
};

use crate::scenes::{
    Chance, EFFORTS, decode_clip, encode_clip, encoder, format, pan, picture, remaining_frames, text,
};

/// The magic and the version.
const START: usize = 5;

fn picture_and_video(effort: Effort) -> [Vec<u8>; 2] {
    let encoder = encoder(effort, 30.0).keyint(3);
    [encoder.encode(&picture(24, 17, PixelFormat::RGB8)).unwrap(), encode_clip(&encoder, &pan(20, 18, 5))]
}

/// Each chunk without its checksum, and where its body starts.
fn chunks(file: &[u8]) -> Vec<(Range<usize>, usize)> {
    let (mut chunks, mut start) = (Vec::new(), START);
    while start < file.len() {
        let length = start + if b"KE".contains(&file[start]) { 4 } else { 1 };
        let body = length + 1 + file[length..].iter().take_while(|&&byte| byte >= 128).count();
        let end =
            body + file[length..body].iter().rev().fold(0, |sum, &byte| sum << 7 | usize::from(byte & 127));
        chunks.push((start..end, body));
        start = end + 4;
    }
    chunks
}

fn repair_checksum(file: &mut [u8], chunk: Range<usize>) {
    let checksum = crc32fast::hash(&file[chunk.clone()]);
    file[chunk.end..][..4].copy_from_slice(&checksum.to_le_bytes());
}

fn with_chunk_after_header(file: &[u8], tag: u8) -> Vec<u8> {
    let (chunk, at) = ([tag, 2, 40, 50], chunks(file)[1].0.start);
    [&file[..at], &chunk, &crc32fast::hash(&chunk).to_le_bytes(), &file[at..]].concat()
}

#[test]
fn every_cut_every_flipped_bit_and_any_tail_is_an_error() {
    for file in picture_and_video(Effort::Fast) {
        for at in 0..file.len() {
            assert!(decode_clip(&file[..at]).is_err(), "cut at {at}");
            for bit in 0..8 {
                let mut flipped = file.clone();
                flipped[at] ^= 1 << bit;
                assert!(decode_clip(&flipped).is_err(), "flip of bit {bit} at {at}");
            }
        }
        assert!(decode_clip(&[&file[..], &[0]].concat()).is_err());
    }
}

#[test]
fn later_additions_are_skipped_or_blamed_on_a_newer_codec() {
    for mut file in picture_and_video(Effort::Fast) {
        assert_eq!(decode_clip(&with_chunk_after_header(&file, b'x')).unwrap(), decode_clip(&file).unwrap());
        let unknown_chunk = with_chunk_after_header(&file, b'X');
        file[START - 1] = 4;
        for later in [unknown_chunk, file] {
            assert!(decode(&later).unwrap_err().to_string().contains("made by a newer codec"));
        }
    }
}

#[test]
fn an_unknown_layout_or_coder_is_blamed_on_a_newer_codec() {
    let file = encoder(Effort::Fast, 8.0).encode(&picture(1, 1, PixelFormat::GREY8)).unwrap();
    let (header, body) = chunks(&file)[0].clone();
    // At this size, the layout is in bits 12 to 14 of the header, and the coder in bits 18 and 19.
    for (byte, bits) in [(1, 0x70), (2, 0x0c)] {
        let mut later = file.clone();
        later[body + byte] |= bits;
        repair_checksum(&mut later, header.clone());
        assert!(decode(&later).unwrap_err().to_string().contains("made by a newer codec"));
    }
}

#[test]
fn an_unknown_tool_is_blamed_on_a_newer_codec() {
    let file = encoder(Effort::Fast, 8.0).encode(&picture(1, 1, PixelFormat::GREY8)).unwrap();
    let (header, body) = chunks(&file)[0].clone();
    // In version 2 the header starts with a mask of tools, and this one is 40 bits long.
    let mut later = file.clone();
    (later[START - 1], later[body]) = (2, 40);
    later[header.start + 1] += 8;
    later.splice(body + 1..body + 1, [0; 8]);
    repair_checksum(&mut later, header.start..header.end + 8);
    let message = decode(&later).unwrap_err().to_string();
    assert!(message.contains("made by a newer codec: it uses coding tool 39"), "{message}");
}

#[test]
fn each_limit_admits_a_file_at_it_and_refuses_one_past_it() {
    let mut metadata = Metadata::default();
    metadata.set(Tag::ICC, [0; 500]);
    let file = encoder(Effort::Fast, 8.0)
        .encode(&picture(20, 10, PixelFormat::GREY8).with_metadata(metadata))
        .unwrap();
    let open = |pixels, metadata_bytes, matrix_size| {
        let mut limits = Limits::default();
        (limits.pixels, limits.metadata_bytes, limits.matrix_size) = (pixels, metadata_bytes, matrix_size);
        Decoder::with_limits(file.as_slice(), &limits).err().map(|error| error.kind())
    };
    assert_eq!(open(200, 500, 8), None);
    assert_eq!([open(199, 500, 8), open(200, 499, 8), open(200, 500, 7)], [Some(ErrorKind::Limit); 3]);
}

#[test]
fn a_few_bytes_cannot_ask_for_a_large_picture_by_mixing() {
    let whole = encoder(Effort::Normal, 1.0)
        .target(Target::Lossless)
        .encode(&picture(90, 60, PixelFormat::RGB8))
        .unwrap();
    let (run, _) = chunks(&whole)[1].clone();
    // A step, no lanes, a size of slice, and a slice of one part whose stream has four bytes.
    let body = [0, 0b1000_0000, 0b10, 0b0_1100, 0x5a, 0x13, 0x99, 0x42];
    let mut cut = [&whole[..run.start], &[b'P', body.len() as u8], &body, &[0; 4]].concat();
    repair_checksum(&mut cut, run.start..run.start + 2 + body.len());
    assert!(decode(&cut).unwrap_err().to_string().contains("shorter than its pixels"));
}

#[test]
fn mutations_behind_repaired_checksums_never_panic() {
    let custom = encoder(Effort::Fast, 9.0).transform("custom:1,2,4".parse().unwrap()).chroma(Chroma::Half);
    let weighted = encoder(Effort::Fast, 1.0).block(BlockSize::new(16).unwrap()).quant(Quant::jpeg());
    let eye = |effort| encoder(effort, 9.0).tune(Tune::Perceptual);
    let unusual = [custom, weighted, eye(Effort::Fast), eye(Effort::Normal)]
        .map(|encoder| encoder.encode(&picture(19, 13, PixelFormat::RGB8)).unwrap());
    let reached =
        decode_mutants(EFFORTS.into_iter().flat_map(picture_and_video).chain(unusual), 400, 1 << 14);
    assert!(reached > 1000, "only {reached} mutants reached the block syntax");
}

#[test]
fn mutations_of_lossless_files_never_panic() {
    let files = EFFORTS.into_iter().flat_map(|effort| {
        let lossless = encoder(effort, 1.0).target(Target::Lossless);
        let deep = lossless.encode(&picture(13, 9, format(Layout::Rgb, 16))).unwrap();
        [
            deep,
            encode_clip(&lossless, &pan(10, 8, 2)),
            encode_clip(&lossless, &[text(16, 9, 0), text(16, 9, 2)]),
        ]
    });
    let reached = decode_mutants(files, 60, 1 << 10);
    assert!(reached > 150, "only {reached} mutants reached the block syntax");
}

/// How many of so many mutants of each file reach its block syntax, within a limit on pixels: those that are damaged
/// in a GOP, and yet give every frame, of which one is not as it was.
fn decode_mutants(files: impl Iterator<Item = Vec<u8>>, trials: usize, pixels: u64) -> usize {
    let mut limits = Limits::default();
    limits.pixels = pixels;
    let (mut chance, mut reached) = (Chance(1), 0);
    for file in files {
        let (chunks, intact) = (chunks(&file), decode_clip(&file).unwrap());
        for trial in 0..trials {
            let (mut mutant, (chunk, body)) = (file.clone(), chunks[chance.below(chunks.len())].clone());
            let is_in_gop = chunk.start > START;
            for _ in 0..=chance.below(3) {
                mutant[body + chance.below(chunk.end - body)] ^= 1 << chance.below(8);
            }
            repair_checksum(&mut mutant, chunk);
            let Ok(mut decoder) = Decoder::with_limits(mutant.as_slice(), &limits) else { continue };
            decoder.salvage(trial % 2 == 0);
            let is_altered = |frames: Vec<_>| frames.len() == intact.len() && frames != intact;
            reached += usize::from(remaining_frames(&mut decoder).is_ok_and(is_altered) && is_in_gop);
        }
    }
    reached
}
