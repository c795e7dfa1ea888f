//! Tests that the decoder's frames are exactly those that the encoder predicted from.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::SourceGop;
use super::channels::ChannelEncoders;
use crate::dsp::cpu::noise;
use crate::{
    BlockSize, Chroma, Decoder, Description, Effort, Encoder, Layout, Picture, PixelFormat, Samples, Step,
    Tune,
};

const EFFORTS: [Effort; 4] = [Effort::Fast, Effort::Quick, Effort::Normal, Effort::Best];

/// Smoothed noise that slides by a sample and a half in each frame.
pub(super) fn clip(description: &Description, frames: usize) -> Vec<Picture> {
    let Description { width, height, format, .. } = *description;
    let count = format.sample_count(width, height).unwrap();
    let values = noise(5, 2 * count + 3 * frames + 8, 120);
    let frame = |index: usize| {
        let samples = values[3 * index..].windows(8).step_by(2).take(count);
        let words = samples.map(|window| (32_768 + 32 * i32::from(window.iter().sum::<i16>())) as u16);
        let samples = match format.depth() {
            8 => Samples::U8(words.map(|word| (word >> 8) as u8).collect()),
            depth => Samples::U16(words.map(|word| word >> (16 - depth)).collect()),
        };
        Picture::new(width, height, format, samples).unwrap()
    };
    (0..frames).map(frame).collect()
}

/// Smooth marks on plain paper, which come again and again, and scroll.
pub(super) fn screen_clip(description: &Description, frames: usize) -> Vec<Picture> {
    let Description { width, height, format, .. } = *description;
    let (marks, channels) = (noise(7, 1000, 127), if format.layout() == Layout::Rgb { 3 } else { 1 });
    let frame = |index: usize| {
        let sample = |i: usize| {
            let (x, y) = (i / channels % width, i / channels / width + 5 * index);
            let mark = marks[(x / 9 + y / 13 * 3) % 7 * 117 + y % 13 / 2 * 9 + x % 9 / 2];
            if mark < 40 { 200 } else { (mark * (1 + (i % channels + x / 30) as i16 % 2)) as u8 }
        };
        let samples = (0..format.sample_count(width, height).unwrap()).map(sample).collect();
        Picture::new(width, height, format, Samples::U8(samples)).unwrap()
    };
    (0..frames).map(frame).collect()
}

/// Codes one key GOP and then only predicted ones.
fn assert_decoder_sees_what_encoder_does(
    encoder: &Encoder,
    description: &Description,
    frames: usize,
    step: f64,
) {
    assert_no_drift(encoder, &clip(description, frames), step);
}

fn assert_no_drift(encoder: &Encoder, frames: &[Picture], step: f64) {
    let (description, step, mut rebuilt) = (Description::of(&frames[0]), Step::nearest(step), Vec::new());
    let setup = encoder.video_setup(description.with_frame_rate(25, 1)).unwrap().at(step);
    let mut coders = ChannelEncoders::new(&setup, Vec::new()).unwrap();
    let leading = if setup.header.has_leading_frames() { frames.len() / 5 } else { 0 };
    let (key, rest) = frames.split_at(1 + leading);
    let first = SourceGop { frames: key, after: Some(&rest[..rest.len().min(2)]), key: true, step };
    coders.write(first, Some(&mut rebuilt)).unwrap();
    for frames in rest.chunks(coders.gop_length) {
        coders.write(SourceGop { frames, after: Some(&[]), key: false, step }, Some(&mut rebuilt)).unwrap();
    }
    let file = coders.container.finish().unwrap();
    let mut decoder = Decoder::new(file.as_slice()).unwrap();
    assert_eq!(rebuilt.len(), frames.len());
    for (number, frame) in rebuilt.into_iter().enumerate() {
        assert!(decoder.next_frame().unwrap() == Some(frame), "frame {number} differs");
    }
}

#[test]
fn a_long_group_of_frames_does_not_drift() {
    let description = Description::new(45, 34, PixelFormat::new(Layout::Yuv420, 8).unwrap());
    for effort in EFFORTS {
        assert_decoder_sees_what_encoder_does(
            &Encoder::new().effort(effort),
            &description,
            if effort == Effort::Best { 20 } else { 90 },
            10.0,
        );
    }
}

#[test]
fn deep_video_does_not_drift() {
    for (layout, depth) in [(Layout::Yuv420, 10), (Layout::Yuv422, 12), (Layout::Rgb, 16)] {
        let description = Description::new(21, 14, PixelFormat::new(layout, depth).unwrap());
        for effort in EFFORTS {
            assert_decoder_sees_what_encoder_does(&Encoder::new().effort(effort), &description, 12, 1.5);
        }
    }
}

/// Every coder cuts this into two slices or more, of which the last is not whole.
fn sliced(layout: Layout) -> Description {
    Description::new(203, 391, PixelFormat::new(layout, 8).unwrap())
}

#[test]
fn video_of_several_slices_does_not_drift() {
    for effort in [Effort::Fast, Effort::Normal] {
        assert_decoder_sees_what_encoder_does(
            &Encoder::new().effort(effort),
            &sliced(Layout::Yuv420),
            3,
            30.0,
        );
    }
}

