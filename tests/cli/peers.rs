//! Other codecs are compared on equal terms.

use crate::scratch::{Scratch, assert_holds, ppm};

/// The cells of one column, for the peers' points.
fn column(scratch: &Scratch, words: &str, name: &str) -> Vec<String> {
    let csv = scratch.pipe(&format!("compare --transform dct --step 20 --csv - {words}"), &[]);
    let mut reader = csv::Reader::from_reader(&csv[..]);
    let at = reader.headers().unwrap().iter().position(|found| found == name).unwrap();
    reader
        .records()
        .map(Result::unwrap)
        .filter(|row| &row[1] != "dct")
        .map(|row| row[at].to_owned())
        .collect()
}

#[test]
#[ignore = "needs cjpeg and djpeg"]
fn jpeg_has_the_chroma_of_the_study_and_gets_grey_as_grey() {
    let scratch = Scratch::with(&[
        ("a.ppm", &ppm(24, 16)),
        ("a.pgm", &[b"P5 24 16 255 ", &ppm(24, 16)[..384]].concat()),
    ]);
    for (words, flags) in
        [("a.ppm", "-sample 1x1 a.ppm"), ("a.ppm --chroma 420", "-sample 2x2 a.ppm"), ("a.pgm", "a.pgm")]
    {
        let expected = scratch.other(&format!("cjpeg -optimize -quality 75 {flags}")).len().to_string();
        assert!(column(&scratch, &format!("{words} --peer jpeg"), "bytes").contains(&expected), "{words}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn x264_is_not_charged_for_its_list_of_options() {
    let scratch =
        Scratch::with(&[("a.y4m", &[b"YUV4MPEG2 W16 H16 F25:1\nFRAME\n", &[90; 384][..]].concat())]);
    let sizes = column(&scratch, "a.y4m --peer x264", "bytes");
    assert!(sizes.len() == 6 && sizes.iter().all(|bytes| bytes.parse::<u32>().unwrap() < 100), "{sizes:?}");
}

#[test]
#[cfg(unix)]
fn a_failing_peer_shows_the_cause_and_not_only_its_last_words() {
    use std::os::unix::fs::PermissionsExt;
    let scratch = Scratch::with(&[("a.ppm", &ppm(8, 8))]);
    scratch.write(
        "bin/cjpeg",
        "#!/bin/sh\n[ $1 = -version ] && exit\nprintf 'The cause\\nGiving up\\n' >&2\nexit 3\n",
    );
    std::fs::set_permissions(scratch.path("bin/cjpeg"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = scratch.command("compare a.ppm --transform dct --step 20 --peer jpeg");
    let output = command.env("PATH", scratch.path("bin")).output().unwrap();
    assert_holds(&crate::scratch::expect(output, 1).1, &["cjpeg failed", "The cause | Giving up"]);
}

#[test]
#[ignore = "needs avifenc and avifdec"]
fn a_perceptual_study_runs_peers_in_their_modes_for_the_eye_as_other_curves() {
    let scratch = Scratch::with(&[("a.ppm", &ppm(16, 16))]);
    let compare = "compare a.ppm --transform dct --step 20 --peer avif --csv points.csv";
    assert_holds(&scratch.print(compare), &["avif: ", "tune=psnr"]);
    let table = scratch.print(&format!("{compare} --resume --metric ssimulacra2"));
    assert!(table.contains("avif, tune perceptual: ") && !table.contains("tune=psnr"), "{table}");
    let saved = String::from_utf8(scratch.read("points.csv")).unwrap();
    assert_eq!([",perceptual,", "tune=psnr"].map(|mark| saved.matches(mark).count()), [6, 6]);
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_peer_that_cannot_take_a_layout_is_named() {
    let clip = [&b"YUV4MPEG2 W16 H16 F25:1 Cmono\nFRAME\n"[..], &[90; 256]].concat();
    let scratch = Scratch::with(&[("in.y4m", &clip)]);
    scratch.fail("compare in.y4m --transform dct --step 20 --peer x264", 1, &["x264 cannot code", "grey"]);
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_peer_that_codes_grey_at_fewer_bits_is_measured() {
    let samples = (0..64 * 64u16).flat_map(|at| at.wrapping_mul(397).to_le_bytes());
    let clip: Vec<u8> = b"YUV4MPEG2 W64 H64 F25:1 Cmono16\nFRAME\n".iter().copied().chain(samples).collect();
    let scratch = Scratch::with(&[("in.y4m", &clip)]);
    assert_eq!(column(&scratch, "in.y4m --peer x265", "psnr").len(), 6);
}
