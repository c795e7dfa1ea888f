//! JPEG files of many kinds, from `jpeg-encoder`.

use jpeg_encoder::{ColorType, Encoder, SamplingFactor};
use orthocodec::{Effort, Limits, PixelFormat, media};

use crate::scenes::{grainy, values};

pub fn jpeg(
    (width, height): (usize, usize),
    colours: ColorType,
    quality: u8,
    set: impl Fn(&mut Encoder<&mut Vec<u8>>),
) -> Vec<u8> {
    let (rgb, mut file) = (values(&grainy(width, height, PixelFormat::RGB8, 0)), Vec::new());
    let channels = match colours {
        ColorType::Luma => 1,
        ColorType::Rgb => 3,
        _ => 4,
    };
    let samples: Vec<u8> = rgb
        .chunks(3)
        .flat_map(|pixel| pixel.iter().cycle().take(channels))
        .map(|&value| value as u8)
        .collect();
    let mut encoder = Encoder::new(&mut file, quality);
    set(&mut encoder);
    encoder.encode(&samples, width as u16, height as u16, colours).unwrap();
    file
}

pub fn plain(width: usize, height: usize) -> Vec<u8> {
    jpeg((width, height), ColorType::Rgb, 85, |_| ())
}

/// With EXIF that asks for this turn, and is long enough to be copied.
pub fn turned(orientation: u8) -> Vec<u8> {
    let entry = [0x12, 0x01, 3, 0, 1, 0, 0, 0, orientation, 0, 0, 0];
    let exif =
        [&b"Exif\0\0II*\0\x08\0\0\0\x01\0"[..], &entry, &[0; 4], &(0..200).collect::<Vec<u8>>()].concat();
    jpeg((37, 21), ColorType::Rgb, 80, |encoder| encoder.add_app_segment(1, exif.clone()).unwrap())
}

/// A picture inside a segment and one after the end, fill bytes, a wrong number on a restart marker, and a spare one.
pub fn untidy() -> Vec<u8> {
    let mut file = jpeg((40, 33), ColorType::Rgb, 75, |encoder| {
        encoder.set_restart_interval(2);
        encoder.add_app_segment(5, plain(48, 32)).unwrap();
    });
    let at = file.windows(2).rposition(|pair| pair == b"\xff\xd1").unwrap();
    file.splice(at..at + 2, *b"\0\xff\xff\xd5");
    file.splice(file.len() - 2..file.len() - 2, *b"\xff\xd7");
    [file, b"stray".to_vec(), plain(40, 40), vec![0; 9]].concat()
}

/// A coarse file, and the same saved again at a fine quality.
pub fn saved_twice(width: usize, height: usize) -> [Vec<u8>; 2] {
    let (first, mut second) = (jpeg((width, height), ColorType::Luma, 50, |_| ()), Vec::new());
    let shown = media::read(&first[..], &Limits::default()).unwrap().picture;
    let samples: Vec<u8> = values(&shown).into_iter().map(|value| value as u8).collect();
    Encoder::new(&mut second, 97).encode(&samples, width as u16, height as u16, ColorType::Luma).unwrap();
    [first, second]
}

pub fn golden_cases() -> Vec<(&'static str, Effort, Vec<u8>)> {
    let sampled = |sampling| move |encoder: &mut Encoder<&mut Vec<u8>>| encoder.set_sampling_factor(sampling);
    let progressive = |encoder: &mut Encoder<&mut Vec<u8>>| encoder.set_progressive(true);
    vec![
        ("fast", Effort::Fast, plain(70, 45)),
        ("fast-finest-grey", Effort::Fast, jpeg((33, 17), ColorType::Luma, 100, |_| ())),
        ("normal-untidy", Effort::Normal, untidy()),
        ("normal-twice", Effort::Normal, saved_twice(80, 56)[1].clone()),
        ("normal-turned", Effort::Normal, turned(7)),
        (
            "normal-ycck",
            Effort::Normal,
            jpeg((35, 19), ColorType::CmykAsYcck, 60, sampled(SamplingFactor::F_4_1)),
        ),
        ("best", Effort::Best, jpeg((61, 43), ColorType::Rgb, 93, sampled(SamplingFactor::F_1_2))),
        ("best-progressive-cmyk", Effort::Best, jpeg((26, 25), ColorType::Cmyk, 30, progressive)),
    ]
}
