//! Reading and writing the picture files that people bring.

use std::collections::BTreeMap;
use std::io::Cursor;

use image::{DynamicImage, ImageFormat, RgbImage};
use orthocodec::media::{self, FileFormat, Loaded};
use orthocodec::{Description, ErrorKind, Layout, Limits, Metadata, Picture, PixelFormat, Samples, Tag};
use tiff::tags::Tag as Field;

use crate::scenes::{format, picture, values};

fn load(file: &[u8]) -> Loaded {
    media::read(file, &Limits::default()).unwrap()
}

fn refusal(file: &[u8]) -> String {
    let error = media::read(file, &Limits::default()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Format, "{error}");
    error.to_string()
}

fn written(picture: &Picture, format: FileFormat) -> Vec<u8> {
    let mut file = Vec::new();
    media::write(picture, format, &mut file).unwrap();
    file
}

/// A 20 x 12 picture, written by the `image` crate.
fn made_elsewhere(format: ImageFormat) -> (Vec<u8>, Vec<u16>) {
    let source = RgbImage::from_fn(20, 12, |x, y| [12 * x as u8, 20 * y as u8, 99].into());
    let mut file = Cursor::new(Vec::new());
    DynamicImage::from(source.clone()).write_to(&mut file, format).unwrap();
    (file.into_inner(), source.iter().map(|&sample| sample.into()).collect())
}

fn tagged(picture: Picture, entries: &[(Tag, &[u8])]) -> Picture {
    let mut metadata = Metadata::default();
    entries.iter().for_each(|&(tag, bytes)| metadata.set(tag, bytes));
    picture.with_metadata(metadata)
}

