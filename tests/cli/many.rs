//! Many files and folders, with `--out-dir`.

use crate::scratch::{SAMPLE_CLIP, Scratch, assert_holds, ppm};

#[test]
fn folders_keep_their_relative_paths_both_ways() {
    let (small, large) = (ppm(5, 4), ppm(20, 9));
    let scratch = Scratch::with(&[
        ("in/a.1.ppm", &small),
        ("in/deep/er/no-extension", &large),
        ("in/notes.txt", b"not a picture"),
        ("in/.hidden/c.ppm", &small),
        ("single.ppm", &small),
    ]);
    assert_holds(
        &scratch.run("encode --lossless --out-dir packed in single.ppm"),
        &["3 files", "passed over 1 file"],
    );
    assert_eq!(scratch.names("packed"), ["a.1.ortho", "deep", "single.ortho"]);
    scratch.run("decode --format ppm --out-dir back packed");
    assert_eq!((scratch.read("back/a.1.ppm"), scratch.read("back/deep/er/no-extension.ppm")), (small, large));
}

#[test]
fn pictures_become_png_and_videos_y4m() {
    let scratch = Scratch::with(&[("in/clip.y4m", SAMPLE_CLIP), ("in/still.ppm", &ppm(8, 8))]);
    scratch.run("encode --effort fast --out-dir packed in");
    scratch.run("decode --out-dir back packed");
    assert_eq!(scratch.names("back"), ["clip.y4m", "still.png"]);
}

#[test]
fn inputs_that_would_share_an_output_are_refused_before_any_work() {
    let scratch = Scratch::with(&[("in/a.ppm", &ppm(4, 4)), ("more/a.ppm", &ppm(4, 4))]);
    scratch.fail("encode --out-dir out in more", 1, &["a.ppm and more", "share"]);
    assert_eq!(scratch.names("."), ["in", "more"]);
}

#[test]
fn one_bad_file_does_not_stop_the_rest() {
    let scratch = Scratch::with(&[("in/a.ppm", &ppm(4, 4)), ("in/bad.png", b""), ("in/c.ppm", &ppm(4, 4))]);
    scratch.fail(
        "encode --out-dir out in gone.png",
        1,
        &["bad.png: the file is empty", "gone.png", "2 of 4 files failed"],
    );
    assert_eq!(scratch.names("out"), ["a.ortho", "c.ortho"]);
}

#[test]
fn a_file_of_a_later_version_is_not_passed_over() {
    let scratch = Scratch::with(&[("in/later.bin", b"\x8aORT\xff")]);
    scratch.fail("decode --out-dir out in", 1, &["later.bin", "made by a newer codec"]);
}
