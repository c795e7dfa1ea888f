//! Movies, in and out through ffmpeg.

use crate::scratch::{Scratch, assert_holds, boxed, find, psnr, words};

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
fn a_batch_codes_a_camcorders_clip() {
    let scratch = Scratch::with(&[("in/notes.txt", b"none")]);
    make(&scratch, "-f lavfi -i sine=d=0.16 -f mpegts -mpegts_m2ts_mode 1 -c:v libx264 -c:a ac3 in/clip");
    assert_holds(&scratch.run("encode --effort fast --out-dir out in"), &["such as notes.txt"]);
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

/// Codes a movie without loss, and gives its frames.
fn coded_samples(scratch: &Scratch, name: &str) -> Vec<u8> {
    assert_eq!(scratch.run(&format!("encode -q --lossless --effort fast {name} a.bin")), "");
    scratch.run("decode a.bin out.y4m");
    samples(scratch, "out.y4m", "yuv420p")
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_crop_is_obeyed_in_the_stream_and_in_the_container() {
    let scratch = Scratch::with(&[]);
    let filtered = |filters: &str| samples(&scratch, &format!("whole.mov -vf {filters}"), "yuv420p");
    make(&scratch, "-c:v libx264 whole.mov");
    scratch.other("ffmpeg -v error -i whole.mov -c copy -bsf:v h264_metadata=crop_left=6 in.mp4");
    assert!(coded_samples(&scratch, "in.mp4") == filtered("crop=26:16:6:0"));

    let mut file = scratch.read("whole.mov");
    let (at, aperture) = (find(&file, b"pasp") - 4, boxed(b"clap", &[&words(&[20, 1, 8, 1, 4, 1, -2, 1])]));
    for parent in [b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd", b"avc1"] {
        let start = find(&file[..at], parent) - 4;
        let length = file[start..].first_chunk_mut().unwrap();
        *length = (u32::from_be_bytes(*length) + aperture.len() as u32).to_be_bytes();
    }
    file.splice(at..at, aperture);
    scratch.write("in.mov", &file);
    assert!(coded_samples(&scratch, "in.mov") == filtered("crop=20:8:10:2"));
    // A quarter turn clockwise, as a phone that is held upright asks for.
    let matrix = find(&file, b"tkhd") + 44;
    file[matrix..][..20].copy_from_slice(&words(&[0, 1 << 16, 0, -1 << 16, 0]));
    scratch.write("in.mov", &file);
    assert!(coded_samples(&scratch, "in.mov") == filtered("crop=20:8:10:2,transpose=clock"));

    // Matroska's crop at the left and the bottom, in place of the size for display.
    make(&scratch, "-c:v ffv1 -aspect 3 -write_crc32 0 in.mkv");
    let (mut file, expected) =
        (scratch.read("in.mkv"), samples(&scratch, "in.mkv -vf crop=28:14:4:0", "yuv420p"));
    let at = find(&file[..find(&file, b"V_") + 200], b"\x54\xb0\x81");
    file[at..at + 8].copy_from_slice(b"\x54\xcc\x81\x04\x54\xaa\x81\x02");
    scratch.write("in.mkv", file);
    assert!(coded_samples(&scratch, "in.mkv") == expected);
}

#[test]
#[ignore = "needs ffmpeg"]
fn tiny_and_odd_frames_are_exact_in_matroska() {
    for (width, height) in [(64usize, 3usize), (1, 1), (1023, 767)] {
        let chroma = width.div_ceil(2) * height.div_ceil(2);
        let frame = [vec![100; width * height], vec![90; chroma], vec![170; chroma]].concat();
        let header = format!("YUV4MPEG2 W{width} H{height} F25:1\nFRAME\n");
        let scratch = Scratch::with(&[("in.y4m", &[header.as_bytes(), &frame].concat())]);
        scratch.run("encode --lossless --effort fast in.y4m a.bin");
        scratch.run("decode a.bin out.mkv");
        assert!(samples(&scratch, "out.mkv", "yuv420p") == frame, "{width} x {height}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn an_mp4_is_h264_in_420_whatever_the_frames_were() {
    let scratch = Scratch::with(&[]);
    for layout in ["bgra", "yuv422p10le", "gray"] {
        scratch.other(&format!("ffmpeg -v error -y -f lavfi -i color=c=0x30a070:s=32x16:d=0.16 -s 31x15 -c:v rawvideo -pix_fmt {layout} in.nut"));
        scratch.run("encode --lossless --effort fast in.nut a.bin");
        assert_holds(&scratch.run("decode a.bin out.mp4"), &["coded again"]);
        scratch.write("piped.mp4", scratch.pipe("decode --format mp4 a.bin -", &[]));
        for name in ["out.mp4", "piped.mp4"] {
            let found = probe(
                &scratch,
                &format!("-count_frames {name}"),
                "stream=codec_name,width,pix_fmt,nb_read_frames",
            );
            assert_holds(&found, &["h264", "width=32", "420p", "frames=4"]);
        }
        let [given, found] =
            ["in.nut", "out.mp4"].map(|name| samples(&scratch, &format!("{name} -s 4x2"), "rgb24"));
        assert!(psnr(&given, &found) > 38.0, "{layout}");
    }
}
