//! Screenshots and charts: copies, palettes, and lossless files where those are smaller.

use orthocodec::{
    Decoder, Description, Effort, Encoder, Layout, Picture, PixelFormat, Samples, Target, decode,
};

use crate::scenes::{Chance, decode_clip, encode_clip, encoder, format, page, picture, psnr, values};

fn bits_of(file: &[u8], element: &str) -> f64 {
    let statistics = Decoder::new(file).unwrap().inspect().unwrap().statistics;
    statistics.bits.get(element).copied().unwrap_or(0.0)
}

/// Black and white tiles in no order.
fn tiles() -> Picture {
    let samples = (0..96 * 64).map(|i| 255 * Chance((i % 96 / 3 * 99 + i / 96 / 3) as u64).below(2) as u8);
    Picture::new(96, 64, PixelFormat::GREY8, Samples::U8(samples.collect())).unwrap()
}

#[test]
fn text_beside_a_photograph_is_far_smaller_and_better_than_with_transforms_alone() {
    let formats = [PixelFormat::RGB8, format(Layout::Grey, 16), format(Layout::Yuv420, 10)];
    for source in formats.map(|format| page(200, 120, format, 0)) {
        let auto = encoder(Effort::Normal, 24.0);
        let named = auto.clone().transform("dct+dst7+identity".parse().unwrap());
        let [auto, named] = [auto, named].map(|encoder| encoder.encode(&source).unwrap());
        assert!(2 * auto.len() < named.len(), "{} and {} bytes", auto.len(), named.len());
        assert!(psnr(&source, &decode(&auto).unwrap()) > psnr(&source, &decode(&named).unwrap()));
        assert!(["copies", "palettes", "levels"].iter().all(|element| bits_of(&auto, element) > 0.0));
        assert_eq!(bits_of(&named, "screen flags"), 0.0);
    }
}

#[test]
fn a_photograph_has_no_screen_tools() {
    let file = encoder(Effort::Normal, 24.0).encode(&picture(120, 90, PixelFormat::RGB8)).unwrap();
    assert_eq!(bits_of(&file, "screen flags"), 0.0);
}

#[test]
fn no_small_file_above_effort_fast_is_larger_than_the_lossless_one() {
    for source in [tiles(), picture(40, 30, PixelFormat::RGB8), picture(3, 2, PixelFormat::GREY8)] {
        for effort in [Effort::Normal, Effort::Best] {
            let exact = Encoder::new().effort(effort).target(Target::Lossless).encode(&source).unwrap();
            for lossy in [encoder(effort, 0.25), Encoder::new().effort(effort).target(Target::Quality(100))] {
                assert!(lossy.encode(&source).unwrap().len() <= exact.len(), "{lossy:?}");
            }
        }
    }
}

#[test]
fn rows_give_the_file_that_the_whole_picture_does() {
    let (source, fast) = (tiles(), encoder(Effort::Fast, 8.0));
    let Samples::U8(samples) = source.samples() else { unreachable!() };
    let read = |top: usize, rows: &mut [u8]| {
        rows.copy_from_slice(&samples[96 * top..][..rows.len()]);
        Ok(())
    };
    let file = fast.encode_rows(&Description::of(&source), read, Vec::new()).unwrap();
    assert_eq!(file, fast.encode(&source).unwrap());
    assert!(!Decoder::new(file.as_slice()).unwrap().is_lossless());
}

#[test]
fn a_named_matrix_is_used_even_where_lossless_is_smaller() {
    let dct = encoder(Effort::Fast, 8.0).transform("dct".parse().unwrap());
    assert_ne!(decode(&dct.encode(&tiles()).unwrap()).unwrap(), tiles());
}

#[test]
fn a_scrolling_page_keeps_its_quality_in_every_frame() {
    let frames =
        [0, 0, 2, 14, 40, 66, 78, 80, 80].map(|scroll| page(160, 120, format(Layout::Yuv420, 8), scroll));
    let file = encode_clip(&encoder(Effort::Normal, 8.0), &frames);
    assert!(bits_of(&file, "copies") > 0.0);
    for (source, decoded) in frames.iter().zip(decode_clip(&file).unwrap()) {
        assert!(psnr(source, &decoded) > 40.0, "{} dB", psnr(source, &decoded));
    }
}

#[test]
fn a_dithered_photograph_gets_no_search_for_copies() {
    let mut chance = Chance(1);
    let levels = values(&picture(192, 192, PixelFormat::RGB8)).into_iter();
    let samples = levels.map(|level| (51 * ((usize::from(level) + chance.below(51)) / 51)) as u8);
    let source = Picture::new(192, 192, PixelFormat::RGB8, Samples::U8(samples.collect())).unwrap();
    let file = Encoder::new().effort(Effort::Quick).encode(&source).unwrap();
    assert!(bits_of(&file, "levels") > 0.0 && bits_of(&file, "screen flags") == 0.0);
}
