//! A folder of photographs: kept, brought up to date, verified, restored and shared.

use std::fs::File;
use std::time::{Duration, UNIX_EPOCH};

use orthocodec::media::{self, FileFormat};
use orthocodec::{Limits, Metadata, Picture, PixelFormat, Samples, Tag};

use crate::scratch::{SAMPLE_CLIP, SAMPLE_PICTURE, Scratch, assert_holds, ppm};

fn read(file: &[u8]) -> Picture {
    media::read(file, &Limits::default()).unwrap().picture
}

fn written(picture: Picture, metadata: &[(Tag, &[u8])], format: FileFormat) -> Vec<u8> {
    let (mut all, mut file) = (Metadata::default(), Vec::new());
    metadata.iter().for_each(|&(tag, bytes)| all.set(tag, bytes));
    media::write(&picture.with_metadata(all), format, &mut file).unwrap();
    file
}

fn jpeg() -> Vec<u8> {
    written(read(&ppm(60, 40)), &[], FileFormat::Jpeg)
}

#[test]
fn a_folder_comes_back_with_its_jpeg_files_and_its_shared_stems() {
    let cut = &jpeg()[..700];
    let scratch = Scratch::with(&[
        ("in/a.JPG", &jpeg()),
        ("in/a.y4m", SAMPLE_CLIP),
        ("in/b.ppm", &ppm(9, 9)),
        ("in/cut.jpg", cut),
    ]);
    let said = scratch.run("encode --lossless --effort fast --out-dir out in");
    assert_holds(&said, &["cut.jpg: stored as it is", "out: 4 files, from ", "1 grew"]);
    assert_eq!(scratch.names("out"), ["a.JPG.ortho", "a.y4m.ortho", "b.ortho", "cut.ortho"]);
    assert_holds(&scratch.run("verify out --against in"), &["4 files whole, 4 equal"]);
    scratch.run("decode --format original --out-dir back out");
    assert_eq!((scratch.read("back/a.JPG"), scratch.read("back/cut.jpg")), (jpeg(), cut.to_vec()));
    assert_eq!(scratch.names("back"), ["a.JPG", "a.y4m", "b.png", "cut.jpg"]);
    assert_holds(&scratch.run("decode --format original --out-dir back out"), &["4 replaced"]);
    scratch.fail("decode out/cut.ortho cut.png", 1, &["cut short", "decode to jpg"]);
}

#[test]
fn a_batch_spares_a_different_file_beside_its_input() {
    let scratch = Scratch::with(&[("in/a.jpg", &jpeg())]);
    scratch.run("encode --lossless --out-dir in in");
    scratch.run("decode --format jpg --out-dir in in");
    scratch.run("encode --out-dir in in");
    scratch.fail("decode --format jpg --out-dir ./in in", 1, &["a.jpg", "--replace"]);
    assert_eq!(scratch.read("in/a.jpg"), jpeg());
    assert_holds(&scratch.run("decode --replace --format jpg --out-dir in in"), &["1 replaced"]);
    assert_ne!(scratch.read("in/a.jpg"), jpeg());
}

#[test]
fn an_update_passes_over_outputs_that_are_not_older() {
    let scratch = Scratch::with(&[("in/a.ppm", &ppm(9, 9)), ("in/b.ppm", &ppm(9, 9))]);
    let long_ago = UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    for name in ["in/a.ppm", "in/b.ppm"] {
        File::options().write(true).open(scratch.path(name)).unwrap().set_modified(long_ago).unwrap();
    }
    scratch.run("encode --keep-times --out-dir out in");
    assert_eq!(scratch.path("out/a.ortho").metadata().unwrap().modified().unwrap(), long_ago);
    scratch.write("in/b.ppm", ppm(7, 7));
    assert_holds(
        &scratch.run("encode --update --out-dir out in"),
        &["1 file,", "1 up to date", "1 replaced"],
    );
}

