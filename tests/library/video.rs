//! Video through the encoder and back: prediction, key frames, seeking and salvage.

use std::cell::RefCell;
use std::io::{self, BufWriter, Write};

use orthocodec::{BlockSize, Decoder, Description, Effort, Encoder, Layout, Picture, PixelFormat, Samples};

use crate::scenes::{
    Chance, EFFORTS, LAYOUTS, decode_clip, encode_clip, encoder, format, pan, picture, psnr, psnr_of_step,
    remaining_frames, spiral, values, view,
};

fn key_frames(file: &[u8]) -> u64 {
    Decoder::new(file).unwrap().inspect().unwrap().key_frames
}

/// Forty frames with a key frame every ten, and where each of those starts.
fn four_groups(effort: Effort) -> (Vec<u8>, Vec<usize>) {
    let file = encode_clip(&encoder(effort, 8.0).keyint(10), &pan(32, 24, 40));
    let starts: Vec<usize> = (0..file.len()).filter(|&at| file[at..].starts_with(b"KEY!")).collect();
    assert_eq!(starts.len(), 4);
    (file, starts)
}

#[test]
fn every_layout_comes_back_at_an_odd_size() {
    for effort in EFFORTS {
        for (layout, depth) in LAYOUTS.into_iter().zip([10, 8, 12, 8, 16]) {
            let clip: Vec<_> = (0..4).map(|frame| view(35, 19, format(layout, depth), 0, frame)).collect();
            let decoded = decode_clip(&encode_clip(&encoder(effort, 2.0), &clip)).unwrap();
            assert_eq!(decoded.len(), clip.len());
            // Frames that nothing is predicted from get a coarser step.
            let worst = clip.iter().zip(&decoded).map(|(a, b)| psnr(a, b)).fold(f64::INFINITY, f64::min);
            assert!(worst > psnr_of_step(8.0), "{effort} {layout:?}: {worst}");
        }
    }
}

#[test]
fn a_pan_costs_far_less_than_its_frames_alone() {
    let clip: Vec<_> = (0..7).map(|frame| view(80, 48, format(Layout::Yuv420, 8), 0, 2 * frame)).collect();
    for encoder in EFFORTS.map(|effort| encoder(effort, 6.0)) {
        assert!(2 * encode_clip(&encoder, &clip).len() < encode_clip(&encoder.keyint(1), &clip).len());
    }
}

#[test]
fn effort_best_follows_a_zoom_and_a_turn() {
    let clip = spiral(64, 64, 9);
    let [(normal, worst_normal), (best, worst_best)] = [Effort::Normal, Effort::Best].map(|effort| {
        let file = encode_clip(&encoder(effort, 8.0), &clip);
        let decoded = decode_clip(&file).unwrap();
        (file.len(), clip.iter().zip(&decoded).map(|(a, b)| psnr(a, b)).fold(f64::INFINITY, f64::min))
    });
    assert!(
        best < normal * 7 / 8 && worst_best > worst_normal - 1.0,
        "{best} {normal} {worst_best} {worst_normal}"
    );
}

#[test]
fn a_shot_of_any_length_comes_back_in_order() {
    let shade = |frame: usize| {
        Picture::new(8, 8, PixelFormat::GREY8, Samples::U8(vec![2 * frame as u8; 64])).unwrap()
    };
    for length in [1, 2, 3, 6, 17, 47, 48, 49, 57, 90] {
        let clip: Vec<Picture> = (0..length).map(shade).collect();
        let file = encode_clip(&encoder(Effort::Normal, 0.25), &clip);
        assert_eq!((decode_clip(&file).unwrap(), key_frames(&file)), (clip, 1));
    }
}

#[test]
fn a_flash_in_part_of_an_rgb_frame_does_not_overflow() {
    let frame = |flash: u8| {
        let samples = (0..512 * 8).flat_map(|index| [if index % 512 < 8 { flash } else { 0 }; 3]);
        Picture::new(512, 8, PixelFormat::RGB8, Samples::U8(samples.collect())).unwrap()
    };
    for size in [8, 5] {
        let encoder = encoder(Effort::Fast, 1.0).block(BlockSize::new(size).unwrap());
        let file = encode_clip(&encoder, &[frame(0), frame(255)]);
        assert_eq!(key_frames(&file), 1);
        assert!(psnr(&frame(255), &decode_clip(&file).unwrap()[1]) > 55.0);
    }
}

#[test]
fn a_scene_cut_gets_a_key_frame_and_a_fast_pan_does_not() {
    let frame = |scene, frame: usize| view(128, 96, PixelFormat::GREY8, scene, 5 * frame);
    let encoder = encoder(Effort::Fast, 16.0);
    assert_eq!(key_frames(&encode_clip(&encoder, &(0..12).map(|i| frame(0, i)).collect::<Vec<_>>())), 1);
    assert_eq!(key_frames(&encode_clip(&encoder, &(0..12).map(|i| frame(i / 4, i)).collect::<Vec<_>>())), 3);
}

#[test]
fn seeking_gives_the_frames_that_playing_does() {
    for (file, _) in EFFORTS.map(four_groups) {
        let all = decode_clip(&file).unwrap();
        let mut decoder = Decoder::new(file.as_slice()).unwrap();
        for frame in [0, 3, 4, 9, 20, 37] {
            decoder.skip_to(frame as u64).unwrap();
            assert_eq!(decoder.next_frame().unwrap().as_ref(), Some(&all[frame]));
        }
        assert!(decoder.skip_to(5).is_err());
        assert!(decoder.skip_to(40).unwrap_err().to_string().contains("the file has 40"));
    }
}

