//! Tests that work can be cancelled wherever it looks at its flag.

use super::drift::{clip, screen_clip};
use crate::{
    Cancellation, Decoder, Description, Effort, Encoder, ErrorKind, Layout, OutputStage, Picture,
    PixelFormat, Result, Target,
};

/// Cancels `work` at about one in six of its looks at the flag, and at each of the first. Gives its whole result.
fn assert_stops_anywhere<T: PartialEq + Send>(work: impl Fn() -> Result<T> + Sync) -> T {
    let (whole, mut reads) = (work().unwrap(), 1);
    loop {
        match Cancellation::after_reads(reads).run(&work) {
            Err(error) => assert_eq!(error.kind(), ErrorKind::Cancelled, "after {reads}: {error}"),
            Ok(result) => {
                assert!(reads > 1 && result == whole, "after {reads}");
                return whole;
            }
        }
        reads += 1 + reads / 6;
    }
}

fn assert_both_ways_stop(encoder: &Encoder, frames: &[Picture]) {
    let description = Description::of(&frames[0]).with_frame_rate(25, 1);
    let file = assert_stops_anywhere(|| match frames {
        [picture] => encoder.encode(picture),
        _ => encoder.encode_video(&description, || Ok(frames.iter().cloned().map(Ok)), Vec::new()),
    });
    for stage in [OutputStage::new(), OutputStage::new().format(PixelFormat::RGBA8)] {
        assert_stops_anywhere(|| {
            let mut decoder = Decoder::new(file.as_slice())?;
            decoder.salvage(true);
            decoder.set_output(stage)?;
            std::iter::from_fn(|| decoder.next_frame().transpose()).collect::<Result<Vec<_>>>()
        });
    }
}

#[test]
fn every_coder_stops_with_an_error_and_never_gives_a_part() {
    let of = |width, height, layout| Description::new(width, height, PixelFormat::new(layout, 8).unwrap());
    let lossy = |effort| Encoder::new().effort(effort).target(Target::Quality(20));
    let lossless = |effort| Encoder::new().effort(effort).target(Target::Lossless);
    for effort in [Effort::Fast, Effort::Normal] {
        assert_both_ways_stop(&lossy(effort), &clip(&of(140, 270, Layout::Rgb), 1));
        assert_both_ways_stop(&lossy(effort), &clip(&of(140, 70, Layout::Yuv420), 5));
        assert_both_ways_stop(&lossy(effort), &screen_clip(&of(70, 70, Layout::Rgb), 1));
        assert_both_ways_stop(&lossless(effort), &clip(&of(20, 10, Layout::Yuv420), 2));
    }
    assert_both_ways_stop(&lossy(Effort::Best), &clip(&of(40, 24, Layout::Rgb), 1));
}

#[test]
fn a_video_that_was_cancelled_cannot_be_finished() {
    let description = Description::new(16, 16, PixelFormat::GREY8).with_frame_rate(25, 1);
    let (frames, cancellation) = (clip(&description, 2), Cancellation::new());
    let mut video = Encoder::new().low_delay(true).video(description, Vec::new()).unwrap();
    video.push(frames[0].clone()).unwrap();
    cancellation.cancel();
    assert!(cancellation.run(|| video.push(frames[1].clone())).is_err());
    assert!(video.push(frames[1].clone()).is_err() && video.finish().is_err());
}

#[test]
fn other_work_in_the_same_pool_goes_on() {
    use rayon::prelude::*;
    let picture = clip(&Description::new(140, 140, PixelFormat::GREY8), 1).remove(0);
    let encode = || Encoder::new().effort(Effort::Quick).encode(&picture).is_ok();
    let outcome =
        |job: usize| if job.is_multiple_of(2) { encode() } else { !Cancellation::after_reads(3).run(encode) };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
    assert!(pool.install(|| (0..40).into_par_iter().all(outcome)));
}
