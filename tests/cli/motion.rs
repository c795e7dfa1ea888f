//! Animations, sound, and pieces by time.

use crate::scratch::{SAMPLE_CLIP, Scratch, assert_holds, find};

/// Four seconds, with a flash and a beep at 2.
const FLASH_AND_BEEP: &str = "-f lavfi -i color=black:s=32x32:r=25:d=4,geq=lum=if(gte(T\\,2)\\,235\\,16):cb=128:cr=128 \
    -f lavfi -i aevalsrc=sin(2000*t)*between(t\\,2\\,2.2):d=4:s=48000";

fn text(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap()
}

/// The seconds from the flash to the beep.
fn lag(scratch: &Scratch, name: &str) -> f64 {
    let times = |kind: &str| -> Vec<f64> {
        let line = format!(
            "ffprobe -v error -select_streams {kind}:0 -show_entries frame=pts_time -of default=nw=1:nk=1 {name}"
        );
        text(scratch.other(&line)).lines().filter_map(|time| time.parse().ok()).collect()
    };
    let shades = scratch.other(&format!(
        "ffmpeg -v error -i {name} -an -vsync passthrough -s 1x1 -pix_fmt gray -f rawvideo -"
    ));
    let wave =
        scratch.other(&format!("ffmpeg -v error -i {name} -vn -af aresample=async=1 -ac 1 -ar 8000 -f u8 -"));
    let beep = wave.iter().position(|level| level.abs_diff(128) > 40).unwrap() as f64 / 8000.0;
    times("a")[0] + beep - times("v")[shades.iter().position(|&shade| shade > 128).unwrap()]
}

fn with_sound() -> Scratch {
    let scratch = Scratch::with(&[]);
    scratch.other(&format!("ffmpeg -v error {FLASH_AND_BEEP} -c:a aac in.mp4"));
    scratch.run("encode --effort fast --keyint 25 in.mp4 a.ortho");
    scratch
}