fn exif(orientation: u8) -> Vec<u8> {
    [b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0", &[orientation][..], &[0; 6]].concat()
}

fn profile(space: &[u8; 4]) -> Vec<u8> {
    [&[0; 16][..], space, &[7; 200]].concat()
}

/// One row of TIFF, from its bytes and any fields that differ from 8-bit grey.
fn tiff_row(width: u16, bytes: &[u8], fields: &[(Field, &[u16])]) -> Vec<u8> {
    let (width, length) = ([width], [bytes.len() as u16]);
    let usual: [(Field, &[u16]); 6] = [
        (Field::ImageWidth, &width),
        (Field::ImageLength, &[1]),
        (Field::BitsPerSample, &[8]),
        (Field::PhotometricInterpretation, &[1]),
        (Field::StripOffsets, &[8]),
        (Field::StripByteCounts, &length),
    ];
    let is_tiled = fields.iter().any(|&(field, _)| field == Field::TileOffsets);
    let usual = &usual[..if is_tiled { 4 } else { 6 }];
    let fields: BTreeMap<_, _> =
        usual.iter().chain(fields).map(|(field, values)| (field.to_u16(), *values)).collect();
    // The samples lie at 8 and the directory at 16. Values that do not fit an entry follow it.
    let (mut words, mut long) = (vec![fields.len() as u16], Vec::<u16>::new());
    for (&field, values) in &fields {
        let value =
            if let [value] = values { *value } else { (22 + 12 * fields.len() + 2 * long.len()) as u16 };
        words.extend([field, 3, values.len() as u16, 0, value, 0]);
        long.extend(*values);
    }
    let directory = words.into_iter().chain([0, 0]).chain(long).flat_map(u16::to_le_bytes);
    b"II*\0\x10\0\0\0".iter().chain(bytes).chain(&[0; 8]).copied().take(16).chain(directory).collect()
}

#[test]
fn every_format_is_recognised_by_content_and_refused_when_cut() {
    use ImageFormat::{Bmp, Gif, Jpeg, Png, Pnm, Qoi, Tga, Tiff, WebP};
    for format in [Png, Jpeg, WebP, Tiff, Bmp, Gif, Pnm, Tga, Qoi] {
        let (file, expected) = made_elsewhere(format);
        let loaded = load(&file);
        assert_eq!((loaded.picture.format(), loaded.warnings.len()), (PixelFormat::RGB8, 0), "{format:?}");
        let worst = values(&loaded.picture).iter().zip(&expected).map(|(a, b)| a.abs_diff(*b)).max().unwrap();
        assert!(worst <= if format == Jpeg { 16 } else { 0 }, "{format:?} is off by {worst}");
        [0, 3, 30, file.len() * 9 / 10].iter().for_each(|&length| drop(refusal(&file[..length])));

        let mut limits = Limits::default();
        limits.pixels = 20 * 12 - 1;
        assert_eq!(media::read(&file[..], &limits).unwrap_err().kind(), ErrorKind::Limit, "{format:?}");
    }
}

#[test]
fn what_cannot_be_read_is_named() {
    assert!(refusal(b"\0\0\0\x1cftypavif\0\0\0\0avif").contains("AVIF"));
    assert!(refusal(b"YUV4MPEG2 W1 H1\n").contains("video"));
    let float = tiff_row(1, &[0; 4], &[(Field::BitsPerSample, &[32]), (Field::SampleFormat, &[3])]);
    assert!(refusal(&float).contains("floating-point"));
    assert!(refusal(b"P5 1 1 100\n\xff").contains("maximum"));
}

#[test]
fn a_format_loses_exactly_what_it_says() {
    use FileFormat::{Bmp, Pam, Pgm, Png, Pnm, Ppm, Tiff, WebP};
    let plain =
        [Layout::Grey, Layout::Rgb].into_iter().flat_map(|layout| [8, 16].map(|depth| format(layout, depth)));
    for pixels in plain.flat_map(|plain| [plain, plain.with_alpha().unwrap()]) {
        let source = picture(7, 5, pixels);
        for file_format in [Png, Pnm, Pgm, Ppm, Pam, Tiff, Bmp, WebP] {
            let back = load(&written(&source, file_format)).picture;
            let is_exact = back == source;
            let only_widened = back.format().depth() == pixels.depth()
                && back.format().has_alpha() == pixels.has_alpha()
                && pixels.layout() == Layout::Grey;
            let losses = file_format.losses(&Description::of(&source));
            assert_eq!(losses.is_empty(), is_exact || only_widened, "{pixels} as {file_format}: {losses:?}");
            assert!(
                ![Png, Pnm, Pam, Tiff].contains(&file_format) || back == source,
                "{pixels} as {file_format}"
            );
        }
    }
}

#[test]
fn a_turned_picture_stands_upright_and_is_not_turned_again() {
    let stored = Picture::new(3, 2, PixelFormat::GREY8, Samples::U8(b"abcdef".to_vec())).unwrap();
    for (orientation, upright) in
        (1..).zip(["abcdef", "cbafed", "fedcba", "defabc", "adbecf", "daebfc", "fcebda", "cfbead"])
    {
        let file = written(&tagged(stored.clone(), &[(Tag::EXIF, &exif(orientation))]), FileFormat::Png);
        let shown = load(&file).picture;
        assert_eq!(shown.samples(), &Samples::U8(upright.into()), "orientation {orientation}");
        assert_eq!(shown.width(), if orientation < 5 { 3 } else { 2 });
        assert_eq!(shown.metadata().get(Tag::EXIF), Some(&exif(1)[..]));
    }
    assert_eq!(values(&load(&tiff_row(2, &[1, 2], &[(Field::Orientation, &[2])])).picture), [2, 1]);
}

#[test]
fn profiles_exif_and_colour_chunks_come_back() {
    let (profile, exif) = (profile(b"RGB "), exif(1));
    let chunks = [(Tag(*b"sRGB"), &[1][..]), (Tag(*b"gAMA"), &[0, 1, 0, 0]), (Tag(*b"cICP"), &[9, 16, 0, 1])];
    let all = [&[(Tag::ICC, &profile[..]), (Tag::EXIF, &exif)][..], &chunks].concat();
    let source = tagged(picture(4, 4, PixelFormat::RGB8), &all);
    for (format, kept, losses) in [
        (FileFormat::Png, 5, 0),
        (FileFormat::Jpeg, 2, 1),
        (FileFormat::WebP, 2, 1),
        (FileFormat::Tiff, 1, 2),
        (FileFormat::Ppm, 0, 3),
    ] {
        assert_eq!(
            load(&written(&source, format)).picture.metadata(),
            tagged(source.clone(), &all[..kept]).metadata()
        );
        assert_eq!(format.losses(&Description::of(&source)).len(), losses, "{format}");
    }
    let mut limits = Limits::default();
    limits.metadata_bytes = 200;
    assert_eq!(
        media::read(&written(&source, FileFormat::Png)[..], &limits).unwrap_err().kind(),
        ErrorKind::Limit
    );
}

#[test]
fn a_cmyk_profile_is_not_left_on_rgb() {
    let source = tagged(picture(4, 4, PixelFormat::RGB8), &[(Tag::ICC, &profile(b"CMYK"))]);
    let loaded = load(&written(&source, FileFormat::Jpeg));
    assert_eq!(loaded.picture.metadata(), &Metadata::default());
    assert!(loaded.warnings[0].contains("CMYK"));
}

#[test]
fn a_png_palette_is_expanded_with_its_transparency() {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 2, 1);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_depth(png::BitDepth::Two);
    encoder.set_palette(&[1, 2, 3, 4, 5, 6][..]);
    encoder.set_trns(&[9][..]);
    encoder.write_header().unwrap().write_image_data(&[0b0100_0000]).unwrap();
    assert_eq!(values(&load(&file).picture), [4, 5, 6, 255, 1, 2, 3, 9]);
}

