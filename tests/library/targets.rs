//! Aiming for a PSNR, a size or a bitrate.

use orthocodec::{Description, Effort, Encoder, PixelFormat, Target, decode};

use crate::scenes::{EFFORTS, decode_clip, encode_clip, pan, picture, psnr};

fn aiming(effort: Effort, target: Target) -> Encoder {
    Encoder::new().effort(effort).target(target)
}

#[test]
fn a_psnr_is_met_within_a_tenth_of_a_decibel() {
    // With fewer blocks, one decision can move the PSNR by more than the window.
    let source = picture(144, 96, PixelFormat::RGB8);
    for (effort, db) in EFFORTS.into_iter().flat_map(|effort| [(effort, 33.0), (effort, 44.5)]) {
        let found =
            psnr(&source, &decode(&aiming(effort, Target::Psnr(db)).encode(&source).unwrap()).unwrap());
        assert!((db..=db + 0.1).contains(&found), "{effort}: {found}");
    }
}

#[test]
fn a_size_is_met_within_two_percent() {
    let source = picture(96, 64, PixelFormat::RGB8);
    for (effort, bytes) in EFFORTS.into_iter().flat_map(|effort| [(effort, 600), (effort, 5000)]) {
        let found = aiming(effort, Target::Size(bytes)).encode(&source).unwrap().len() as u64;
        assert!((bytes * 98 / 100..=bytes).contains(&found), "{effort}: {found}");
    }
}

#[test]
fn a_size_out_of_reach_names_one_that_can_be_reached() {
    let source = picture(96, 64, PixelFormat::RGB8);
    let message = aiming(Effort::Fast, Target::Size(10)).encode(&source).unwrap_err().to_string();
    let least = message.rsplit(' ').next().unwrap().parse().unwrap();
    assert!(aiming(Effort::Fast, Target::Size(least)).encode(&source).unwrap().len() as u64 <= least);
}

#[test]
fn higher_quality_is_larger_and_closer() {
    let source = picture(96, 64, PixelFormat::RGB8);
    let points = [1, 20, 50, 75, 90, 100].map(|quality| {
        let file = aiming(Effort::Fast, Target::Quality(quality)).encode(&source).unwrap();
        (file.len(), psnr(&source, &decode(&file).unwrap()))
    });
    assert!(points.is_sorted_by(|a, b| a.0 < b.0 && a.1 < b.1), "{points:?}");
}

#[test]
fn a_video_file_meets_a_bitrate_within_five_percent() {
    let one_second = pan(48, 32, 25);
    for effort in EFFORTS {
        let bits = 8 * encode_clip(&aiming(effort, Target::Bitrate(20_000)), &one_second).len();
        assert!((19_000..=21_000).contains(&bits), "{effort}: {bits}");
    }
}

#[test]
fn a_video_file_meets_a_size_and_a_psnr() {
    let clip = pan(64, 48, 12);
    assert!((2940..=3000).contains(&encode_clip(&aiming(Effort::Fast, Target::Size(3000)), &clip).len()));
    let decoded = decode_clip(&encode_clip(&aiming(Effort::Fast, Target::Psnr(42.0)), &clip)).unwrap();
    let mean = clip.iter().zip(&decoded).map(|(a, b)| psnr(a, b)).sum::<f64>() / 12.0;
    assert!((mean - 42.0).abs() < 0.7, "{mean}");
}

#[test]
fn a_long_pipe_settles_near_its_bitrate_and_refuses_a_size() {
    let clip = pan(64, 48, 300);
    let description = Description::of(&clip[0]).with_frame_rate(25, 1);
    assert!(aiming(Effort::Fast, Target::Size(9000)).video(description.clone(), Vec::new()).is_err());
    let mut video = aiming(Effort::Fast, Target::Bitrate(60_000)).video(description, Vec::new()).unwrap();
    clip.into_iter().for_each(|frame| video.push(frame).unwrap());
    let rate = 8 * video.finish().unwrap().len() / 12;
    assert!((57_000..=63_000).contains(&rate), "{rate}");
}
