//! `encode` and `decode` on video.

use crate::scratch::{SAMPLE_CLIP, Scratch, assert_holds, expect, psnr};

const FRAME_BYTES: usize = 120 * 80 * 3 / 2 + "FRAME\n".len();

/// The frames of a stream of the sample clip's size.
fn frames(stream: &[u8]) -> Vec<&[u8]> {
    stream.splitn(2, |&byte| byte == b'\n').nth(1).unwrap().chunks(FRAME_BYTES).collect()
}

/// A folder with the clip, losslessly and in groups of four frames, as `a.bin`.
fn with_packed_clip() -> Scratch {
    let scratch = Scratch::with(&[("in.y4m", SAMPLE_CLIP)]);
    assert_holds(&scratch.run("encode --lossless --keyint 4 in.y4m a.bin"), &["12 frames", "kbit/s"]);
    scratch
}

#[test]
fn a_clip_streams_through_pipes() {
    let scratch = Scratch::with(&[]);
    let decoded =
        scratch.pipe("decode - -", &scratch.pipe("encode --transform dtt --step 6 - -", SAMPLE_CLIP));
    assert!(decoded.starts_with(b"YUV4MPEG2 W120 H80 F12:1\n"));
    assert!(psnr(&decoded, SAMPLE_CLIP) > 36.0);
}

#[test]
fn a_bitrate_is_met_on_a_file() {
    let scratch = Scratch::with(&[("in.y4m", SAMPLE_CLIP)]);
    scratch.run("encode --effort fast --bitrate 80k in.y4m a.bin");
    assert!((9500..=10_500).contains(&scratch.read("a.bin").len()));
}

#[test]
fn any_range_of_frames_can_be_had() {
    let scratch = with_packed_clip();
    assert_eq!(frames(&scratch.pipe("decode --start 5 --frames 4 a.bin -", &[])), frames(SAMPLE_CLIP)[5..9]);
    assert_holds(&scratch.run("decode --start 10 --frames 4 a.bin end.y4m"), &["warning", "after 2 frames"]);
    scratch.fail("decode --start 12 a.bin none.y4m", 1, &["a.bin", "frame 12"]);
}

#[test]
fn one_frame_can_be_a_picture() {
    // Black, then the limited range's red.
    let clip = b"YUV4MPEG2 W1 H1 F1:1 C444\nFRAME\n\x10\x80\x80FRAME\n\x51\x5a\xf0";
    let scratch = Scratch::with(&[("in.y4m", clip)]);
    scratch.run("encode --lossless in.y4m a.bin");
    assert_eq!(scratch.run("decode -q --start 1 a.bin red.ppm"), "");
    assert!(matches!(scratch.read("red.ppm")[..], [.., 254 | 255, 0, 0]));
    assert_holds(&scratch.run("decode a.bin first.ppm"), &["warning", "only the first frame"]);
    assert!(scratch.read("first.ppm").ends_with(&[0; 3]));
    scratch.fail("decode --frames 2 a.bin two.png", 2, &["y4m"]);
}

#[test]
fn damage_names_its_frame_and_salvage_keeps_the_other_groups() {
    let scratch = with_packed_clip();
    let mut file = scratch.read("a.bin");
    let second_key = file.windows(4).enumerate().filter(|(_, tag)| tag == b"KEY!").nth(1).unwrap().0;
    file[second_key + 100] ^= 1;
    scratch.write("a.bin", file);
    scratch.fail("decode a.bin out.y4m", 1, &["a.bin", "frame 4"]);
    assert_holds(&scratch.run("decode --salvage a.bin out.y4m"), &["frames 4 to 7 are lost"]);
    let whole = frames(SAMPLE_CLIP);
    assert_eq!(frames(&scratch.read("out.y4m")), [&whole[..4], &whole[8..]].concat());
}

#[test]
fn a_cut_last_frame_is_an_error_that_names_it() {
    let scratch = Scratch::with(&[("cut.y4m", &SAMPLE_CLIP[..SAMPLE_CLIP.len() - 1])]);
    scratch.fail("encode --effort fast cut.y4m a.bin", 1, &["cut.y4m", "frame 11", "cut short"]);
    assert_eq!(scratch.names("."), ["cut.y4m"]);
}