#[test]
fn damage_names_its_frame_and_salvage_loses_only_that_group() {
    for (file, starts) in EFFORTS.map(four_groups) {
        let all = decode_clip(&file).unwrap();
        // The tag, the length, and the payload.
        for offset in [0, 4, 5, 20] {
            let mut broken = file.clone();
            broken[starts[1] + offset] ^= 0xa0;
            assert!(decode_clip(&broken).unwrap_err().to_string().starts_with("frame 10: "));

            let mut decoder = Decoder::new(broken.as_slice()).unwrap();
            decoder.salvage(true);
            assert_eq!(remaining_frames(&mut decoder).unwrap(), [&all[..10], &all[20..]].concat());
            assert_eq!(decoder.lost(), std::slice::from_ref(&(10..20)));
        }
    }
}

#[test]
fn a_missing_group_and_a_missing_end_are_errors_that_salvage_gets_past() {
    let (file, starts) = four_groups(Effort::Fast);
    let all = decode_clip(&file).unwrap();
    let broken = [&file[..starts[1]], &file[starts[2]..starts[3] + 9]].concat();
    assert_eq!(
        decode_clip(&broken).unwrap_err().to_string(),
        "frame 10: the file is damaged: frames are missing"
    );

    let mut decoder = Decoder::new(broken.as_slice()).unwrap();
    decoder.salvage(true);
    assert_eq!(remaining_frames(&mut decoder).unwrap(), [&all[..10], &all[20..30]].concat());
    assert_eq!(decoder.lost(), [10..20, 30..u64::MAX]);
}

#[test]
fn a_frame_of_another_size_and_a_video_without_frames_are_refused() {
    let description = Description::new(8, 8, PixelFormat::GREY8).with_frame_rate(1, 1);
    let mut video = Encoder::new().video(description, Vec::new()).unwrap();
    assert!(video.push(picture(9, 8, PixelFormat::GREY8)).unwrap_err().to_string().starts_with("frame 0: "));
    assert!(video.finish().is_err());
}

/// A still scene under grain that is new in every frame, and that scene.
fn grainy(frames: usize) -> (Vec<Picture>, Picture) {
    let (clean, mut chance) = (picture(64, 48, PixelFormat::GREY8), Chance(3));
    let mut frame = |_| {
        let grain = |value: u16| (usize::from(value) + chance.below(13)).saturating_sub(6).min(255) as u8;
        Picture::new(64, 48, PixelFormat::GREY8, Samples::U8(values(&clean).into_iter().map(grain).collect()))
            .unwrap()
    };
    ((0..frames).map(&mut frame).collect(), clean)
}

#[test]
fn a_key_frame_keeps_what_other_frames_share_and_not_its_own_grain() {
    let (clip, clean) = grainy(12);
    let decoded = decode_clip(&encode_clip(&encoder(Effort::Normal, 6.0), &clip)).unwrap();
    assert!(psnr(&clean, &decoded[5]) > psnr(&clean, &clip[5]) + 1.0);
}

#[test]
fn colours_that_change_under_still_luma_are_not_blended() {
    let frame = |frame: usize| {
        let sample = |at: usize| if at < 1024 { at * 7 % 200 } else { 100 + 30 * ((at + frame) % 2) } as u8;
        Picture::new(32, 32, format(Layout::Yuv420, 8), Samples::U8((0..1536).map(sample).collect())).unwrap()
    };
    let clip: Vec<Picture> = (0..5).map(frame).collect();
    let decoded = decode_clip(&encode_clip(&encoder(Effort::Normal, 2.0), &clip)).unwrap();
    for (frame, decoded) in clip.iter().zip(&decoded) {
        assert!(values(frame)[1024..].iter().zip(&values(decoded)[1024..]).all(|(a, b)| a.abs_diff(*b) < 6));
    }
}

#[test]
fn with_low_delay_each_frame_can_be_decoded_as_soon_as_it_is_pushed() {
    struct Shared<'a>(&'a RefCell<Vec<u8>>);
    impl Write for Shared<'_> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.borrow_mut().write(bytes)
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    for effort in [Effort::Fast, Effort::Normal] {
        let (clip, file) = (pan(32, 24, 6), RefCell::default());
        let description = Description::of(&clip[0]).with_frame_rate(25, 1);
        let mut video =
            encoder(effort, 4.0).low_delay(true).video(description, BufWriter::new(Shared(&file))).unwrap();
        for (number, frame) in clip.iter().enumerate() {
            video.push(frame.clone()).unwrap();
            let so_far = file.borrow();
            let mut decoder = Decoder::new(so_far.as_slice()).unwrap();
            let last = (0..=number).map(|_| decoder.next_frame().unwrap().unwrap()).last().unwrap();
            assert!(psnr(frame, &last) > psnr_of_step(10.0));
        }
    }
}

#[test]
fn a_video_of_only_key_frames_has_the_step_that_was_asked_for() {
    let clip = pan(64, 48, 2);
    let decoded = decode_clip(&encode_clip(&encoder(Effort::Normal, 4.0).keyint(1), &clip)).unwrap();
    assert!(psnr(&clip[1], &decoded[1]) > psnr_of_step(4.0) - 2.0);
}
