//! Lossless coding, and the alpha of lossy files.

use orthocodec::{Effort, Encoder, Layout, Picture, PixelFormat, Samples, Target, decode};

use crate::scenes::{
    Chance, EFFORTS, LAYOUTS, decode_clip, encode_clip, encoder, format, grainy, picture, text, values, view,
};

fn lossless() -> Encoder {
    Encoder::new().target(Target::Lossless)
}

fn painted(width: usize, height: usize, format: PixelFormat, sample: impl FnMut(usize) -> usize) -> Picture {
    let values = (0..format.sample_count(width, height).unwrap()).map(sample);
    let samples = match format.depth() {
        8 => Samples::U8(values.map(|value| value as u8).collect()),
        _ => Samples::U16(values.map(|value| value as u16).collect()),
    };
    Picture::new(width, height, format, samples).unwrap()
}

/// The more of what it takes with mixing and without.
#[track_caller]
fn bits_per_sample(picture: &Picture) -> f64 {
    bits_at(Effort::Fast, picture).max(bits_at(Effort::Normal, picture))
}

/// Checks that a picture comes back exactly, and gives its bits per sample.
#[track_caller]
fn bits_at(effort: Effort, picture: &Picture) -> f64 {
    let file = lossless().effort(effort).encode(picture).unwrap();
    assert!(
        decode(&file).unwrap() == *picture,
        "{} x {} {} at {effort}",
        picture.width(),
        picture.height(),
        picture.format()
    );
    8.0 * file.len() as f64 / values(picture).len() as f64
}

#[test]
fn every_layout_depth_and_awkward_size_comes_back() {
    let with_alpha = [Layout::Grey, Layout::Rgb].map(|layout| format(layout, 16).with_alpha().unwrap());
    let formats = LAYOUTS.into_iter().flat_map(|layout| [8, 11, 16].map(|depth| format(layout, depth)));
    for format in formats.chain(with_alpha) {
        for (width, height) in [(1, 1), (2, 1), (1, 70), (19, 11)] {
            bits_per_sample(&picture(width, height, format));
        }
        bits_at(Effort::Best, &picture(19, 7, format));
        bits_at(Effort::Fast, &picture(67, 35, format));
    }
    // Two bands of two parts.
    bits_at(Effort::Fast, &picture(1027, 67, format(Layout::Yuv420, 10)));
    bits_at(Effort::Normal, &painted(4099, 65, format(Layout::Grey, 10), |at| at % 4099 % 7 * 100));
}

#[test]
fn noise_grows_by_less_than_a_bit_and_extremes_come_back() {
    let mut chance = Chance(1);
    for depth in [8, 16] {
        let (format, peak) = (format(Layout::Rgb, depth), (1 << depth) - 1);
        assert!(
            bits_per_sample(&painted(200, 100, format, |_| chance.below(peak + 1))) < f64::from(depth) + 1.0
        );
        bits_per_sample(&painted(90, 70, format, |at| if at < 256 { at } else { peak * chance.below(2) }));
    }
}

#[test]
fn unused_levels_cost_nothing() {
    let mut chance = Chance(2);
    let sixteen_levels = painted(200, 100, format(Layout::Grey, 16), |_| 4369 * chance.below(16));
    assert!(bits_per_sample(&sixteen_levels) < 4.4);
    assert!(bits_per_sample(&painted(200, 100, PixelFormat::RGB8, |_| 77)) < 0.01);
}

#[test]
fn a_repeated_drawing_is_paid_for_once() {
    let mut chance = Chance(3);
    let motif: Vec<_> = (0..100).map(|_| chance.below(256)).collect();
    assert!(
        bits_per_sample(&painted(200, 200, PixelFormat::GREY8, |at| motif[at % 10 + at / 200 % 10 * 10]))
            < 0.3
    );
}

#[test]
fn a_channel_that_follows_another_is_nearly_free() {
    let noise = |at: usize| Chance(at as u64).below(200);
    let tinted = painted(128, 96, PixelFormat::RGB8, |at| noise(at / 3) + 20 * (at % 3));
    assert!(bits_per_sample(&tinted) < (200f64.log2() + 1.0) / 3.0);
}

#[test]
fn more_effort_makes_smaller_files() {
    for source in [picture(64, 48, PixelFormat::RGB8), text(200, 48, 0)] {
        let [fast, normal, best] = EFFORTS.map(|effort| bits_at(effort, &source));
        assert!(normal < fast && best < normal, "{fast}, {normal} and {best}");
    }
}

