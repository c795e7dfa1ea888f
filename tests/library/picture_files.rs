//! Reading and writing the picture files that people bring.

use std::io::Cursor;

use image::{DynamicImage, ImageFormat, RgbImage};
use orthocodec::media::{self, FileFormat, Loaded};
use orthocodec::{Description, ErrorKind, Layout, Limits, Metadata, Picture, PixelFormat, Samples, Tag};

use crate::scenes::{format, picture, psnr, values};

pub fn load(file: &[u8]) -> Loaded {
    media::read(file, &Limits::default()).unwrap()
}

pub fn refusal(file: &[u8]) -> String {
    let error = media::read(file, &Limits::default()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Format, "{error}");
    error.to_string()
}

pub fn written(picture: &Picture, format: FileFormat) -> Vec<u8> {
    let mut file = Vec::new();
    media::write(picture, format, &mut file).unwrap();
    file
}

/// A 20 x 12 picture, written by another crate.
pub fn made_elsewhere(format: ImageFormat) -> (Vec<u8>, Vec<u16>) {
    let source = RgbImage::from_fn(20, 12, |x, y| [12 * x as u8, 20 * y as u8, 99].into());
    let mut file = Cursor::new(Vec::new());
    if format == ImageFormat::Tiff {
        let mut encoder = tiff::encoder::TiffEncoder::new(&mut file).unwrap();
        encoder.write_image::<tiff::encoder::colortype::RGB8>(20, 12, &source).unwrap();
    } else {
        DynamicImage::from(source.clone()).write_to(&mut file, format).unwrap();
    }
    (file.into_inner(), source.iter().map(|&sample| sample.into()).collect())
}

pub fn tagged(picture: Picture, entries: &[(Tag, &[u8])]) -> Picture {
    let mut metadata = Metadata::default();
    entries.iter().for_each(|&(tag, bytes)| metadata.set(tag, bytes));
    picture.with_metadata(metadata)
}

pub fn exif(orientation: u8) -> Vec<u8> {
    [b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0", &[orientation][..], &[0; 6]].concat()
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
    assert!(refusal(b"FUJIFILMCCD-RAW 0201").contains("raw photo"));
    assert!(
        refusal(b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 4\nMAXVAL 9\nTUPLTYPE CMYK\nENDHDR\n1234").contains("CMYK")
    );
    assert!(refusal(b"P5 1 1 100\n\xff").contains("maximum"));
}

#[test]
fn a_damaged_png_is_refused_in_plain_words() {
    let (file, _) = made_elsewhere(ImageFormat::Png);
    let samples = file.windows(4).position(|name| name == b"IDAT").unwrap() + 4;
    let (header, end) = (8..33, file.len() - 12);
    let flipped = |at: usize| [&file[..at], &[!file[at]], &file[at + 1..]].concat();
    for (damaged, cause) in [
        (flipped(header.end - 1), "the checksum of its IHDR chunk is wrong"),
        (flipped(end - 1), "the checksum of its IDAT chunk is wrong"),
        (flipped(samples), "its samples cannot be unpacked"),
        ([&file[..header.end], &file[header.start..]].concat(), "its IHDR chunk is invalid or out of place"),
    ] {
        assert_eq!(refusal(&damaged), format!("the file is damaged: {cause}"));
    }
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
    let (mut thirds, mut arithmetic) = (file.clone(), file.clone());
    thirds[luma_blocks] = 0x31;
    arithmetic[find(0xc0) + 1] = 0xc9;
    for rare in [wide_chroma, subsampled_in_two_scans, thirds, arithmetic] {
        assert!(refusal(&rare).contains("needs djpeg"));
    }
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
    for file in
        [&gif[..], &apng, b"P5 1 1 255 \0P5 1 1 255 \xff", b"P4 1 1 \x80P4 1 1 \0", b"P1 1 1 1\nP1 1 1 0"]
    {
        let loaded = load(file);
        assert_eq!(values(&loaded.picture)[0], 0);
        assert!(loaded.warnings[0].contains("frame"));
    }
}

#[test]
fn a_pnm_header_may_have_comments_and_blank_lines_anywhere() {
    let pam = b"P7\n\nWIDTH 2\n # note\nHEIGHT 1\n\nDEPTH 1\nMAXVAL 255\nENDHDR\nAB";
    for file in [&b"P5 2#note\n1\n255\nAB"[..], b"P2#\n2 1 255#\r65#\n66", pam] {
        assert_eq!(values(&load(file).picture), [65, 66]);
    }
    assert_eq!(values(&load(b"P1\n2 1\n#note\n10\n").picture), [0, 255]);
    assert_eq!(values(&load(b"P4 2 2\n\x80\x40").picture), [0, 255, 255, 0]);
}

#[test]
fn jpeg_is_written_only_as_large_as_libjpeg_opens() {
    let error =
        media::write(&picture(65501, 1, PixelFormat::GREY8), FileFormat::Jpeg, Vec::new()).unwrap_err();
    assert!(error.to_string().contains("65500"));
}

#[test]
fn a_jpeg_xl_is_judged_by_its_header() {
    // 2^18 pixels a side; then 8 x 8 with every default.
    let huge = media::read(&b"\xff\x0a\xfc\xff\x3f\x03\0\0"[..], &Limits::default()).unwrap_err();
    assert!(huge.to_string().starts_with("262144 x 262144"), "{huge}");
    assert!(refusal(b"\xff\x0a\x41\x06").contains("cut short"));
}

#[test]
fn a_jpeg_xl_of_ten_bits_has_its_samples() {
    // From libjxl 0.11. The programs of 0.7 garble such files.
    let file = b"\xff\x0a\x08\x10\x14\x14\x2d\x02\x08\x04\x01\x00\x30\x00\x4b\x18\x8b\x15\xc2\x59\xae\xc0\x34\xb0\x80\x05";
    let picture = load(file).picture;
    assert_eq!((picture.format(), values(&picture)), (format(Layout::Grey, 10), vec![0, 1, 600, 1023]));
    assert!(refusal(&file[..file.len() - 1]).contains("cut short"));
}

#[test]
fn apples_cgbi_is_refused_by_name() {
    assert!(refusal(b"\x89PNG\r\n\x1a\n\0\0\0\x04CgBI\x50\0\x20\x02").contains("CgBI"));
}

#[test]
fn a_jpeg_that_is_written_in_strips_reads_whole_elsewhere() {
    for format in [PixelFormat::GREY8, PixelFormat::RGB8] {
        let (source, mut file) = (picture(45, 530, format), Vec::new());
        media::write(&source, FileFormat::Jpeg, &mut file).unwrap();
        let samples = Samples::U8(image::load_from_memory(&file).unwrap().into_bytes());
        let found = psnr(&source, &Picture::new(45, 530, format, samples).unwrap());
        assert!(found > 35.0, "{found} dB");
    }
}