#[test]
fn rows_that_are_searched_side_by_side_do_not_drift() {
    for (layout, size) in
        [(Layout::Yuv420, (321, 300)), (Layout::Yuv422, (263, 131)), (Layout::Yuv444, (129, 193))]
    {
        let description = Description::new(size.0, size.1, PixelFormat::new(layout, 8).unwrap());
        assert_decoder_sees_what_encoder_does(&Encoder::new().tune(Tune::Perceptual), &description, 2, 40.0);
    }
}

#[test]
fn a_picture_of_several_slices_decodes_to_the_reconstruction_whole_and_as_rows() {
    for (layout, chroma) in
        [(Layout::Grey, Chroma::Full), (Layout::Rgb, Chroma::Full), (Layout::Rgb, Chroma::Half)]
    {
        // Effort `best` is slow, and cuts slices as `normal` does.
        for effort in EFFORTS.into_iter().filter(|&effort| effort != Effort::Best || layout == Layout::Grey) {
            let (description, step, mut rebuilt) = (sliced(layout), Step::nearest(70.0), Vec::new());
            let (picture, encoder) =
                (&clip(&description, 1)[0], Encoder::new().effort(effort).chroma(chroma));
            let setup = encoder.setup(description, super::FileContent::Unknown).unwrap().at(step);
            let mut coders = ChannelEncoders::new(&setup, Vec::new()).unwrap();
            coders.write(SourceGop::still(picture, step), Some(&mut rebuilt)).unwrap();
            let (file, mut rows) = (coders.container.finish().unwrap(), Vec::new());
            assert!(crate::decode(&file).unwrap() == rebuilt[0], "{layout:?} at {effort}");
            if effort == Effort::Quick {
                let mut unread = ChannelEncoders::new(&setup, Vec::new()).unwrap();
                unread.write(SourceGop::still(picture, step), None).unwrap();
                assert!(unread.container.finish().unwrap() == file, "{layout:?} without a reconstruction");
            }
            Decoder::new(file.as_slice()).unwrap().write_rows(&mut rows).unwrap();
            assert!(&Samples::U8(rows) == rebuilt[0].samples(), "rows of {layout:?} at {effort}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn the_decoder_rebuilds_what_the_encoder_did_for_any_size_and_matrix(
        (width, height) in (1..90usize, 1..90usize),
        layout in prop::sample::select(&[Layout::Grey, Layout::Rgb, Layout::Yuv420, Layout::Yuv422][..]),
        nodes in prop::collection::btree_set(-99..99i32, 2..20),
        octave in -2.0..7.0f64,
    ) {
        let spec = nodes.iter().map(i32::to_string).collect::<Vec<_>>().join(",");
        let encoder = Encoder::new().effort(Effort::Fast).block(BlockSize::AUTO);
        let encoder = encoder.transform(format!("nodes:{spec}").parse().unwrap());
        let description = Description::new(width, height, PixelFormat::new(layout, 8).unwrap());
        assert_decoder_sees_what_encoder_does(&encoder, &description, 3, octave.exp2());
    }

    #[test]
    fn the_decoder_rebuilds_what_the_search_did_for_any_size_and_setting(
        (width, height) in (1..150usize, 1..100usize),
        layout in prop::sample::select(&[Layout::Grey, Layout::Rgb, Layout::Yuv420, Layout::Yuv422][..]),
        spec in prop::sample::select(&["auto", "auto", "dtt", "haar+dst7"][..]),
        side in prop::sample::select(&[0usize, 0, 0, 4, 16, 64][..]),
        tune in prop::sample::select(&[Tune::Psnr, Tune::Ssim, Tune::Perceptual][..]),
        halved in any::<bool>(),
        octave in -2.0..9.0f64,
    ) {
        let encoder = Encoder::new().transform(spec.parse().unwrap());
        let encoder = encoder.block(BlockSize::new(side).unwrap_or(BlockSize::AUTO));
        let encoder = encoder.tune(tune);
        let encoder = encoder.chroma(if halved { Chroma::Half } else { Chroma::Full });
        let description = Description::new(width, height, PixelFormat::new(layout, 8).unwrap());
        assert_decoder_sees_what_encoder_does(&encoder, &description, 4, octave.exp2());
    }

    #[test]
    fn the_decoder_rebuilds_copies_and_palettes_at_any_size(
        (width, height) in (8..140usize, 8..80usize),
        layout in prop::sample::select(&[Layout::Grey, Layout::Rgb, Layout::Yuv420, Layout::Yuv422][..]),
        tune in prop::sample::select(&[Tune::Psnr, Tune::Perceptual][..]),
        halved in any::<bool>(),
        octave in 0.0..8.0f64,
    ) {
        let encoder = Encoder::new().tune(tune).chroma(if halved { Chroma::Half } else { Chroma::Full });
        let description = Description::new(width, height, PixelFormat::new(layout, 8).unwrap());
        assert_no_drift(&encoder, &screen_clip(&description, 2), octave.exp2());
    }
}