#[test]
fn a_movie_without_ffmpeg_says_what_to_install() {
    let scratch = Scratch::with(&[("in.mp4", b"\0\0\0\x18ftypisom\0\0\0\0isomiso2")]);
    let output = scratch.command("encode in.mp4 a.bin").env("PATH", scratch.path("")).output().unwrap();
    assert_holds(&expect(output, 1).1, &["in.mp4", "install", "ffmpeg"]);
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_movie_is_read_through_ffmpeg_whatever_its_name() {
    let scratch = Scratch::with(&[("in.y4m", SAMPLE_CLIP)]);
    expect(scratch.program("ffmpeg").args(["-i", "in.y4m", "-c:v", "ffv1", "in.mkv"]).output().unwrap(), 0);
    let movie = scratch.read("in.mkv");
    for name in ["-version", "concat:in.mkv"] {
        scratch.write(name, &movie);
        assert_eq!(scratch.run(&format!("encode -q --lossless -- {name} a.bin")), "");
        assert_eq!(frames(&scratch.pipe("decode a.bin -", &[])), frames(SAMPLE_CLIP));
    }
    scratch.write("cut.mkv", &movie[..movie.len() / 2]);
    scratch.fail("encode --lossless cut.mkv cut.bin", 1, &["cut.mkv", "ffmpeg"]);
}

#[test]
fn raw_frames_need_their_size_and_layout() {
    let scratch = Scratch::with(&[("in.yuv", b"GGGGGGGGabcd")]);
    scratch.fail("encode in.yuv a.bin", 1, &["in.yuv", "--raw"]);
    scratch.fail("encode --raw 3x2:yuv420p in.yuv a.bin", 1, &["12 bytes", "frames of 10"]);
    scratch.fail("encode --raw 4x2:yuv411p in.yuv a.bin", 2, &["yuv411p"]);
    scratch.run("encode --lossless --raw 4x2:nv12 --frame-rate 12.5 in.yuv a.bin");
    assert_eq!(scratch.pipe("decode a.bin -", &[]), b"YUV4MPEG2 W4 H2 F125:10\nFRAME\nGGGGGGGGacbd");
    scratch.run("encode --lossless --raw 4x1:gbrp in.yuv a.bin");
    assert!(scratch.pipe("decode --format ppm a.bin -", &[]).ends_with(b"aGGbGGcGGdGG"));
}

#[test]
fn numbered_pictures_are_a_video_in_both_directions() {
    let (red, blue) = (b"P6\n1 1\n255\n\xff\0\0", b"P6\n1 1\n255\n\0\0\xff");
    let scratch = Scratch::with(&[("f08.ppm", red), ("f10.ppm", blue), ("f9.ppm", b"other")]);
    assert_holds(&scratch.run("encode --lossless f%02d.ppm a.bin"), &["2 frames", "f09.ppm is missing"]);
    scratch.run("decode a.bin out%d.ppm");
    assert_eq!([scratch.read("out1.ppm"), scratch.read("out2.ppm")], [red, blue]);
    scratch.fail("encode f%02d.ppm f10.ppm", 1, &["is an input"]);

    assert_holds(&scratch.run("decode a.bin out.y4m"), &["warning", "exact RGB", "mkv can"]);
    assert!(scratch.read("out.y4m").ends_with(b"C444\nFRAME\n\x51\x5a\xf0FRAME\n\x29\xf0\x6e"));

    scratch.write("f11.ppm", b"P5 1 1 255 a");
    scratch.fail("encode f%02d.ppm a.bin", 1, &["f11.ppm", "the first is 1 x 1 in 8-bit RGB"]);
    scratch.write("f%02d.ppm", red);
    assert!(!scratch.run("encode f%02d.ppm a.bin").contains("frame"));
}

#[test]
fn frames_that_differ_only_in_alpha_are_not_called_identical() {
    let scratch = Scratch::with(&[("a", b"rgb\xff"), ("b", b"rgb\x80")]);
    scratch.fail("metrics --raw 1x1:rgba a b", 1, &["differ only in alpha"]);
    assert_holds(&scratch.print("metrics --raw 1x1:rgba a a"), &["inf"]);
}

#[test]
fn limited_range_grey_is_stretched_in_a_picture_and_kept_in_a_video() {
    let clip = b"YUV4MPEG2 W4 H1 F1:1 Cmono XCOLORRANGE=LIMITED\nFRAME\n\x00\x10\x59\xeb";
    let scratch = Scratch::with(&[("in.y4m", clip)]);
    scratch.run("encode --lossless in.y4m a.bin");
    assert!(scratch.pipe("decode --format pgm a.bin -", &[]).ends_with(&[0, 0, 85, 255]));
    assert_eq!(scratch.pipe("decode a.bin -", &[]), clip);
}

#[test]
fn a_bitrate_that_a_pipe_cannot_meet_is_said() {
    let scratch = Scratch::with(&[("in.y4m", SAMPLE_CLIP)]);
    let mut command = scratch.command("encode --effort fast --bitrate 1k - a.bin");
    let mut child = command.spawn().unwrap();
    std::io::Write::write_all(&mut child.stdin.take().unwrap(), SAMPLE_CLIP).unwrap();
    assert_holds(&crate::scratch::expect(child.wait_with_output().unwrap(), 0).1, &["--bitrate is missed"]);
}