#[test]
#[ignore = "needs ffmpeg"]
fn sound_stays_in_step_whatever_its_movie_did_to_the_times() {
    let scratch = with_sound();
    for (name, options) in [
        ("opus.mkv", "-i in.mp4 -c:v copy -c:a libopus"),
        ("adts.ts", "-i in.mp4 -c copy"),
        ("pcm.m2ts", "-i in.mp4 -c:v copy -ac 2 -c:a pcm_bluray"),
        ("edited.mp4", "-ss 0.7 -i in.mp4 -c copy"),
        ("late-sound.mp4", "-i in.mp4 -itsoffset 0.9 -i in.mp4 -map 0:v -map 1:a -c copy"),
        ("late-picture.mkv", "-itsoffset 0.9 -i in.mp4 -i in.mp4 -map 0:v -map 1:a -c copy"),
        ("uneven.mp4", "-i in.mp4 -vf select=lt(n\\,20)+not(mod(n\\,10)) -vsync vfr -c:a copy"),
    ] {
        scratch.other(&format!("ffmpeg -v error {options} {name}"));
        scratch.run(&format!("encode --effort fast {name} b.ortho"));
        scratch.run("decode b.ortho out.mkv");
        assert!((lag(&scratch, "out.mkv") - lag(&scratch, name)).abs() < 0.03, "{name}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn packets_come_back_as_they_were_and_a_piece_has_its_own() {
    let scratch = with_sound();
    let packets =
        |name: &str| scratch.other(&format!("ffmpeg -v error -i {name} -map 0:a -c copy -f data -"));
    scratch.write("piped.mkv", scratch.pipe("decode --format mkv - -", &scratch.read("a.ortho")));
    scratch.run("encode --effort fast a.ortho again.ortho");
    scratch.run("decode again.ortho again.mp4");
    assert!(packets("piped.mkv") == packets("in.mp4") && packets("again.mp4") == packets("in.mp4"));

    assert_holds(&scratch.run("decode --from 1.5 --to 0:03 a.ortho part.mkv"), &["37 frames"]);
    assert_holds(&scratch.run("encode --effort fast --from 1.5 --to 3 in.mp4 part.ortho"), &["37 frames"]);
    scratch.run("decode part.ortho part.mp4");
    for name in ["part.mkv", "part.mp4"] {
        assert!(lag(&scratch, name).abs() < 0.005 && packets(name).len() < packets("in.mp4").len(), "{name}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn sound_is_listed_named_where_it_is_lost_and_left_out_on_request() {
    let scratch = with_sound();
    assert_holds(&scratch.print("info a.ortho"), &["A_AAC, 48000 Hz, 1 channel"]);
    for name in ["out.y4m", "out.gif", "frame%d.png"] {
        assert_holds(&scratch.run(&format!("decode --frames 2 a.ortho {name}")), &["dropped the sound"]);
    }
    assert_eq!(scratch.run("encode -q --effort fast --no-audio in.mp4 silent.ortho"), "");
    assert!(!scratch.print("info silent.ortho").contains("Sound"));
    scratch.run("decode --no-audio a.ortho silent.mkv");
    assert_eq!(
        text(scratch.other("ffprobe -v error -show_entries stream=codec_type -of csv=p=0 silent.mkv")),
        "video\n"
    );
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_size_counts_the_sound_and_a_bitrate_does_not() {
    let scratch = Scratch::with(&[]);
    scratch.other("ffmpeg -v error -f lavfi -i testsrc2=s=96x64:d=1 -f lavfi -i sine=d=1:r=8000 -c:v ffv1 -c:a pcm_s16le in.mkv");
    scratch.run("encode --effort fast --size 30k in.mkv a.ortho");
    assert!((29_400..=30_000).contains(&scratch.read("a.ortho").len()));
    assert!(!scratch.run("encode --effort fast --bitrate 80k in.mkv a.ortho").contains("warning"));
    assert!((25_700..26_600).contains(&scratch.read("a.ortho").len()));
}

#[test]
#[ignore = "needs ffmpeg"]
fn damage_to_the_sound_or_the_frames_is_salvaged_in_step() {
    let scratch = with_sound();
    let file = scratch.read("a.ortho");
    let second_key = find(&file[..find(&file[..find(&file, b"KEY!")], b"KEY!")], b"KEY!");
    for at in [second_key - 8, 200] {
        let mut damaged = file.clone();
        damaged[at] ^= 1;
        scratch.write("damaged.ortho", damaged);
        scratch.fail("verify damaged.ortho", 1, &["damaged"]);
        scratch.run("decode --salvage damaged.ortho out.mkv");
        assert!(lag(&scratch, "out.mkv").abs() < 0.03, "{at}");
    }
}

#[test]
fn an_animation_is_a_video_unless_one_frame_is_asked_for() {
    let scratch = Scratch::with(&[("clip.y4m", SAMPLE_CLIP)]);
    scratch.run("encode --effort fast clip.y4m clip.ortho");
    std::fs::create_dir(scratch.path("in")).unwrap();
    assert_holds(&scratch.run("decode clip.ortho in/a.gif"), &["palette", "12 frames"]);
    assert_holds(&scratch.run("encode --lossless --effort fast --out-dir packed in"), &["1 file"]);
    assert_holds(&scratch.print("info packed/a.ortho"), &["12, with", "for ever"]);
    scratch.run("verify packed --against in");
    for (flags, frames) in
        [("", 12), ("--frames 1", 1), ("--start 3", 1), ("--from 0.5", 1), ("--from 0.5 --to 9", 6)]
    {
        scratch.run(&format!("decode {flags} packed/a.ortho out.png"));
        scratch.run("encode --effort fast out.png b.ortho");
        assert_holds(&scratch.print("info --json - b.ortho"), &[&format!("\"frames\": {frames},")]);
    }
    assert!(!scratch.run("decode packed/a.ortho again.gif").contains("palette"));
    assert_holds(&scratch.print("metrics packed/a.ortho again.gif"), &["inf"]);
    assert_holds(&scratch.run("encode --still in/a.gif b.ortho"), &["first frame"]);
    assert_holds(&scratch.print("info b.ortho"), &["Picture"]);
}

#[test]
fn times_are_checked() {
    let scratch = Scratch::with(&[("clip.y4m", SAMPLE_CLIP)]);
    scratch.run("encode --effort fast --lossless clip.y4m clip.ortho");
    scratch.run("encode --effort fast --lossless --from 0.25 --to 0:00.5 clip.y4m part.ortho");
    assert_eq!(
        scratch.pipe("decode part.ortho -", &[]),
        scratch.pipe("decode --start 3 --frames 3 clip.ortho -", &[])
    );
    for time in ["1:75", "-1", "1e3", "a", "1.5:00", "1:2:3:4"] {
        scratch.fail(&format!("decode --from={time} clip.ortho out.y4m"), 2, &["such as"]);
    }
    scratch.fail("decode --from 0.5 --to 0.4 clip.ortho out.y4m", 2, &["no frame"]);
    scratch.fail("decode --from 9 clip.ortho out.y4m", 1, &["no frame"]);
    scratch.fail("encode --from 9 clip.y4m out.ortho", 1, &["ends before"]);
}
