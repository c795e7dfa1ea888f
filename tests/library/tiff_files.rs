//! TIFF from scanners, faxes, maps and cameras. Fields are given by their numbers in the specification.

use std::collections::BTreeMap;
use std::io::Cursor;

use orthocodec::Tag;
use tiff::encoder::{Compression, DeflateLevel, Predictor, TiffEncoder, colortype};

use crate::picture_files::{load, refusal};
use crate::scenes::values;

const KIND: u16 = 254;
const HEIGHT: u16 = 257;
const BITS: u16 = 258;
const COMPRESSION: u16 = 259;
const MEANING: u16 = 262;
const BANDS: u16 = 277;
const EXTRA: u16 = 338;

pub type Fields<'a> = &'a [(u16, &'a [u16])];

/// Pages of one strip each, from their width, bytes, and any fields that differ from one row of 8-bit grey.
fn pages(pages: &[(u16, &[u8], Fields)]) -> Vec<u8> {
    let (mut file, mut link) = (b"II*\0\0\0\0\0".to_vec(), 4);
    for &(width, bytes, fields) in pages {
        let usual = [
            (256, width),
            (HEIGHT, 1),
            (BITS, 8),
            (MEANING, 1),
            (273, file.len() as u16),
            (279, bytes.len() as u16),
        ];
        let mut all: BTreeMap<u16, Vec<u16>> = usual.map(|(field, value)| (field, vec![value])).into();
        all.extend(fields.iter().map(|&(field, values)| (field, values.to_vec())));
        file.extend(bytes);
        let start = file.len();
        file[link..link + 2].copy_from_slice(&(start as u16).to_le_bytes());
        link = start + 2 + 12 * all.len();
        // Values that do not fit an entry follow the directory.
        let (mut words, mut long) = (vec![all.len() as u16], Vec::<u16>::new());
        for (field, values) in all {
            let far = [(link + 4 + 2 * long.len()) as u16, 0];
            let near = [values[0], values.get(1).copied().unwrap_or(0)];
            words.extend([field, 3, values.len() as u16, 0].into_iter().chain(if values.len() > 2 {
                far
            } else {
                near
            }));
            long.extend(values);
        }
        file.extend(words.into_iter().chain([0, 0]).chain(long).flat_map(u16::to_le_bytes));
    }
    file
}

pub fn page(width: u16, bytes: &[u8], fields: Fields) -> Vec<u8> {
    pages(&[(width, bytes, fields)])
}

fn read(width: u16, bytes: &[u8], fields: Fields) -> Vec<u16> {
    values(&load(&page(width, bytes, fields)).picture)
}

#[test]
fn palettes_small_samples_inks_and_premultiplied_alpha_are_expanded() {
    assert_eq!(read(3, &[0x0f, 0x50], &[(BITS, &[4])]), [0, 255, 85]);
    assert_eq!(read(2, &[0xab, 0xc1, 0x23], &[(BITS, &[12])]), [0xabc, 0x123]);
    let colours = [1, 2, 3, 4, 5, 6].map(|level| level * 257);
    assert_eq!(read(2, &[0x80], &[(BITS, &[1]), (MEANING, &[3]), (320, &colours)]), [2, 4, 6, 1, 3, 5]);
    assert_eq!(
        read(1, &[255, 0, 51, 0, 9], &[(BANDS, &[5]), (MEANING, &[5]), (EXTRA, &[2])]),
        [0, 255, 204, 9]
    );
    assert_eq!(read(1, &[10, 51], &[(BANDS, &[2]), (EXTRA, &[1])]), [50, 51]);
    assert_eq!(read(1, &[10, 51], &[(BANDS, &[2]), (MEANING, &[0]), (EXTRA, &[2])]), [245, 51]);
}

#[test]
fn fill_order_and_orientation_are_obeyed() {
    assert_eq!(read(2, &[0x01, 0x60], &[(266, &[2])]), [0x80, 0x06]);
    assert_eq!(read(2, &[0x01], &[(266, &[2]), (BITS, &[1])]), [255, 0]);
    assert_eq!(read(2, &[1, 2], &[(274, &[2])]), [2, 1]);
}

#[test]
fn planes_in_tiles_that_overhang_are_interleaved() {
    // Three tiles of 1 x 2, for a picture of 1 x 1.
    let tiles: Fields = &[
        (MEANING, &[2]),
        (BANDS, &[3]),
        (284, &[2]),
        (322, &[1]),
        (323, &[2]),
        (324, &[8, 10, 12]),
        (325, &[2, 2, 2]),
    ];
    assert_eq!(read(1, &[1, 9, 2, 9, 3, 9], tiles), [1, 2, 3]);
}

#[test]
fn ycbcr_follows_its_range_and_subsampling() {
    let studio: Fields =
        &[(MEANING, &[6]), (BANDS, &[3]), (530, &[1, 1]), (532, &[16, 235, 128, 240, 128, 240])];
    assert_eq!(read(2, &[16, 128, 128, 235, 128, 128], studio), [0, 0, 0, 255, 255, 255]);
    // Four pixels share a Cr of 20 above neutral: 28 more of red, and 14 less of green.
    let halved = read(2, &[50, 60, 70, 80, 128, 148], &[(MEANING, &[6]), (BANDS, &[3]), (HEIGHT, &[2])]);
    assert_eq!(halved, [78, 36, 50, 88, 46, 60, 98, 56, 70, 108, 66, 80]);
}

#[test]
fn lab_becomes_srgb() {
    // White, and L* 50.2 with a* 20 and b* -30.
    let signed = read(2, &[255, 0, 0, 128, 20, 226], &[(MEANING, &[8]), (BANDS, &[3])]);
    assert_eq!(signed, read(2, &[255, 128, 128, 128, 148, 98], &[(MEANING, &[9]), (BANDS, &[3])]));
    assert!(signed.iter().zip([255, 255, 255, 134, 109, 171]).all(|(a, b)| a.abs_diff(b) <= 1), "{signed:?}");
}

#[test]
fn inks_go_through_their_profile() {
    // A table in which paper is white and any ink at all is black, as no plain formula would have it.
    let ramp: Vec<u8> = (0..=255).collect();
    let corners = (0..16).flat_map(|corner| [if corner == 0 { 255 } else { 0 }, 128, 128]);
    let identity = [1, 0, 0, 0, 1, 0, 0, 0, 1].into_iter().flat_map(|one| [0, one, 0, 0]);
    let table = [
        b"mft1\0\0\0\0\x04\x03\x02\0".to_vec(),
        identity.collect(),
        ramp.repeat(4),
        corners.collect(),
        ramp.repeat(3),
    ]
    .concat();
    let mut profile =
        [&b"\0\0\0\0\0\0\0\0\x02\x10\0\0prtrCMYKLab "[..], &[0; 12], b"acsp", &[0; 88]].concat();
    profile.extend([&b"\0\0\0\x01A2B0\0\0\0\x90"[..], &(table.len() as u32).to_be_bytes(), &table].concat());
    let length = (profile.len() as u32).to_be_bytes();
    profile[..4].copy_from_slice(&length);
    let words: Vec<u16> = profile.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)).collect();

    let loaded =
        load(&page(2, &[0, 0, 0, 0, 0, 0, 255, 0], &[(MEANING, &[5]), (BANDS, &[4]), (34675, &words)]));
    assert!(
        matches!(values(&loaded.picture)[..], [253..=255, 253..=255, 253..=255, ..4, ..4, ..4]),
        "{loaded:?}"
    );
    assert!(
        loaded.warnings[0].contains("through its profile")
            && loaded.picture.metadata().get(Tag::ICC).is_none()
    );
}

