//! Movies, in and out through ffmpeg.

use crate::scratch::{Scratch, assert_holds};

/// Makes a movie of a few small frames.
fn make(scratch: &Scratch, options: &str) {
    scratch.other(&format!("ffmpeg -v error -y -f lavfi -i testsrc2=s=32x16:d=0.16 {options}"));
}

fn samples(scratch: &Scratch, name: &str, layout: &str) -> Vec<u8> {
    scratch.other(&format!("ffmpeg -v error -i {name} -f rawvideo -pix_fmt {layout} -"))
}

fn probe(scratch: &Scratch, name: &str, entries: &str) -> String {
    String::from_utf8(scratch.other(&format!("ffprobe -v error -show_entries {entries} -of compact {name}")))
        .unwrap()
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_lossless_movie_is_exact_or_refused() {
    let scratch = Scratch::with(&[]);
    for layout in ["bgra", "gbrp10le", "yuv420p10le", "gray14le"] {
        make(&scratch, &format!("-s 31x15 -c:v rawvideo -pix_fmt {layout} in.nut"));
        scratch.run("encode --lossless in.nut a.bin");
        assert_eq!(scratch.run("decode -q a.bin out.mkv"), "");
        assert!(samples(&scratch, "out.mkv", layout) == samples(&scratch, "in.nut", layout), "{layout}");
    }
    make(&scratch, "-c:v ffv1 -pix_fmt yuv411p in.avi");
    scratch.fail("encode --lossless in.avi a.bin", 1, &["yuv411p", "--lossless"]);
    assert_holds(&scratch.run("encode --effort fast in.avi a.bin"), &["warning", "yuv411p is converted"]);
}

#[test]
#[ignore = "needs ffmpeg"]
fn colour_tags_and_hdr_data_come_back() {
    let scratch = Scratch::with(&[]);
    let display = "master-display=G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,1)";
    let tags = "setparams=colorspace=bt2020nc:color_primaries=bt2020:color_trc=smpte2084:range=pc";
    make(
        &scratch,
        &format!(
            "-vf scale=64:64,setsar=2,{tags} -c:v libx265 -x265-params {display}:max-cll=900,400 in.mp4"
        ),
    );
    scratch.run("encode --effort fast in.mp4 a.bin");
    scratch.run("decode a.bin out.mkv");
    let expected =
        ["=bt2020nc", "=smpte2084", "color_range=pc", "chroma_location=left", "sample_aspect_ratio=2:1"];
    let found = probe(&scratch, "out.mkv", "stream:stream_side_data");
    assert_holds(&found, &expected);
    assert_holds(&found, &["max_content=900", "max_luminance=1000/1", "red_x=17/25"]);
    assert_holds(&scratch.run("decode a.bin out.y4m"), &["the colour tags", "HDR", "mkv can"]);
}

#[test]
#[ignore = "needs ffmpeg"]
fn every_frame_comes_back_once_at_its_time() {
    let scratch = Scratch::with(&[]);
    make(&scratch, "-vf setpts=N*N*N -vsync passthrough -c:v ffv1 in.mkv");
    assert_holds(&scratch.run("encode --effort fast in.mkv a.bin"), &["4 frames"]);
    let times = |flags: &str| {
        scratch.write("out.mkv", scratch.pipe(&format!("decode {flags} --format mkv a.bin -"), &[]));
        probe(&scratch, "out.mkv", "packet=pts").replace("packet|pts=", "")
    };
    assert_eq!(times(""), "0\n40\n320\n1080\n");
    assert_eq!(times("--start 2"), "0\n760\n");
    assert_holds(&scratch.run("decode a.bin out.y4m"), &["uneven times"]);
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_change_of_size_is_said_or_refused() {
    let scratch = Scratch::with(&[]);
    make(&scratch, "first.h264 -s 48x32 second.h264");
    scratch.write("in", [scratch.read("first.h264"), scratch.read("second.h264")].concat());
    assert_holds(
        &scratch.run("encode --effort fast in a.bin"),
        &["changes to 48 x 32 at frame 4", "8 frames"],
    );
    scratch.fail("encode --lossless in a.bin", 1, &["48 x 32"]);
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_batch_codes_a_camcorders_clip_and_names_its_audio() {
    let scratch = Scratch::with(&[("in/notes.txt", b"none")]);
    make(&scratch, "-f lavfi -i sine=d=0.16 -f mpegts -mpegts_m2ts_mode 1 -c:v libx264 -c:a ac3 in/clip");
    assert_holds(
        &scratch.run("encode --effort fast --out-dir out in"),
        &["not its audio", "such as notes.txt"],
    );
    assert_eq!(scratch.names("out"), ["clip.ortho"]);
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_clip_that_starts_between_key_frames_is_coded_with_a_remark() {
    let scratch = Scratch::with(&[]);
    make(&scratch, "-g 2 -bf 0 whole.h264");
    let whole = scratch.read("whole.h264");
    let predicted = whole.windows(5).position(|start| start == b"\0\0\0\x01\x41").unwrap();
    scratch.write("in.h264", &whole[predicted..]);
    assert_holds(
        &scratch.run("encode --effort fast in.h264 a.bin"),
        &["warning: in.h264: ffmpeg remarks", "2 frames"],
    );
}

#[test]
#[ignore = "needs ffmpeg"]
fn metrics_sees_one_level_of_blue() {
    let scratch = Scratch::with(&[("a", &[128; 12]), ("b", &[128, 128, 129].repeat(4))]);
    scratch.other("ffmpeg -v error -f rawvideo -pix_fmt rgb24 -s 2x2 -i a -c:v png a.mov");
    assert_holds(&scratch.print("metrics --raw 2x2:rgb24 a.mov b"), &["52.9020 dB"]);
}
