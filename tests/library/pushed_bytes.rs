//! The decoder that is given bytes as they arrive, and what its frames carry.

use std::ops::Range;

use orthocodec::{
    Decoder, Description, Effort, Event, Frame, OutputStage, PixelFormat, PushDecoder, Result, Tag, media,
};

use crate::scenes::{Chance, encode_clip, encoder, pan, picture};

type Outcome = Result<(Vec<Frame>, Vec<Range<u64>>), String>;

fn pushed(file: &[u8], piece: usize, salvage: bool) -> Outcome {
    let mut decoder = PushDecoder::new();
    decoder.salvage(salvage);
    pushed_into(decoder, file, piece)
}

fn pushed_into(mut decoder: PushDecoder, file: &[u8], piece: usize) -> Outcome {
    let (mut pieces, mut frames) = (file.chunks(piece), Vec::new());
    loop {
        match decoder.poll().map_err(|error| error.to_string())? {
            Event::NeedsBytes => match pieces.next() {
                Some(piece) => decoder.push(piece),
                None => decoder.end(),
            },
            Event::Frame(frame) => frames.push(frame),
            Event::End => return Ok((frames, decoder.lost().to_vec())),
            _ => assert!(frames.is_empty()),
        }
    }
}

fn read(file: &[u8], salvage: bool) -> Outcome {
    let all = Decoder::new(file).and_then(|mut decoder| {
        decoder.salvage(salvage);
        let frames = std::iter::from_fn(|| decoder.read_frame().transpose()).collect::<Result<_>>()?;
        Ok((frames, decoder.lost().to_vec()))
    });
    all.map_err(|error| error.to_string())
}

#[test]
fn pieces_of_any_size_give_what_reading_does_whatever_the_damage() {
    let (encoder, mut chance) = (encoder(Effort::Fast, 30.0).keyint(3), Chance(9));
    for file in [
        encoder.encode(&picture(24, 17, PixelFormat::RGB8)).unwrap(),
        encode_clip(&encoder, &pan(20, 18, 10)),
    ] {
        assert!(read(&file, false).is_ok());
        let mut files = vec![file.clone(), [&file[..], &[0]].concat()];
        for at in (0..60).map(|_| chance.below(file.len())) {
            files.extend([file[..at].to_vec(), [&file[..at], &[!file[at]], &file[at + 1..]].concat()]);
        }
        for (file, salvage) in files.iter().flat_map(|file| [(file, false), (file, true)]) {
            for piece in [1, 37, usize::MAX] {
                assert_eq!(pushed(file, piece, salvage), read(file, salvage), "pieces of {piece}");
            }
        }
    }
}

#[test]
fn a_frame_comes_out_with_its_last_byte_and_waits_for_no_more() {
    let live = encoder(Effort::Fast, 30.0).low_delay(true);
    // The end of a video is a tag of four bytes, a length, a count and a checksum.
    for (file, frames, tail) in [
        (live.encode(&picture(24, 17, PixelFormat::RGB8)).unwrap(), 1, 0),
        (encode_clip(&live, &pan(20, 18, 3)), 3, 10),
    ] {
        let mut decoder = PushDecoder::new();
        let mut given = |bytes: &[u8]| {
            decoder.push(bytes);
            let events =
                std::iter::from_fn(|| decoder.poll().ok().filter(|event| *event != Event::NeedsBytes));
            events.filter(|event| matches!(event, Event::Frame(_))).count()
        };
        let last = file.len() - tail - 1;
        assert_eq!([given(&file[..last]), given(&file[last..=last])], [frames - 1, 1]);
    }
}

#[test]
fn a_clip_starts_and_ends_by_time_and_needs_no_later_bytes() {
    let file = encode_clip(&encoder(Effort::Fast, 9.0).keyint(4), &pan(20, 18, 14));
    let (all, _) = pushed(&file, 999, false).unwrap();
    let clip = |file: &[u8], seconds: Range<f64>| {
        let mut decoder = PushDecoder::new();
        decoder.clip(seconds);
        pushed_into(decoder, file, 7).map(|(frames, _)| frames)
    };
    assert_eq!(clip(&file[..file.len() - 20], all[5].time - 0.01..all[9].time).unwrap(), all[5..9]);
    assert_eq!(clip(&file, all[13].time..f64::INFINITY).unwrap(), all[13..]);
    assert!(clip(&file, 60.0..61.0).unwrap_err().contains("there is no frame"));
    for seconds in [0.2..0.1, -1.0..1.0, f64::NAN..1.0] {
        assert!(clip(&file, seconds).unwrap_err().contains("no frame starts"));
    }
    assert!(
        clip(&encoder(Effort::Fast, 9.0).encode(&all[0].picture).unwrap(), 0.0..1.0)
            .unwrap_err()
            .contains("is a picture")
    );
}

#[test]
fn frames_carry_their_times_colour_and_pixel_shape() {
    let frames = pan(20, 18, 4);
    let mut description = Description::of(&frames[0]).with_frame_rate(10, 1);
    // Ticks of 1/100 s, and three gaps; BT.2020 with PQ in the limited range.
    description.metadata.set(Tag(*b"TIME"), [1, 100, 25, 50, 25]);
    description.metadata.set(Tag(*b"COLR"), [9, 16, 9, 1, 0]);
    description.metadata.set(Tag(*b"Y4MT"), "Ip A64:45");
    let open = || Ok(frames.iter().cloned().map(Ok));
    let file = encoder(Effort::Fast, 9.0).encode_video(&description, open, Vec::new()).unwrap();

    let (own, _) = pushed(&file, 100, false).unwrap();
    let times: Vec<_> = own.iter().map(|frame| (frame.number, frame.time, frame.duration.unwrap())).collect();
    assert_eq!(times, [(0, 0.0, 0.25), (1, 0.25, 0.5), (2, 0.75, 0.25), (3, 1.0, 0.1)]);
    let tags = |Frame { colour, .. }: &Frame| {
        (colour.primaries, colour.transfer, colour.matrix, colour.is_full_range)
    };
    assert_eq!((tags(&own[2]), own[2].pixel_aspect), ((9, 16, 9, Some(false)), 64.0 / 45.0));

    let mut decoder = Decoder::new(file.as_slice()).unwrap();
    decoder.set_output(OutputStage::new().rgb()).unwrap();
    decoder.skip_to(2).unwrap();
    let shown = decoder.read_frame().unwrap().unwrap();
    assert_eq!((shown.time, tags(&shown)), (0.75, (9, 16, 0, Some(true))));
    assert_eq!(shown.picture, *media::to_rgb(&own[2].picture).unwrap());
}