#[test]
fn bands_that_are_not_kept_are_counted() {
    let loaded = load(&page(1, &[1, 2, 3, 4, 5, 6], &[(MEANING, &[2]), (BANDS, &[6]), (EXTRA, &[0, 2, 0])]));
    assert_eq!(values(&loaded.picture), [1, 2, 3, 5]);
    assert!(loaded.warnings[0].ends_with("2 of its 6"));
    assert!(load(&page(1, &[1, 2], &[(BANDS, &[2]), (EXTRA, &[0])])).warnings[0].contains("extra bands"));
}

#[test]
fn a_thumbnail_is_never_taken_for_the_picture() {
    let thumbnail: (u16, &[u8], Fields) = (1, &[9], &[(KIND, &[1])]);
    let loaded = load(&pages(&[thumbnail, (2, &[1, 2], &[])]));
    assert_eq!((values(&loaded.picture), loaded.warnings.len()), (vec![1, 2], 0));
    assert!(refusal(&pages(&[thumbnail])).contains("thumbnail"));
    assert!(refusal(&pages(&[(1, &[9], &[]), (2, &[1, 2], &[(MEANING, &[32803])])])).contains("raw photo"));
    assert!(refusal(&page(1, &[9], &[(50706, &[1, 4])])).contains("DNG"));
}

