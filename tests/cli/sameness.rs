//! Whole files, coded and decoded, do not depend on the CPU path or on the number of threads.

use std::path::Path;

use crate::scratch::{Scratch, expect};

/// Every value of `CODEC_SIMD` for this architecture. One that the CPU lacks means its best.
const PATHS: &[&str] =
    if cfg!(target_arch = "aarch64") { &["scalar", "neon"] } else { &["scalar", "sse4", "avx2", "avx512"] };

/// Each path on one thread, and then the best on more.
fn machines() -> impl Iterator<Item = (&'static str, usize)> {
    PATHS.iter().map(|&path| (path, 1)).chain([("", 2), ("", 5)])
}

/// Ramps, edges and grain, `channels` to a pixel, moved by `shift` pixels.
fn samples((width, height): (usize, usize), channels: usize, shift: usize) -> impl Iterator<Item = u16> {
    (0..width * height * channels).map(move |at| {
        let (channel, x, y) = (at % channels, at / channels % width + shift, at / channels / width);
        let (tile, grain) = ((x / 19 * 7 + y / 23 * 13) % 11, (x * x * 31 + y * y * 17 + x * y) % 29);
        (40 * (x + y * (channel + 1)) % 24_000 + 3_000 * tile + 120 * grain * (tile % 3)) as u16
    })
}

/// An RGB picture of 8 or 16 bits.
fn picture(size: (usize, usize), depth: usize) -> Vec<u8> {
    let header = format!("P6 {} {} {}\n", size.0, size.1, (1 << depth) - 1);
    let bytes = samples(size, 3, 0).flat_map(|sample| sample.to_be_bytes().into_iter().take(depth / 8));
    header.bytes().chain(bytes).collect()
}

/// A pan in 4:2:0, of 8 or 16 bits.
fn clip(size: (usize, usize), depth: usize, frames: usize) -> Vec<u8> {
    let layout = if depth == 8 { "420jpeg" } else { "420p16" };
    let mut file = format!("YUV4MPEG2 W{} H{} F25:1 C{layout}\n", size.0, size.1).into_bytes();
    for frame in 0..frames {
        let chroma = || samples((size.0.div_ceil(2), size.1.div_ceil(2)), 1, frame);
        let all = samples(size, 1, 2 * frame).chain(chroma()).chain(chroma());
        file.extend(b"FRAME\n");
        file.extend(all.flat_map(|sample| sample.to_le_bytes().into_iter().skip(2 - depth / 8)));
    }
    file
}

fn run_on((path, threads): (&str, usize), scratch: &Scratch, line: &str) -> Vec<u8> {
    let mut command = scratch.command(&format!("--quiet --threads {threads} {line}"));
    let output = expect(command.env("CODEC_SIMD", path).output().unwrap(), 0).0;
    assert!(!output.is_empty(), "{line}");
    output
}

#[track_caller]
fn assert_same_everywhere(scratch: &Scratch, line: &str) -> Vec<u8> {
    let expected = run_on(("scalar", 1), scratch, line);
    for machine in machines().skip(1) {
        assert!(run_on(machine, scratch, line) == expected, "`{line}` differs on {machine:?}");
    }
    expected
}

/// Pictures of that size, and clips of half its width, at both depths.
fn assert_coder_is_the_same_everywhere(flags: &str, size: (usize, usize)) {
    for depth in [8, 16] {
        for (input, format) in [(picture(size, depth), "ppm"), (clip((size.0 / 2, size.1), depth, 4), "y4m")]
        {
            let scratch = Scratch::with(&[("input", &input)]);
            scratch.write("coded", assert_same_everywhere(&scratch, &format!("encode {flags} input -")));
            assert_same_everywhere(&scratch, &format!("decode --format {format} coded -"));
        }
    }
}

#[test]
fn fast_files_of_several_bands_are_the_same_everywhere() {
    for flags in ["--step 9", "--quality 80", "--step 20 --transform dtt --block 6 --chroma 420 --quant jpeg"]
    {
        assert_coder_is_the_same_everywhere(&format!("--effort fast {flags}"), (523, 277));
    }
}

#[test]
fn normal_files_of_several_bands_are_the_same_everywhere() {
    assert_coder_is_the_same_everywhere("--step 40", (310, 261));
}

#[test]
fn normal_files_with_varied_steps_are_the_same_everywhere() {
    for flags in ["--quality 60", "--step 30 --tune ssim --chroma 420"] {
        assert_coder_is_the_same_everywhere(flags, (131, 70));
    }
}

#[test]
fn best_files_are_the_same_everywhere() {
    for flags in ["--step 24", "--quality 60"] {
        assert_coder_is_the_same_everywhere(&format!("--effort best {flags}"), (75, 43));
    }
}

#[test]
fn lossless_files_of_several_bands_are_the_same_everywhere() {
    assert_coder_is_the_same_everywhere("--lossless --effort fast", (260, 270));
}

#[test]
fn mixed_lossless_files_are_the_same_everywhere() {
    for effort in ["normal", "best"] {
        assert_coder_is_the_same_everywhere(&format!("--lossless --effort {effort}"), (45, 23));
    }
}

#[test]
fn forced_streams_decode_the_same_everywhere() {
    let golden = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden").read_dir().unwrap().flatten();
    let forced: Vec<_> =
        golden.filter(|file| file.file_name().to_string_lossy().starts_with("forced")).collect();
    assert!(forced.len() >= 6);
    for file in forced {
        let scratch = Scratch::with(&[("coded", &std::fs::read(file.path()).unwrap())]);
        let is_yuv = scratch.print("info coded").contains("YUV");
        let format = if is_yuv { "y4m" } else { "pam --frames 1" };
        assert_same_everywhere(&scratch, &format!("decode --format {format} coded -"));
    }
}
