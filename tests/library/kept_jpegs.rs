//! JPEG files that come back byte for byte.

use jpeg_encoder::{ColorType, SamplingFactor};
use orthocodec::media::{self, EncodedJpeg};
use orthocodec::{Decoder, Effort, Encoder, ErrorKind, Limits, Remedy, decode};

use crate::jpegs::{golden_cases, jpeg, plain, saved_twice, turned, untidy};
use crate::scenes::{Chance, psnr};

fn kept(jpeg: &[u8], effort: Effort) -> EncodedJpeg {
    let encoded = media::encode_jpeg(jpeg, &Limits::default(), &Encoder::new().effort(effort)).unwrap();
    assert!(Decoder::new(encoded.file.as_slice()).unwrap().read_jpeg().unwrap() == jpeg);
    assert!(encoded.file.len() <= jpeg.len() + 100);
    encoded
}

#[test]
fn every_kind_is_modelled_and_shows_what_another_decoder_does() {
    let turns = (1..=8).map(|orientation| ("turned", Effort::Fast, turned(orientation)));
    let unsampled = |encoder: &mut jpeg_encoder::Encoder<&mut Vec<u8>>| {
        encoder.set_sampling_factor(SamplingFactor::F_1_1)
    };
    let inks = [ColorType::Cmyk, ColorType::CmykAsYcck]
        .map(|inks| ("inks", Effort::Fast, jpeg((30, 20), inks, 80, unsampled)));
    for (name, effort, jpeg) in golden_cases().into_iter().chain(turns).chain(inks) {
        let EncodedJpeg { file, picture, .. } = kept(&jpeg, effort);
        assert!(picture.is_ok() && file.len() < jpeg.len(), "{name}: {picture:?}");
        // That decoder refuses these.
        if !["normal-untidy", "normal-ycck", "best-progressive-cmyk"].contains(&name) {
            let (shown, expected) =
                (decode(&file).unwrap(), media::read(&jpeg[..], &Limits::default()).expect(name).picture);
            assert!(psnr(&shown, &expected) > 45.0, "{name}: {} dB", psnr(&shown, &expected));
            assert_eq!(shown.metadata(), expected.metadata());
        }
    }
}

#[test]
fn more_effort_saves_more_and_threads_change_nothing() {
    let jpeg = jpeg((1100, 700), ColorType::Rgb, 90, |_| ());
    let sizes = [Effort::Fast, Effort::Normal, Effort::Best].map(|effort| kept(&jpeg, effort).file.len());
    assert!(
        sizes[0] < jpeg.len() * 9 / 10 && sizes[1] < sizes[0] && sizes[2] < sizes[1],
        "{sizes:?} of {}",
        jpeg.len()
    );
    let on = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| kept(&jpeg, Effort::Fast).file)
    };
    assert!(on(1) == on(5));
}

#[test]
fn a_file_that_was_saved_twice_shrinks_to_about_half() {
    let [_, second] = saved_twice(400, 304);
    let size = kept(&second, Effort::Normal).file.len();
    assert!(size < second.len() * 3 / 5, "{size} of {}", second.len());
}

#[test]
fn a_picture_after_the_end_is_modelled_too() {
    let (main, second) = (plain(200, 150), plain(180, 160));
    let apart = [&main, &second].map(|jpeg| kept(jpeg, Effort::Normal).file.len());
    assert!(kept(&[main, second].concat(), Effort::Normal).file.len() < apart[0] + apart[1]);
}

#[test]
fn a_damaged_file_comes_back_and_a_cut_one_has_no_picture() {
    let mut chance = Chance(3);
    for whole in [untidy(), jpeg((30, 30), ColorType::Rgb, 70, |encoder| encoder.set_progressive(true))] {
        for _ in 0..150 {
            let (mut damaged, at) = (whole.clone(), 3 + chance.below(whole.len() - 3));
            damaged[at] ^= 1 << chance.below(8);
            match media::encode_jpeg(&damaged, &Limits::default(), &Encoder::new()) {
                Ok(_) => drop(kept(&damaged, Effort::Fast)),
                Err(error) => assert_eq!(error.kind(), ErrorKind::Limit),
            }
        }
    }
    let cut = kept(&plain(64, 64)[..900], Effort::Normal);
    assert!(cut.picture.unwrap_err().contains("cut short"));
    assert_eq!(decode(&cut.file).unwrap_err().remedy(), Some(Remedy::JpegFile));
    assert_eq!(Decoder::new(cut.file.as_slice()).unwrap().inspect().unwrap().coder, "jpeg");
}

#[test]
fn other_metadata_leaves_the_samples_and_the_turn() {
    let given = turned(6);
    let (stripped, warnings) =
        media::jpeg_with_metadata(&[&given[..], &plain(9, 9)].concat(), &Default::default()).unwrap();
    let [before, after] =
        [&given, &stripped].map(|file| media::read(&file[..], &Limits::default()).unwrap().picture);
    assert!(stripped.len() + 150 < given.len() && warnings.len() == 1);
    assert_eq!((before.width(), before.samples()), (after.width(), after.samples()));
}
