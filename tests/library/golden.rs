//! Files that were written once, and must decode to the same samples for ever.
//!
//! Each is named `CASE.CHECKSUM.ortho`. The example `add_golden` writes those of new cases.

use std::fs;
use std::path::Path;

use orthocodec::{Decoder, Samples, Tag, decode};

use crate::scenes::checksum;

/// Each file's case, checksum and bytes.
pub fn golden_files() -> Vec<(String, String, Vec<u8>)> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden")).unwrap();
    let files: Vec<_> = entries
        .map(|entry| entry.unwrap().path())
        .filter_map(|path| {
            let (case, checksum) = path.file_name()?.to_str()?.strip_suffix(".ortho")?.split_once('.')?;
            Some((case.to_owned(), checksum.to_owned(), fs::read(&path).unwrap()))
        })
        .collect();
    assert!(files.len() >= 100, "only {} golden files were found", files.len());
    files
}

#[test]
fn golden_files_decode_to_the_samples_that_they_always_did() {
    for (case, expected, file) in golden_files() {
        assert_eq!(checksum(&file), expected, "{case}");
    }
}

#[test]
fn golden_pictures_give_the_same_samples_row_by_row() {
    for (case, _, file) in golden_files().into_iter().filter(|(case, ..)| !case.contains("video")) {
        if let Samples::U8(expected) = decode(&file).unwrap().into_samples() {
            let mut rows = Vec::new();
            Decoder::new(file.as_slice()).unwrap().write_rows(&mut rows).unwrap();
            assert!(rows == expected, "{case}");
        }
    }
}

#[test]
fn golden_jpeg_files_come_back() {
    let kept: Vec<_> = golden_files().into_iter().filter(|(case, ..)| case.starts_with("jpeg-")).collect();
    assert!(kept.len() >= 6);
    for (case, _, file) in kept {
        let jpeg = Decoder::new(file.as_slice()).unwrap().read_jpeg().unwrap();
        assert!(case.ends_with(&format!("-{:08x}", crc32fast::hash(&jpeg))), "{case}");
    }
}

#[test]
fn golden_metadata_comes_back() {
    let pictures = golden_files().into_iter().filter(|(case, ..)| case.ends_with("metadata"));
    let found: Vec<_> = pictures.map(|(.., file)| decode(&file).unwrap().metadata().clone()).collect();
    assert_eq!(found.len(), 4);
    for metadata in found {
        assert_eq!(metadata.get(Tag::ICC).unwrap(), [&b"curv\0\0\0\0\0\0\0\x03"[..], &[1; 200]].concat());
        assert_eq!(metadata.get(Tag::EXIF).unwrap(), b"II*\0");
    }
}

#[test]
fn golden_sound_and_times_come_back() {
    let files = golden_files();
    let file = |name: &str| &files.iter().find(|(case, ..)| case.starts_with(name)).unwrap().2[..];
    let decoder = Decoder::new(file("sound-")).unwrap();
    let tracks: Vec<_> = decoder
        .description()
        .sound_tracks()
        .into_iter()
        .map(|track| (track.codec, track.sample_rate))
        .collect();
    assert_eq!(tracks, [("A_PCM/INT/LIT".to_owned(), 8000.0), ("A_OPUS".to_owned(), 48000.0)]);
    let packets: Vec<_> =
        decoder.into_sound().map(Result::unwrap).filter(|packet| packet.track == 0).collect();
    // A quarter of a second, at a quarter of the full scale.
    assert!(packets.iter().flat_map(|packet| &packet.data).eq(&[160; 2000]));
    assert!(packets.iter().map(|packet| packet.milliseconds).eq([0, 128]));

    let description = Decoder::new(file("animation-")).unwrap().description().clone();
    assert_eq!((description.plays(), description.time_of(1), description.time_of(3)), (Some(4), 0.5, 2.75));
}
