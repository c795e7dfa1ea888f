//! Reading and writing Y4M streams.

use orthocodec::media::{self, Y4mReader, Y4mWriter};
use orthocodec::{Description, Layout, Limits, Picture, Result, Samples, Tag};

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
        ("XYSCSS=422P10", Layout::Yuv422, 10, 42),
        ("Cmono14", Layout::Grey, 14, 18),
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

#[test]
fn a_depth_that_others_would_misread_is_widened_and_comes_back() {
    let frame = Picture::new(2, 1, format(Layout::Grey, 14), Samples::U16(vec![1, 16383])).unwrap();
    let mut writer = Y4mWriter::new(Vec::new(), &Description::of(&frame)).unwrap();
    writer.push(&frame).unwrap();
    let stream = writer.finish().unwrap();
    assert_eq!(stream, b"YUV4MPEG2 W2 H1 F0:0 Cmono16 XDEPTH=14\nFRAME\n\x04\0\xff\xff");
    assert_eq!(read(&stream).unwrap().1, [frame]);
}

#[test]
fn chroma_is_interpolated_from_where_it_lies() {
    // Grey luma, and a V that rises by 40 from one sample to the next: 56 more of red.
    let reds = |siting: &str| {
        let header = format!("YUV4MPEG2 W4 H1 C420{siting} XCOLORRANGE=FULL\nFRAME\n");
        let (_, frames) =
            read(&[header.as_bytes(), &[100, 100, 100, 100, 128, 128, 128, 168]].concat()).unwrap();
        values(&media::to_rgb(&frames[0]).unwrap()).into_iter().step_by(3).collect::<Vec<_>>()
    };
    assert_eq!(reds("jpeg"), [100, 114, 142, 156]);
    assert_eq!(reds("mpeg2"), [100, 128, 156, 156]);
}

#[test]
fn a_frame_becomes_a_picture_by_its_own_colour_tags() {
    let frame = |samples: [u8; 3], tags: [u8; 5]| {
        let frame = Picture::new(1, 1, format(Layout::Yuv444, 8), Samples::U8(samples.into())).unwrap();
        crate::picture_files::tagged(frame, &[(Tag(*b"COLR"), &tags)])
    };
    // Red in BT.709 and in BT.2020, which its size would have put in BT.601.
    for (samples, tags, code_points) in
        [([63, 102, 240], [1, 1, 1, 1, 0], None), ([74, 97, 240], [9, 16, 9, 1, 0], Some(&[9, 16, 0, 1][..]))]
    {
        let file = crate::picture_files::written(&frame(samples, tags), media::FileFormat::Png);
        let picture = crate::picture_files::load(&file).picture;
        assert!(matches!(values(&picture)[..], [254 | 255, ..=1, ..=1]), "{picture:?}");
        assert_eq!(picture.metadata().get(Tag(*b"cICP")), code_points);
    }
    assert!(media::to_rgb(&frame([0; 3], [9, 16, 14, 1, 0])).unwrap_err().to_string().contains("matrix"));
}
