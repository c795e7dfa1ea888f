//! Pictures that are read through another program.

use crate::scratch::{Scratch, assert_holds, expect, ppm, psnr};

/// A folder with one picture as `in.ppm` and `in.png`.
fn with_picture() -> Scratch {
    let scratch = Scratch::with(&[("in.ppm", &ppm(48, 32))]);
    scratch.run("encode --lossless in.ppm a.bin");
    scratch.run("decode a.bin in.png");
    scratch
}

fn shown(scratch: &Scratch, name: &str) -> Vec<u8> {
    scratch.run(&format!("encode --lossless {name} a.bin"));
    scratch.pipe("decode --format ppm a.bin -", &[])
}

#[test]
fn a_missing_program_is_named_with_its_package() {
    let scratch = Scratch::with(&[("in.jxl", b"\xff\x0a\x41\x02")]);
    let output = scratch.command("encode in.jxl a.bin").env("PATH", scratch.path("")).output().unwrap();
    assert_holds(&expect(output, 1).1, &["in.jxl", "djxl", "apt install libjxl-tools"]);
}

#[test]
#[ignore = "needs cjpeg and djpeg"]
fn a_rare_jpeg_has_libjpegs_samples() {
    let scratch = with_picture();
    for flags in ["-arithmetic", "-sample 3x1", "-sample 1x1,2x2,1x1"] {
        scratch.other(&format!("cjpeg {flags} -outfile in.jpg in.ppm"));
        assert_eq!(shown(&scratch, "in.jpg"), scratch.other("djpeg in.jpg"), "{flags}");
    }
}

#[test]
#[ignore = "needs libjxl's and libheif's programs"]
fn jpeg_xl_and_heic_are_read() {
    let scratch = with_picture();
    scratch.other("cjxl -d 0 -e 1 in.png in.jxl");
    assert_eq!(shown(&scratch, "in.jxl"), ppm(48, 32));
    scratch.other("heif-enc -q 90 in.png -o in.heic");
    assert!(psnr(&shown(&scratch, "in.heic"), &ppm(48, 32)) > 35.0);
}

#[test]
#[ignore = "needs avifenc and avifdec"]
fn an_avif_is_cropped_turned_and_mirrored_as_it_asks() {
    let scratch = with_picture();
    scratch.other("avifenc -l -s 10 --crop 4,6,2,2 --irot 1 --imir 1 in.png in.avif");
    let source = ppm(48, 32);
    let pixel = |(x, y): (usize, usize)| &source[source.len() - 3 * 48 * 32 + 3 * (48 * y + x)..][..3];
    // A quarter turn to the left, and then left for right.
    assert!(shown(&scratch, "in.avif").ends_with(&[(5, 7), (5, 6), (4, 7), (4, 6)].map(pixel).concat()));
    scratch.fail("encode --max-pixels 1000 in.avif a.bin", 1, &["48 x 32", "--max-pixels"]);
}

#[test]
#[ignore = "needs tiffcp"]
fn libtiffs_compressions_are_read() {
    let scratch = with_picture();
    scratch.run("decode a.bin in.tif");
    for flags in ["-c lzma:2 -B", "-c zstd -t -w 32 -l 16", "-c lzw -f lsb2msb -p separate", "-c lerc"] {
        scratch.other(&format!("tiffcp {flags} in.tif packed.tif"));
        assert_eq!(shown(&scratch, "packed.tif"), ppm(48, 32), "{flags}");
    }
    scratch.other("tiffcp -c jpeg:95 -r 16 in.tif packed.tif");
    assert!(psnr(&shown(&scratch, "packed.tif"), &ppm(48, 32)) > 35.0);
}
