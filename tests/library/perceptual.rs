//! The perceptual tuning: when it applies, what it gains, and that no kind of picture suffers by it.

use orthocodec::lab::{Metric, Quality};
use orthocodec::{
    Decoder, Effort, Encoder, Layout, Picture, PixelFormat, Quant, Samples, Step, Target, Tune, decode, media,
};

use crate::scenes::{EFFORTS, LAYOUTS, encode_clip, encoder, format, pan, picture, psnr, values};

fn score(source: &Picture, file: &[u8]) -> f64 {
    Quality::measure(source, &decode(file).unwrap(), Metric::Ssimulacra2).unwrap().ssimulacra2.unwrap()
}

/// The middle of the sample picture.
fn sample() -> Picture {
    let whole = media::open("assets/sample.png").unwrap();
    let (all, row) = (values(&whole), 3 * whole.width());
    let rows = all.chunks(row).skip(whole.height() / 2 - 64).take(128);
    let samples =
        rows.flat_map(|samples| &samples[whole.width() / 2 * 3..][..3 * 160]).map(|&sample| sample as u8);
    Picture::new(160, 128, PixelFormat::RGB8, Samples::U8(samples.collect())).unwrap()
}

#[test]
fn it_is_the_default_except_for_a_step_or_a_psnr() {
    let source = picture(40, 24, PixelFormat::RGB8);
    for (target, tune) in [
        (Target::default(), Tune::Perceptual),
        (Target::Size(400), Tune::Perceptual),
        (Target::Ssimulacra2(60.0), Tune::Perceptual),
        (Target::Step(Step::new(9.0).unwrap()), Tune::Psnr),
        (Target::Psnr(35.0), Tune::Psnr),
    ] {
        let encoder = Encoder::new().effort(Effort::Fast).target(target);
        let file = encoder.encode(&source).unwrap();
        assert_eq!(file, encoder.tune(tune).encode(&source).unwrap(), "{target:?}");
        let version = Decoder::new(file.as_slice()).unwrap().inspect().unwrap().version;
        assert_eq!(version, if tune == Tune::Psnr { 1 } else { 2 }, "{target:?}");
    }
}

#[test]
fn at_one_size_it_scores_higher_than_the_psnr_tuning_and_has_a_lower_psnr() {
    let source = sample();
    for effort in [Effort::Fast, Effort::Normal] {
        let encoder = Encoder::new().effort(effort).target(Target::Size(2000));
        let [eye, plain] =
            [Tune::Perceptual, Tune::Psnr].map(|tune| encoder.clone().tune(tune).encode(&source).unwrap());
        assert!(score(&source, &eye) > score(&source, &plain), "{effort}");
        assert!(psnr(&source, &decode(&eye).unwrap()) < psnr(&source, &decode(&plain).unwrap()), "{effort}");
    }
}

#[test]
fn a_score_is_met_within_half_a_point() {
    let source = sample();
    for (effort, wanted) in [(Effort::Fast, 55.0), (Effort::Fast, 90.0), (Effort::Normal, 75.0)] {
        let file = Encoder::new().effort(effort).target(Target::Ssimulacra2(wanted)).encode(&source).unwrap();
        assert!((wanted..=wanted + 0.5).contains(&score(&source, &file)), "{effort}: {wanted}");
    }
}

#[test]
fn a_score_is_refused_where_there_is_none() {
    let encoder = Encoder::new().target(Target::Ssimulacra2(80.0));
    for source in [picture(7, 30, PixelFormat::RGB8), picture(16, 16, format(Layout::Yuv420, 8))] {
        assert!(encoder.encode(&source).unwrap_err().to_string().contains("at least 8 x 8"));
    }
    let clip = orthocodec::Description::of(&pan(16, 16, 1)[0]).with_frame_rate(25, 1);
    assert!(encoder.video(clip, Vec::new()).unwrap_err().to_string().contains("not for video"));
    assert!(Encoder::new().target(Target::Ssimulacra2(f64::NAN)).validate().is_err());
}

#[test]
fn every_layout_and_depth_comes_back_closely_at_a_fine_step() {
    for (layout, depth) in LAYOUTS.into_iter().flat_map(|layout| [(layout, 8), (layout, 16)]) {
        let source = picture(37, 21, format(layout, depth));
        for effort in EFFORTS {
            let file = encoder(effort, 0.25).tune(Tune::Perceptual).encode(&source).unwrap();
            let found = psnr(&source, &decode(&file).unwrap());
            assert!(found > 52.0, "{layout:?} {depth} at {effort}: {found}");
        }
    }
}

#[test]
fn the_most_saturated_colours_keep_their_values_and_grey_stays_grey() {
    let corners = (0..8).map(|corner| [1, 2, 4].map(|bit| if corner & bit == 0 { 0 } else { 255 }));
    for (colour, effort) in corners.flat_map(|colour| [(colour, Effort::Fast), (colour, Effort::Normal)]) {
        let source = Picture::new(16, 16, PixelFormat::RGB8, Samples::U8(colour.repeat(256))).unwrap();
        let file = encoder(effort, 0.5).tune(Tune::Perceptual).encode(&source).unwrap();
        assert!(decode(&file).unwrap() == source, "{colour:?} at {effort}");
    }
    let grey = values(&picture(40, 24, PixelFormat::GREY8)).into_iter().flat_map(|value| [value as u8; 3]);
    let source = Picture::new(40, 24, PixelFormat::RGB8, Samples::U8(grey.collect())).unwrap();
    for effort in EFFORTS {
        let decoded = values(&decode(&Encoder::new().effort(effort).encode(&source).unwrap()).unwrap());
        assert!(decoded.chunks(3).all(|pixel| pixel == [pixel[0]; 3]), "{effort}");
    }
}

#[test]
fn a_table_of_weights_takes_the_place_of_the_curves() {
    let weights = |encoder: Encoder| {
        let file = encode_clip(&encoder, &pan(16, 16, 2));
        Decoder::new(file.as_slice()).unwrap().inspect().unwrap().quant
    };
    assert_eq!(weights(Encoder::new()), "perceptual");
    assert_eq!(weights(Encoder::new().quant(Quant::jpeg())), "jpeg");
}