#[test]
fn tiff_palettes_small_samples_inks_and_premultiplied_alpha_are_expanded() {
    let read = |width, bytes: &[u8], fields: &[(Field, &[u16])]| {
        values(&load(&tiff_row(width, bytes, fields)).picture)
    };
    let (bits, meaning, count) =
        (Field::BitsPerSample, Field::PhotometricInterpretation, Field::SamplesPerPixel);
    assert_eq!(read(3, &[0x0f, 0x50], &[(bits, &[4])]), [0, 255, 85]);
    let colours = [1, 2, 3, 4, 5, 6].map(|level| level * 257);
    assert_eq!(
        read(2, &[0x80], &[(bits, &[1]), (meaning, &[3]), (Field::ColorMap, &colours)]),
        [2, 4, 6, 1, 3, 5]
    );
    assert_eq!(read(1, &[255, 0, 51, 0], &[(count, &[4]), (meaning, &[5])]), [0, 255, 204]);
    assert_eq!(read(1, &[10, 51], &[(count, &[2]), (Field::ExtraSamples, &[1])]), [50, 51]);
}

#[test]
fn tiff_planes_in_tiles_that_overhang_are_interleaved() {
    // Three tiles of 1 x 2, for a picture of 1 x 1.
    let fields: [(Field, &[u16]); 7] = [
        (Field::PhotometricInterpretation, &[2]),
        (Field::SamplesPerPixel, &[3]),
        (Field::PlanarConfiguration, &[2]),
        (Field::TileWidth, &[1]),
        (Field::TileLength, &[2]),
        (Field::TileOffsets, &[8, 10, 12]),
        (Field::TileByteCounts, &[2, 2, 2]),
    ];
    assert_eq!(values(&load(&tiff_row(1, &[1, 9, 2, 9, 3, 9], &fields)).picture), [1, 2, 3]);
}

#[test]
fn a_jpeg_may_have_stray_bytes_between_headers_but_no_bad_codes() {
    let (file, _) = made_elsewhere(ImageFormat::Jpeg);
    assert_eq!(load(&[&file[..20], b"stray bytes", &file[20..]].concat()).picture, load(&file).picture);
    let (start, end) = file.split_at(file.len() - 60);
    assert!(refusal(&[start, &[0xff, 0].repeat(10), end].concat()).contains("damaged"));
}

#[test]
fn a_jpeg_with_a_piece_missing_from_its_scan_is_refused() {
    let file = written(&picture(64, 64, PixelFormat::RGB8), FileFormat::Jpeg);
    let holed = [&file[..file.len() / 2], &file[file.len() * 7 / 8..]].concat();
    assert!(refusal(&holed).contains("damaged"));
}

