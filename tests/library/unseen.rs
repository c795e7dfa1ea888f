//! Samples that nobody sees: the colour under clear pixels, and high bits that are not in use.

use orthocodec::lab::Quality;
use orthocodec::{Effort, Encoder, Layout, Picture, PixelFormat, Samples, Target, decode};

use crate::scenes::{Chance, format, picture, values};

/// A picture whose right half is clear, with noise of this seed under it.
fn half_clear(seed: u64) -> Picture {
    let (format, mut chance) = (PixelFormat::RGB8.with_alpha().unwrap(), Chance(seed));
    let sample = |(at, value): (usize, u16)| match (at / 4 % 32 < 16, at % 4 == 3) {
        (is_visible, true) => 255 * u8::from(is_visible),
        (true, false) => value as u8,
        (false, false) => chance.below(256) as u8,
    };
    let samples = values(&picture(32, 16, format)).into_iter().enumerate().map(sample).collect();
    Picture::new(32, 16, format, Samples::U8(samples)).unwrap()
}

#[test]
fn colour_under_clear_pixels_is_neither_coded_nor_measured() {
    let (source, encoder) = (half_clear(1), Encoder::new().effort(Effort::Fast).target(Target::Psnr(38.0)));
    let file = encoder.encode(&source).unwrap();
    assert_eq!(file, encoder.encode(&half_clear(2)).unwrap());

    let back = decode(&file).unwrap();
    let pairs = values(&source).into_iter().zip(values(&back)).enumerate();
    let visible = pairs.filter(|(at, _)| at / 4 % 32 < 16 && at % 4 < 3);
    let error: f64 = visible.map(|(_, (a, b))| f64::from(a.abs_diff(b)).powi(2)).sum();
    let psnr = 10.0 * (255.0 * 255.0 * 768.0 / error).log10();
    assert!((38.0..39.0).contains(&psnr), "{psnr}");
    assert!((Quality::between(&source, &back).unwrap().psnr - psnr).abs() < 1e-9);
}

#[test]
fn a_quality_follows_the_bits_in_use() {
    for bits in [14, 12, 10, 8] {
        let stored = values(&picture(32, 32, format(Layout::Grey, bits)));
        let source = Picture::new(32, 32, format(Layout::Grey, 16), Samples::U16(stored.clone())).unwrap();
        let back = values(&decode(&Encoder::new().encode(&source).unwrap()).unwrap());
        let error: f64 = stored.iter().zip(back).map(|(a, b)| f64::from(a.abs_diff(b)).powi(2)).sum();
        let psnr = 10.0 * (4f64.powi(bits.into()) * 1024.0 / error).log10();
        assert!(psnr > 34.0, "{bits} bits: {psnr}");
    }
}
