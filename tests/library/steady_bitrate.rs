//! A bitrate for frames that arrive once, whatever came first.

use std::cell::RefCell;
use std::io::{self, Write};

use orthocodec::{Decoder, Description, Effort, Encoder, Picture, PixelFormat, Samples, Target};

use crate::scenes::{Chance, view};

const FRAMES_PER_SECOND: usize = 10;

/// Notes the length of the file at each flush.
struct Flushes<'a>(&'a RefCell<(Vec<u8>, Vec<usize>)>);

impl Write for Flushes<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        let (file, lengths) = &mut *self.0.borrow_mut();
        lengths.push(file.len());
        Ok(())
    }
}

/// Black, a pan, a still, noise and another pan, each for four seconds.
fn frame(number: usize) -> Picture {
    let (grey, mut chance) = (PixelFormat::GREY8, Chance(number as u64));
    let flat = |sample: &mut dyn FnMut() -> u8| {
        Picture::new(48, 32, grey, Samples::U8((0..48 * 32).map(|_| sample()).collect()))
    };
    match number / (4 * FRAMES_PER_SECOND) {
        0 => flat(&mut || 16).unwrap(),
        2 => view(48, 32, grey, 1, 0),
        3 => flat(&mut || chance.below(256) as u8).unwrap(),
        scene => view(48, 32, grey, 2 * scene, 7 * number),
    }
}

/// The file, its length at each flush, and the peak that the encoder reports.
fn stream(encoder: Encoder, rate: u64, frames: usize) -> (Vec<u8>, Vec<usize>, f64) {
    let (written, description) =
        (RefCell::default(), Description::of(&frame(0)).with_frame_rate(FRAMES_PER_SECOND as u32, 1));
    let mut video = encoder.target(Target::Bitrate(rate)).video(description, Flushes(&written)).unwrap();
    (0..frames).for_each(|number| video.push(frame(number)).unwrap());
    let peak = video.finish_with_peak().unwrap().1.unwrap();
    let (file, lengths) = written.into_inner();
    (file, lengths, peak)
}

#[test]
fn no_ten_seconds_of_a_live_stream_pass_the_bitrate_by_five_percent() {
    for effort in [Effort::Fast, Effort::Quick] {
        let (_, lengths, peak) = stream(Encoder::new().effort(effort).low_delay(true), 8000, 200);
        let windows = lengths[..200].windows(10 * FRAMES_PER_SECOND + 1);
        let most =
            windows.map(|window| 0.8 * (window[window.len() - 1] - window[0]) as f64).fold(0.0, f64::max);
        assert!((6000.0..=8400.0).contains(&most) && (peak - most).abs() < 100.0, "{effort}: {most}, {peak}");
    }
}

#[test]
fn groups_that_are_coded_again_keep_the_bitrate_and_decode() {
    for (effort, frames) in [(Effort::Fast, 200), (Effort::Quick, 200), (Effort::Quick, 70)] {
        let (file, _, peak) = stream(Encoder::new().effort(effort), 8000, frames);
        assert!(peak <= 8400.0 && 8 * file.len() * FRAMES_PER_SECOND <= 8400 * frames, "{effort}: {peak}");
        let mut decoder = Decoder::new(file.as_slice()).unwrap();
        decoder.skip_to(60).unwrap();
        let psnr = crate::scenes::psnr(&frame(60), &decoder.next_frame().unwrap().unwrap());
        assert!(psnr > 25.0, "{effort}: {psnr}");
    }
}

#[test]
fn a_bitrate_that_no_step_can_keep_shows_in_the_peak() {
    let (file, _, peak) = stream(Encoder::new().effort(Effort::Fast), 100, 60);
    assert!(peak > 105.0 && (peak - 8.0 * file.len() as f64 / 6.0).abs() < 20.0, "{peak}");
}