#[test]
fn a_jpeg_layout_that_would_come_out_garbled_is_refused() {
    let (file, _) = made_elsewhere(ImageFormat::Jpeg);
    let find = |marker: u8| file.windows(2).position(|pair| pair == [0xff, marker]).unwrap();
    let (luma_blocks, scan) = (find(0xc0) + 11, &file[find(0xda)..]);
    let mut wide_chroma = file.clone();
    wide_chroma[luma_blocks + 3] = 0x22;
    let mut subsampled_in_two_scans = [&file[..file.len() - 2], scan].concat();
    subsampled_in_two_scans[luma_blocks] = 0x22;
    for rare in [wide_chroma, subsampled_in_two_scans] {
        assert!(refusal(&rare).contains("convert it to PNG"));
    }
}

#[test]
fn metadata_that_is_not_kept_is_named() {
    let (jpeg, _) = made_elsewhere(ImageFormat::Jpeg);
    let with_segment = |marker: u8, body: &[u8]| {
        [&jpeg[..2], &[0xff, marker, 0, body.len() as u8 + 2], body, &jpeg[2..]].concat()
    };
    let with_last_chunk = |name: &[u8; 4], body: &[u8]| {
        let mut file = Vec::new();
        let mut writer = png::Encoder::new(&mut file, 1, 1).write_header().unwrap();
        writer.write_image_data(&[7]).unwrap();
        writer.write_chunk(png::chunk::ChunkType(*name), body).unwrap();
        writer.finish().unwrap();
        file
    };
    for (file, name) in [
        (with_segment(0xe1, b"http://ns.adobe.com/xap/1.0/\0<x/>"), "XMP"),
        (with_segment(0xed, b"Photoshop 3.0\x008BIM\x04\x04\0\0\0\0\0\0"), "IPTC"),
        (with_segment(0xfe, b"a comment"), "text"),
        (with_last_chunk(b"iTXt", b"XML:com.adobe.xmp\0\0\0\0\0<x/>"), "XMP"),
        (with_last_chunk(b"tEXt", b"Title\0Dusk"), "text"),
        (tiff_row(1, &[7], &[(Field::Unknown(700), &[0])]), "XMP"),
    ] {
        assert_eq!(load(&file).dropped_metadata, [name]);
    }
    assert!(load(&jpeg).dropped_metadata.is_empty());
}

#[test]
fn a_pnm_maximum_comes_back() {
    for (file, depth) in [
        (&b"P5\n2 1\n1023\n\x03\xff\0\x07"[..], 10),
        (b"P5\n2 1\n1000\n\x03\xe8\x01\xf3", 10),
        (b"P6\n1 1\n15\n\0\x07\x0f", 8),
    ] {
        let picture = load(file).picture;
        assert_eq!((picture.format().depth(), written(&picture, FileFormat::Pnm)), (depth, file.to_vec()));
    }
    let ten_bits = load(b"P2 # plain\n3 1 1023\n0 512 # half\n1023").picture;
    assert_eq!(values(&load(&written(&ten_bits, FileFormat::Png)).picture), [0, 32800, 65535]);
    assert_eq!(values(&load(b"P1 2 1 0 1").picture), [255, 0]);
}

#[test]
fn dropped_frames_are_mentioned() {
    let mut gif = Vec::new();
    let frames = [0, 255]
        .map(|level| image::Frame::new(image::RgbaImage::from_pixel(2, 2, [level, 0, 0, 255].into())));
    image::codecs::gif::GifEncoder::new(&mut gif).encode_frames(frames).unwrap();
    let mut apng = Vec::new();
    let mut encoder = png::Encoder::new(&mut apng, 1, 1);
    encoder.set_animated(2, 0).unwrap();
    let mut writer = encoder.write_header().unwrap();
    [0, 255].iter().for_each(|&level| writer.write_image_data(&[level]).unwrap());
    writer.finish().unwrap();
    for file in [&gif[..], &apng, b"P5 1 1 255 \0P5 1 1 255 \xff"] {
        let loaded = load(file);
        assert_eq!(values(&loaded.picture)[0], 0);
        assert!(loaded.warnings[0].contains("frame"));
    }
}
