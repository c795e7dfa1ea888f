//! What travels with a picture: it comes back, or its loss is said.

use image::ImageFormat;
use orthocodec::media::{self, FileFormat};
use orthocodec::{Description, ErrorKind, Limits, Metadata, Picture, PixelFormat, Tag};

use crate::picture_files::{exif, load, made_elsewhere, refusal, tagged, written};
use crate::scenes::picture;
use crate::tiff_files::page;

const RESOLUTION: Tag = Tag(*b"pHYs");
const TEXT: Tag = Tag(*b"TEXT");
/// 300 and 150 pixels to the inch.
const PER_METRE: &[u8] = b"\0\0\x2e\x23\0\0\x17\x12\x01";
/// A camera's model, as the only field of little-endian EXIF.
const CAMERA: &[u8] = b"II*\0\x08\0\0\0\x01\0\x10\x01\x02\0\x04\0\0\0Box\0\0\0\0\0";

fn profile(space: &[u8; 4]) -> Vec<u8> {
    [&[0; 16][..], space, &[7; 200]].concat()
}

fn small() -> Picture {
    picture(4, 2, PixelFormat::RGB8)
}

/// A grey PNG of 2 x 1, with these chunks before its samples.
fn png_with(chunks: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut writer = png::Encoder::new(&mut file, 2, 1).write_header().unwrap();
    chunks.iter().for_each(|&(&name, body)| writer.write_chunk(png::chunk::ChunkType(name), body).unwrap());
    writer.write_image_data(&[7, 8]).unwrap();
    writer.finish().unwrap();
    file
}

fn jpeg_with(marker: u8, body: &[u8]) -> Vec<u8> {
    let (jpeg, _) = made_elsewhere(ImageFormat::Jpeg);
    [&jpeg[..2], &[0xff, marker, 0, body.len() as u8 + 2], body, &jpeg[2..]].concat()
}

#[test]
fn each_format_keeps_what_it_can_and_names_the_rest() {
    // Longer than one segment of JPEG.
    let profile = [profile(b"RGB "), vec![1; 70_000]].concat();
    let all: [(Tag, &[u8]); 9] = [
        (Tag::ICC, &profile),
        (Tag::EXIF, CAMERA),
        (Tag::XMP, b"<x:xmpmeta/>"),
        (RESOLUTION, PER_METRE),
        (Tag::IPTC, b"\x1c\x02\x78\0\x04Dusk"),
        (TEXT, "Comment\0\0\0\u{65e5}\u{66ae}\0".as_bytes()),
        (Tag(*b"cICP"), &[9, 16, 0, 1]),
        (Tag(*b"sBIT"), &[5, 6, 5]),
        (Tag(*b"bKGD"), &[0, 1, 0, 2, 0, 3]),
    ];
    let source = tagged(small(), &all);
    for (format, kept) in [
        (FileFormat::Png, &all[..]),
        (FileFormat::Jpeg, &all[..6]),
        (FileFormat::Tiff, &all[..5]),
        (FileFormat::WebP, &all[..3]),
        (FileFormat::Bmp, &[all[0], all[3]]),
        (FileFormat::Ppm, &[]),
    ] {
        assert!(
            load(&written(&source, format)).picture.metadata() == tagged(small(), kept).metadata(),
            "{format}"
        );
        assert_eq!(format.losses(&Description::of(&source)).len(), all.len() - kept.len(), "{format}");
    }
    assert_eq!(media::strip(source).metadata(), &Metadata::default());
}