#[test]
fn verify_names_what_is_damaged_changed_or_missing() {
    let scratch = Scratch::with(&[
        ("in/a.ppm", &ppm(9, 9)),
        ("in/b.jpg", &jpeg()),
        ("in/c.ppm", &ppm(9, 9)),
        ("in/d.ppm", &ppm(9, 9)),
    ]);
    scratch.run("encode --lossless --out-dir out in");
    scratch.write("in/a.ppm", ppm(9, 8));
    scratch.write("in/b.jpg", [jpeg(), vec![0]].concat());
    scratch.write("out/c.ortho", &scratch.read("out/c.ortho")[..40]);
    scratch.write("in/new.ppm", ppm(9, 9));
    let phrases = [
        "a.ortho: it differs",
        "b.ortho: it differs",
        "c.ortho: the file is cut",
        "new.ppm: it has no",
        "4 of 5 files failed",
    ];
    scratch.fail("verify out --against in", 1, &phrases);
    scratch.run("verify out/d.ortho --against in");
}

#[test]
fn private_metadata_goes_from_a_jpeg_file_and_its_samples_stay() {
    let entry = |name: u16, text: &[u8; 4]| [&name.to_le_bytes()[..], &[2, 0, 4, 0, 0, 0], text].concat();
    let exif =
        [&b"II*\0\x08\0\0\0\x02\0"[..], &entry(272, b"Cam\0"), &entry(315, b"Who\0"), &[0; 4]].concat();
    let xmp = br#"<x photoshop:City="Where" xmp:CreateDate="2020-01-02"><exif:GPSLatitude>1,2N</exif:GPSLatitude></x>"#;
    let given = written(read(&ppm(60, 40)), &[(Tag::EXIF, &exif), (Tag::XMP, xmp)], FileFormat::Jpeg);
    let scratch = Scratch::with(&[("in.jpg", &given)]);
    for (encode, decode) in [("--strip-private", ""), ("", "--strip-private")] {
        let shared = scratch.pipe(
            &format!("decode --format jpg {decode} - -"),
            &scratch.pipe(&format!("encode --lossless {encode} in.jpg -"), &[]),
        );
        let text = String::from_utf8_lossy(&shared);
        assert_eq!(
            ["Cam", "2020-01-02", "Who", "Where", "GPS"].map(|word| text.contains(word)),
            [true, true, false, false, false]
        );
        assert_eq!(read(&shared).samples(), read(&given).samples());
    }
}

#[test]
fn colours_that_need_their_metadata_are_converted_or_warned_of() {
    // Display P3's (200, 100, 50) by CSS Color 4's matrices, and a linear half by sRGB's curve.
    for (tag, body, given, expected) in [
        (b"cICP", &[12, 13, 0, 1], [200, 100, 50], [215, 93, 31]),
        (b"gAMA", &100_000_u32.to_be_bytes(), [128; 3], [188; 3]),
    ] {
        let picture = Picture::new(1, 1, PixelFormat::RGB8, Samples::U8(given.into())).unwrap();
        let scratch = Scratch::with(&[("in.png", &written(picture, &[(Tag(*tag), body)], FileFormat::Png))]);
        assert_holds(&scratch.run("encode --strip in.png a.ortho"), &["--srgb"]);
        let file = scratch.pipe("encode --srgb --lossless in.png -", &[]);
        let converted = orthocodec::decode(&file).unwrap();
        let Samples::U8(found) = converted.samples() else { unreachable!() };
        assert!(
            found.iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) <= 1),
            "{found:?}"
        );
        assert_eq!(converted.metadata().iter().count(), 0);
    }
    let scratch =
        Scratch::with(&[("in.png", &written(read(&ppm(4, 4)), &[(Tag::ICC, &[7; 200])], FileFormat::Png))]);
    scratch.fail("encode --srgb in.png a.ortho", 1, &["in.png", "cannot be converted"]);
}

#[test]
fn a_misleading_name_and_crowding_metadata_are_warned_of() {
    let noise: Vec<u8> = SAMPLE_PICTURE[2000..5000].into();
    let scratch =
        Scratch::with(&[("in.png", &written(read(&ppm(60, 40)), &[(Tag::EXIF, &noise)], FileFormat::Png))]);
    assert_holds(
        &scratch.run("encode --size 4k in.png out.avif"),
        &["extension is another format's", "--strip"],
    );
}
