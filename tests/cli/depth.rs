//! `--depth`: samples that use only the low bits of 16.

use crate::scratch::{Scratch, assert_holds};

/// 24 x 16 pixels whose samples have so many bits, after a header.
fn words(header: &str, channels: usize, bits: u32) -> Vec<u8> {
    let sample = |at: usize| match (channels, at % channels) {
        (2, 1) => [0, u16::MAX][at / 2 % 5 / 4],
        _ => ((at * 11 + at * at % 97) % (1 << bits)) as u16,
    };
    header.bytes().chain((0..24 * 16 * channels).flat_map(|at| sample(at).to_be_bytes())).collect()
}

fn twelve_bits() -> Scratch {
    let [wide, own] = [65535, 4095].map(|peak| words(&format!("P5\n24 16\n{peak}\n"), 1, 12));
    Scratch::with(&[("wide.pgm", &wide), ("own.pgm", &own)])
}

#[test]
fn twelve_bits_in_sixteen_are_measured_as_twelve() {
    let scratch = twelve_bits();
    let points = |input: &str| {
        let summary: serde_json::Value =
            scratch.print(&format!("compare {input} --transform dct --step 4,16 --json -")).parse().unwrap();
        // The files differ in their metadata, which is not ranked.
        let figures = |point: &serde_json::Value| {
            ["ranked_bpp", "psnr", "ssim"].map(|key| format!("{:.6}", point[key].as_f64().unwrap()))
        };
        [0, 1].map(|at| figures(&summary["curves"][0]["points"][at]))
    };
    assert_eq!(points("wide.pgm --depth 12"), points("own.pgm"));
    scratch.run("encode own.pgm a.bin --step 8");
    scratch.run("decode a.bin a.pgm");
    assert_eq!(scratch.print("metrics wide.pgm a.pgm --depth 12"), scratch.print("metrics own.pgm a.pgm"));
}

#[test]
fn a_narrow_range_gets_a_note_and_its_points_are_not_resumed_at_another_depth() {
    let (scratch, line) =
        (twelve_bits(), "compare wide.pgm --transform dct --step 4,16 --csv p.csv --resume");
    assert_holds(&scratch.run(line), &["range is narrow", "--depth 12"]);
    let said = scratch.run(&format!("{line} --depth 12"));
    assert!(said.contains("measured 2 points") && !said.contains("narrow"), "{said}");
    assert_holds(&scratch.run("encode wide.pgm a.bin --step 4"), &["--depth 12"]);
    scratch.fail("encode wide.pgm b.bin --depth 10", 1, &["wide.pgm", "use 12 bits"]);
    assert_holds(&scratch.run("encode own.pgm b.bin --depth 10"), &["warning", "keeps its 12"]);
}

#[test]
fn the_same_numbers_come_back_in_sixteen_bits() {
    let alpha = "P7\nWIDTH 24\nHEIGHT 16\nDEPTH 2\nMAXVAL 65535\nTUPLTYPE GRAYSCALE_ALPHA\nENDHDR\n";
    for (header, channels, bits) in
        [("P6\n24 16\n65535\n", 3, 12), ("P5\n24 16\n65535\n", 1, 8), (alpha, 2, 10)]
    {
        let scratch = Scratch::with(&[("in.pnm", &words(header, channels, bits))]);
        scratch.run(&format!("encode in.pnm a.bin --lossless --strip --depth {bits}"));
        assert_holds(&scratch.print("info a.bin"), &[&format!(" {bits}-bit")]);
        scratch.run("decode a.bin a.png");
        scratch.run("encode a.png b.bin --lossless");
        for packed in ["a.bin", "b.bin"] {
            assert!(
                scratch.pipe(&format!("decode {packed} - --format pnm"), &[]) == scratch.read("in.pnm"),
                "{bits}"
            );
        }
    }
}

#[test]
fn a_video_is_narrowed_frame_by_frame() {
    let scratch = Scratch::with(&[]);
    [8, 12]
        .iter()
        .zip(1..)
        .for_each(|(&bits, at)| scratch.write(format!("f{at}.pgm"), words("P5\n24 16\n65535\n", 1, bits)));
    assert_holds(&scratch.run("compare f%d.pgm --transform dct --step 8"), &["--depth 12"]);
    scratch.run("encode f%d.pgm a.bin --lossless --depth 12");
    scratch.run("decode a.bin g%d.pgm");
    assert!(scratch.read("g2.pgm") == scratch.read("f2.pgm"));
    scratch.fail("encode f%d.pgm b.bin --depth 10", 1, &["use 12 bits"]);
}