#[test]
fn metadata_is_found_where_other_programs_put_it() {
    let hexadecimal: String = CAMERA.iter().map(|byte| format!("{byte:02x}")).collect();
    let text = format!("\nexif\n      32\n457869660000\n{hexadecimal}\n");
    let packed =
        [&b"Raw profile type exif\0\0"[..], &miniz_oxide::deflate::compress_to_vec_zlib(text.as_bytes(), 1)]
            .concat();
    let cases: [(Vec<u8>, Tag, &[u8]); 7] = [
        (png_with(&[(b"zTXt", &packed)]), Tag::EXIF, CAMERA),
        (png_with(&[(b"iTXt", b"XML:com.adobe.xmp\0\0\0\0\0<x/>")]), Tag::XMP, b"<x/>"),
        (png_with(&[(b"tEXt", b"Title\0\xe9t\xe9")]), TEXT, "Title\0\0\0\u{e9}t\u{e9}\0".as_bytes()),
        (jpeg_with(0xe1, b"http://ns.adobe.com/xap/1.0/\0<x/>"), Tag::XMP, b"<x/>"),
        (jpeg_with(0xed, b"Photoshop 3.0\x008BIM\x04\x04\0\0\0\0\0\x02ab"), Tag::IPTC, b"ab"),
        (jpeg_with(0xe0, b"JFIF\0\x01\x01\x01\x01\x2c\0\x96\0\0"), RESOLUTION, PER_METRE),
        (page(1, &[7], &[(282, &[300]), (283, &[150])]), RESOLUTION, PER_METRE),
    ];
    for (file, tag, expected) in cases {
        let loaded = load(&file);
        assert_eq!((loaded.picture.metadata().get(tag), loaded.dropped_metadata.len()), (Some(expected), 0));
    }
}

#[test]
fn what_is_not_kept_is_named() {
    let (jpeg, _) = made_elsewhere(ImageFormat::Jpeg);
    for (file, name) in [
        (jpeg_with(0xe1, b"http://ns.adobe.com/xmp/extension/\0"), "extended XMP"),
        ([&jpeg[..], b"notes"].concat(), "5 trailing bytes"),
        (png_with(&[(b"prVt", b"")]), "the chunk prVt"),
        (page(1, &[7], &[(34735, &[1])]), "GeoTIFF's coordinates"),
    ] {
        assert_eq!(load(&file).dropped_metadata, [name]);
    }
    assert!(load(&[&jpeg[..], b"\0\0\0\x18ftypmp42"].concat()).warnings[0].contains("motion photo"));
    assert!(load(&jpeg.repeat(2)).warnings[0].contains("main picture"));
    let padded = load(&[jpeg, vec![0; 9]].concat());
    assert!(padded.warnings.is_empty() && padded.dropped_metadata.is_empty());
}

#[test]
fn a_cmyk_profile_is_not_left_on_rgb() {
    let source = tagged(small(), &[(Tag::ICC, &profile(b"CMYK"))]);
    assert_eq!(FileFormat::Png.losses(&Description::of(&source)), ["the ICC profile"]);
    let loaded = load(&jpeg_with(0xe2, &[&b"ICC_PROFILE\0\x01\x01"[..], &profile(b"CMYK")].concat()));
    assert_eq!(loaded.picture.metadata(), &Metadata::default());
    assert!(loaded.warnings[0].contains("CMYK"));
}

#[test]
fn a_damaged_or_oversized_side_chunk_is_refused() {
    let packed =
        [&b"name\0\0"[..], &miniz_oxide::deflate::compress_to_vec_zlib(&profile(b"GRAY"), 1)].concat();
    for (name, body) in [(b"tRNS", &[0, 7][..]), (b"iCCP", &packed), (b"gAMA", &[0, 1, 0, 0])] {
        let mut file = png_with(&[(name, body)]);
        file[41] ^= 0x40;
        assert!(refusal(&file).ends_with(&format!("checksum of its {} chunk is wrong", name.escape_ascii())));
    }
    assert!(refusal(&png_with(&[(b"tRNS", &[7])])).contains("tRNS"));
    assert!(refusal(&png_with(&[(b"iCCP", &packed[..12])])).contains("iCCP"));
    assert!(refusal(&jpeg_with(0xe2, b"ICC_PROFILE\0\x02\x02half")).contains("missing"));
    for bytes in [20, 200] {
        let mut limits = Limits::default();
        limits.metadata_bytes = bytes;
        assert_eq!(
            media::read(&png_with(&[(b"iCCP", &packed)])[..], &limits).unwrap_err().kind(),
            ErrorKind::Limit
        );
    }
}

