//! Reading and writing Y4M streams.

use orthocodec::media::{Y4mReader, Y4mWriter};
use orthocodec::{Description, Layout, Limits, Picture, Result};

use crate::scenes::{format, values};

fn stream(tags: &str, marker: &str, frame_bytes: usize) -> Vec<u8> {
    let frame = |level: u8| marker.bytes().chain([level, 0].into_iter().cycle().take(frame_bytes));
    format!("YUV4MPEG2 {tags}\n").bytes().chain(frame(1)).chain(frame(2)).collect()
}

fn read(stream: &[u8]) -> Result<(Description, Vec<Picture>)> {
    let reader = Y4mReader::new(stream, &Limits::default())?;
    Ok((reader.description().clone(), reader.collect::<Result<_>>()?))
}

#[test]
fn every_layout_is_read_and_written_back_with_its_tags() {
    let long = format!("C444 XNOTE={}", "n".repeat(3000));
    for (tags, layout, depth, frame_bytes) in [
        ("Ip", Layout::Yuv420, 8, 17),
        ("It A128:117 C420paldv XCOLORRANGE=FULL", Layout::Yuv420, 8, 17),
        ("C420p9", Layout::Yuv420, 9, 34),
        ("C422p14", Layout::Yuv422, 14, 42),
        (&long, Layout::Yuv444, 8, 27),
        ("Cmono", Layout::Grey, 8, 9),
        ("Cmono16", Layout::Grey, 16, 18),
    ] {
        let source = stream(&format!("W3 H3 F30000:1001 {tags}"), "FRAME\n", frame_bytes);
        let (description, frames) = read(&source).unwrap();
        assert_eq!((description.format, values(&frames[1])[0]), (format(layout, depth), 2));
        let mut writer = Y4mWriter::new(Vec::new(), &description).unwrap();
        frames.iter().for_each(|frame| writer.push(frame).unwrap());
        assert_eq!(writer.finish().unwrap(), source);
    }
}

#[test]
fn frame_parameters_and_a_missing_rate_are_accepted() {
    let (description, frames) = read(&stream("H2  W2", "FRAME Itp?\n", 6)).unwrap();
    assert_eq!((description.frame_rate, frames.len()), (Some((0, 0)), 2));
}

#[test]
fn errors_name_the_tag_or_the_frame() {
    let whole = stream("W2 H2", "FRAME\n", 6);
    for (source, phrase) in [
        (stream("W2 H2 C411", "FRAME\n", 6), "C411"),
        (stream("W2 H2 C444alpha", "FRAME\n", 16), "C444alpha"),
        (stream("W2 H2 F25", "FRAME\n", 6), "F25"),
        (stream("W0 H2", "FRAME\n", 6), "0 x 2"),
        (stream("W2", "FRAME\n", 6), "no H"),
        (stream("W4000000000 H4000000000", "FRAME\n", 6), "the limit"),
        (stream("W2 H2", "FRAME\n", 7), "frame 1: it does not start with FRAME"),
        (whole[..whole.len() - 1].to_vec(), "frame 1: the file is cut short"),
        (whole[..whole.len() - 9].to_vec(), "frame 1: the file is cut short"),
        (b"YUV4MPEG2 W1 H1 Cmono10\nFRAME\n\0\x04".to_vec(), "frame 0: the samples are not of 10 bits"),
    ] {
        let message = read(&source).unwrap_err().to_string();
        assert!(message.contains(phrase), "{message}");
    }
}