#[test]
fn a_mask_becomes_alpha_and_another_page_is_mentioned() {
    let mask: Fields = &[(KIND, &[4]), (MEANING, &[4]), (BITS, &[1])];
    let loaded = load(&pages(&[(2, &[1, 2], &[]), (2, &[0x40], mask), (1, &[3], &[])]));
    assert_eq!(values(&loaded.picture), [1, 0, 2, 255]);
    assert!(loaded.warnings[0].contains("first page"));
}

#[test]
fn what_cannot_be_obeyed_is_refused() {
    let cases: [(Fields, &str); 5] = [
        (&[(BITS, &[32]), (339, &[3])], "floating-point"),
        (&[(BITS, &[32])], "32 bits"),
        (&[(MEANING, &[5]), (BANDS, &[4]), (332, &[2])], "other inks"),
        (&[(MEANING, &[32844])], "interpretation 32844"),
        (&[(COMPRESSION, &[34887])], "needs tiffcp"),
    ];
    for (fields, phrase) in cases {
        assert!(refusal(&page(1, &[0; 4], fields)).contains(phrase), "{phrase}");
    }
}

#[test]
fn every_kind_of_fax_gives_the_same_page() {
    // Two white, three black and three white; then the same, with both changes a pixel to the right.
    let (end, first, second, moved) = ("000000000001", "0111 10 1000", "1000 10 0111", "011 011 1");
    for (compression, options, code) in [
        (2, 0, format!("{first} 000000 {second}")),
        (3, 0, format!("{end} {first} 00 {end} {second}")),
        (3, 1, format!("{end} 1 {first} {end} 0 {moved}")),
        (4, 0, format!("001 0111 10 1 {moved}")),
    ] {
        let bits = code.replace(' ', "") + "0000000";
        let bytes: Vec<u8> =
            (0..bits.len() / 8).map(|at| u8::from_str_radix(&bits[8 * at..][..8], 2).unwrap()).collect();
        let fields: Fields = &[
            (BITS, &[1]),
            (MEANING, &[0]),
            (HEIGHT, &[2]),
            (COMPRESSION, &[compression]),
            (292, &[options]),
        ];
        let shown: String =
            read(8, &bytes, fields).iter().map(|&level| if level == 0 { '#' } else { '.' }).collect();
        assert_eq!(shown, "..###......###..", "{code}");
        assert!(refusal(&page(8, &bytes[..1], fields)).contains("damaged"));
    }
}

#[test]
fn every_compression_is_expanded() {
    let words: Vec<u16> = (0..90).map(|at| at / 7 * 4000 + at % 3).collect();
    for compression in [Compression::Lzw, Compression::Deflate(DeflateLevel::Fast), Compression::Packbits] {
        let predictor =
            if compression == Compression::Packbits { Predictor::None } else { Predictor::Horizontal };
        let mut file = Cursor::new(Vec::new());
        let mut encoder =
            TiffEncoder::new_big(&mut file).unwrap().with_compression(compression).with_predictor(predictor);
        encoder.write_image::<colortype::RGB16>(6, 5, &words).unwrap();
        assert_eq!(values(&load(file.get_ref()).picture), words);
    }
    // One block that repeats a byte; and the output of `printf abc | xz --delta --lzma2 --check=none`.
    assert_eq!(read(3, b"\x28\xb5\x2f\xfd\x20\x03\x1b\0\0\x07", &[(COMPRESSION, &[50000])]), [7, 7, 7]);
    let xz = b"\xfd\x37\x7a\x58\x5a\0\0\0\xff\x12\xd9\x41\x02\x01\x03\x01\0\x21\x01\x16\x79\x20\xc4\xee\x01\0\x02\x61\
        \x01\x01\0\0\0\x01\x13\x03\x03\xa5\x60\xd8\x06\x72\x9e\x7a\x01\0\0\0\0\0\x59\x5a";
    assert_eq!(read(3, xz, &[(COMPRESSION, &[34925])]), [97, 98, 99]);
}