#[test]
fn the_metadata_of_a_turned_picture_agrees_with_it() {
    // Orientation and a pointer to the sizes at 38; a second directory at 68, whose thumbnail is at 98.
    let camera = |orientation: u8, [width, height]: [u8; 2], second: u8, thumbnail: &[u8]| {
        let entry =
            |field: u16, value: u8| [&field.to_be_bytes()[..], &[0, 4, 0, 0, 0, 1, 0, 0, 0, value]].concat();
        let directory =
            |entries: [Vec<u8>; 2], next: u8| [vec![0, 2], entries.concat(), vec![0, 0, 0, next]].concat();
        let first = directory([entry(274, orientation), entry(34665, 38)], second);
        let sizes = directory([entry(40962, width), entry(40963, height)], 0);
        [b"MM\0*\0\0\0\x08", &first[..], &sizes, &directory([entry(513, 98), entry(514, 2)], 0), thumbnail]
            .concat()
    };
    let mut before = camera(0, [4, 2], 68, b"\xff\xd8");
    let mut after = camera(0, [2, 4], 0, &[0; 2]);
    before[10..22].copy_from_slice(&exif(6)[10..22]);
    after[10..22].copy_from_slice(&exif(1)[10..22]);
    let stored = tagged(
        small(),
        &[
            (Tag::EXIF, &before),
            (Tag::XMP, b"<a tiff:Orientation=\"6\"/>"),
            (RESOLUTION, b"\0\0\0\x01\0\0\0\x02\0"),
        ],
    );
    let upright = tagged(
        small(),
        &[
            (Tag::EXIF, &after),
            (Tag::XMP, b"<a tiff:Orientation=\"1\"/>"),
            (RESOLUTION, b"\0\0\0\x02\0\0\0\x01\0"),
        ],
    );
    assert_eq!(load(&written(&stored, FileFormat::Png)).picture.metadata(), upright.metadata());
}

#[test]
fn camera_data_older_than_exif_is_named() {
    for (marker, body) in
        [(0xec, &b"[picture info]\r\n"[..]), (0xe0, b"II\x1a\0\0\0HEAPJPGM"), (0xe2, b"FPXR\0")]
    {
        assert_eq!(load(&jpeg_with(marker, body)).dropped_metadata, ["a maker's own segments"]);
    }
    assert!(load(&jpeg_with(0xec, b"Ducky\0\x01\0\x04\0\0\0\x50\0\0")).dropped_metadata.is_empty());
}

#[test]
fn a_maker_note_keeps_its_offset_in_tiff_or_the_loss_is_named() {
    const NOTE: &[u8] = b"counts from the header";
    for is_big_endian in [false, true] {
        let ordered = |number: u32, bytes: usize| {
            let little = number.to_le_bytes().into_iter().take(bytes);
            if is_big_endian { little.rev().collect() } else { Vec::from_iter(little) }
        };
        let directory = |tag, kind, count, value| {
            [(1, 2), (tag, 2), (kind, 2), (count, 4), (value, 4), (0, 4)]
                .map(|(number, bytes)| ordered(number, bytes))
                .concat()
        };
        let header = [if is_big_endian { b"MM\0*" } else { b"II*\0" }.to_vec(), ordered(8, 4)].concat();
        let exif =
            [header, directory(34665, 4, 1, 26), directory(37500, 7, NOTE.len() as u32, 44), NOTE.to_vec()]
                .concat();
        let source = tagged(small(), &[(Tag::EXIF, &exif)]);
        let losses = FileFormat::Tiff.losses(&Description::of(&source));
        assert_eq!(losses.iter().any(|loss| loss.contains("maker note")), is_big_endian);
        if !is_big_endian {
            let file = written(&source, FileFormat::Tiff);
            assert!(file[44..].starts_with(NOTE));
            assert!(load(&file).picture.metadata().get(Tag::EXIF).unwrap()[44..].starts_with(NOTE));
        }
    }
}

#[test]
fn an_orientation_that_was_stored_as_it_is_reaches_tiff() {
    let source = tagged(small(), &[(Tag::EXIF, &exif(6))]);
    let back = load(&written(&source, FileFormat::Tiff)).picture;
    assert_eq!((back.width(), back.samples()), (2, media::upright(source).unwrap().samples()));
}