#[test]
fn a_photograph_of_any_format_comes_back_from_the_lanes() {
    for format in LAYOUTS.into_iter().flat_map(|layout| [8, 16].map(|depth| format(layout, depth))) {
        for effort in [Effort::Fast, Effort::Quick, Effort::Normal] {
            bits_at(effort, &grainy(65, 67, format, 0));
        }
    }
    // Two slices of two parts.
    bits_at(Effort::Fast, &grainy(4101, 51, format(Layout::Yuv420, 10), 0));
}

#[test]
fn each_tier_makes_a_photograph_smaller() {
    let source = orthocodec::media::open("assets/sample.png").unwrap();
    let bits = [Effort::Fast, Effort::Quick, Effort::Normal].map(|effort| bits_at(effort, &source));
    assert!(bits.is_sorted_by(|a, b| a > b), "{bits:?}");
}

#[test]
fn a_photograph_is_matched_at_any_distance() {
    let photograph = values(&picture(64, 48, PixelFormat::RGB8));
    let bits = |lefts: &[usize]| {
        let sample = |at: usize| {
            let (x, y) = (at % 900, at / 900);
            let left = lefts.get(y / 200).filter(|&&left| y % 200 < 48 && (left..left + 192).contains(&x));
            left.map_or(255, |left| photograph[y % 200 * 192 + x - left].into())
        };
        bits_at(Effort::Normal, &painted(300, 450, PixelFormat::RGB8, sample))
    };
    assert!(bits(&[30, 600, 333]) < 1.6 * bits(&[30]));
}

#[test]
fn colours_that_never_occur_cost_little() {
    let mut chance = Chance(4);
    let palette: Vec<_> = (0..3 * 64).map(|_| chance.below(256)).collect();
    let speckled =
        painted(100, 80, PixelFormat::RGB8, |at| palette[3 * Chance(at as u64 / 3).below(64) + at % 3]);
    let bits = 3.0 * bits_at(Effort::Normal, &speckled);
    assert!(bits < 7.5, "{bits} bits for one of 64 colours");
}

#[test]
fn a_gradient_is_nearly_free() {
    let ramp =
        |at: usize| [at / 3 % 200 * 255 / 200, at / 600 * 7 / 3, (at / 3 % 200 + at / 600) / 4][at % 3];
    assert!(bits_at(Effort::Normal, &painted(200, 100, PixelFormat::RGB8, ramp)) < 0.05);
}

#[test]
fn a_scrolling_page_costs_only_its_new_rows() {
    let frames: Vec<_> = (0..4).map(|frame| text(128, 192, 29 * frame)).collect();
    let clip = encode_clip(&lossless(), &frames);
    assert!(decode_clip(&clip).unwrap() == frames);
    let whole = encode_clip(&lossless(), &[text(128, 192 + 29 * 3, 0)]);
    assert!(4 * clip.len() < 5 * whole.len(), "{} and {}", clip.len(), whole.len());
}

#[test]
fn video_is_exact_and_follows_motion() {
    for format in
        [format(Layout::Yuv420, 8), format(Layout::Yuv422, 12), PixelFormat::RGB8.with_alpha().unwrap()]
    {
        let frames: Vec<_> = (0..5).map(|frame| view(131, 67, format, 0, 4 * frame)).collect();
        let is_mixed_too = format.layout() == Layout::Yuv420;
        for effort in [Effort::Fast, Effort::Normal].into_iter().take(1 + usize::from(is_mixed_too)) {
            let lossless = lossless().effort(effort);
            let (predicted, alone) =
                (encode_clip(&lossless, &frames), encode_clip(&lossless.keyint(1), &frames));
            assert!(
                decode_clip(&predicted).unwrap() == frames && decode_clip(&alone).unwrap() == frames,
                "{format}"
            );
            assert!(
                4 * predicted.len() < 3 * alone.len(),
                "{format}: {} and {}",
                predicted.len(),
                alone.len()
            );
        }
    }
}

#[test]
fn alpha_is_exact_in_a_lossy_file() {
    let source = picture(45, 30, format(Layout::Rgb, 16).with_alpha().unwrap());
    let alpha = |picture: &Picture| values(picture).into_iter().skip(3).step_by(4).collect::<Vec<_>>();
    for effort in EFFORTS {
        let decoded = decode(&encoder(effort, 60.0).encode(&source).unwrap()).unwrap();
        assert_ne!(decoded, source);
        assert_eq!(alpha(&decoded), alpha(&source));
    }
}
