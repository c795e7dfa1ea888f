//! `info`.

use serde_json::{Value, json};

use crate::scratch::{SAMPLE_CLIP, Scratch, assert_holds, ppm};

fn with_packed_picture() -> Scratch {
    let scratch = Scratch::with(&[("in.ppm", &ppm(32, 24))]);
    scratch.run("encode --effort fast --transform custom:1,3,6,10 --step 4 in.ppm a.bin");
    scratch
}

#[test]
fn the_header_and_the_matrix_are_shown() {
    let text = with_packed_picture().print("info a.bin");
    assert_holds(&text, &["32 x 24, 8-bit RGB", "custom:1,3,6,10", "Syntax element", "8 x 8"]);
}

#[test]
fn the_bits_add_up_to_the_file() {
    let scratch = with_packed_picture();
    let figures: Value = scratch.print("info --json - a.bin").parse().unwrap();
    let bits: f64 = figures["bits"].as_object().unwrap().values().map(|bits| bits.as_f64().unwrap()).sum();
    assert_eq!(bits.round() as usize, 8 * scratch.read("a.bin").len());
    assert_eq!((&figures["sizes"], &figures["steps"]), (&json!({"8x8": 12}), &json!([4.0, 4.0])));
}

#[test]
fn the_map_outlines_each_block() {
    let scratch = with_packed_picture();
    assert_holds(&scratch.print("info --map map.png a.bin"), &["custom:1,3,6,10 (blue)"]);
    let map = image::load_from_memory(&scratch.read("map.png")).unwrap().into_rgb8();
    assert_eq!(map.dimensions(), (32, 24));
    for (x, y, pixel) in map.enumerate_pixels() {
        assert_eq!(pixel[2] < 86, x % 8 == 0 || y % 8 == 0, "at {x}, {y}");
    }
}

#[test]
fn a_video_shows_its_frames_and_rate() {
    let scratch = Scratch::with(&[]);
    scratch.write("a.bin", scratch.pipe("encode --effort fast --keyint 6 - -", SAMPLE_CLIP));
    let rate = format!("{:.1} kbit/s", scratch.read("a.bin").len() as f64 * 0.008);
    assert_holds(&scratch.print("info a.bin"), &["YUV 4:2:0", "12, with 2 key frames, 12 per second", &rate]);
}
