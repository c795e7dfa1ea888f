//! Parts, sizes, compressed files as inputs, the gallery and the desktop.

use crate::scratch::{CODEC, SAMPLE_CLIP, SAMPLE_PICTURE, Scratch, assert_holds, expect, ppm};

const DESKTOP: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/desktop");

fn sample() -> Scratch {
    let scratch =
        Scratch::with(&[("in.png", SAMPLE_PICTURE), ("in.y4m", SAMPLE_CLIP), ("in.ppm", &ppm(64, 48))]);
    scratch.run("encode --effort fast --lossless in.ppm a.ortho");
    scratch.run("encode --effort fast --lossless in.y4m clip.ortho");
    scratch
}

#[test]
fn cropping_and_fitting_give_the_same_before_and_after_lossless_coding() {
    let scratch = sample();
    for (flags, start) in [
        ("--crop 3,4,40,20 --fit 10", "P6\n10 5\n"),
        ("--fit x12", "P6\n16 12\n"),
        ("--fit 900x900", "P6\n64 48\n"),
    ] {
        scratch.run(&format!("encode --effort fast --lossless {flags} in.ppm b.ortho"));
        let before = scratch.pipe("decode --format ppm b.ortho -", &[]);
        assert!(before.starts_with(start.as_bytes()), "{flags}");
        assert_eq!(scratch.pipe(&format!("decode --format ppm {flags} a.ortho -"), &[]), before);
    }
    let flags = "--crop 20,10,90,60 --fit 45";
    scratch.run(&format!("encode --effort fast --lossless {flags} in.y4m b.ortho"));
    let before = scratch.pipe("decode b.ortho -", &[]);
    assert!(
        before.starts_with(b"YUV4MPEG2 W44 H30 ")
            && before == scratch.pipe(&format!("decode {flags} clip.ortho -"), &[])
    );
}

#[test]
fn a_part_or_a_size_that_cannot_be_is_refused() {
    let scratch = sample();
    scratch.fail("decode --crop 60,0,10,10 a.ortho out.png", 2, &["a.ortho", "64 x 48"]);
    scratch.fail("encode --crop 1,0,10,10 in.y4m b.ortho", 2, &["in.y4m", "even"]);
    for flag in ["--fit 0x5", "--fit x", "--fit big", "--crop 1,2,3", "--crop 0,0,0,5"] {
        scratch.fail(&format!("decode {flag} a.ortho out.png"), 2, &["such as"]);
    }
    scratch.fail("decode --preview a.ortho out.gif", 2, &["--preview"]);
    scratch.fail("encode --lossless --alpha-quality 50 in.png b.ortho", 2, &["--alpha-quality"]);
    scratch.run("decode --crop 1,1,10,10 --start 2 clip.ortho out.png");
}

#[test]
fn compressed_files_are_read_as_pictures_and_videos() {
    let scratch = sample();
    assert_holds(&scratch.print("metrics in.ppm a.ortho"), &["inf"]);
    assert_holds(&scratch.print("metrics clip.ortho in.y4m"), &["inf"]);
    for (source, packed, flags) in [("in.ppm", "a.ortho", "--step 9"), ("in.y4m", "clip.ortho", "--step 9")] {
        let expected = scratch.pipe(&format!("encode --effort fast {flags} {source} -"), &[]);
        assert_eq!(
            scratch.pipe(&format!("encode --effort fast {flags} - -"), &scratch.read(packed)),
            expected
        );
    }
    scratch.run("encode --effort fast --size 20k clip.ortho again.ortho");
    scratch.fail("encode a.ortho a.ortho", 1, &["is an input"]);

    scratch.run("decode a.ortho a.jpg");
    scratch.run("encode --lossless --effort fast a.jpg kept.ortho");
    scratch.run("encode --lossless kept.ortho smaller.ortho");
    assert_eq!(scratch.pipe("decode --format jpg smaller.ortho -", &[]), scratch.read("a.jpg"));
    scratch.run("decode --fit 32 kept.ortho half.jpg");
    assert_ne!(scratch.read("half.jpg"), scratch.read("a.jpg"));
}

#[test]
fn a_gallery_names_what_it_cannot_show_and_replaces_nothing() {
    let scratch = sample();
    scratch.write("packed/good.ortho", scratch.read("a.ortho"));
    scratch.write("packed/cut.ortho", &scratch.read("a.ortho")[..90]);
    scratch.fail("view packed --out-dir shown", 1, &["cut.ortho", "1 of 2 files failed"]);
    assert_eq!(scratch.names("shown"), ["1-small.jpg", "1.png", "index.html"]);
    assert_holds(&scratch.print("metrics in.ppm shown/1.png"), &["inf"]);
    scratch.fail("view a.ortho --out-dir shown", 1, &["empty folder"]);
    scratch.fail("view nothing.ortho", 1, &["nothing.ortho"]);
}

#[cfg(unix)]
#[test]
fn a_gallery_goes_to_a_private_cache_and_to_the_browser() {
    use std::os::unix::fs::PermissionsExt;
    use std::time::{Duration, SystemTime};

    let scratch = sample();
    scratch.write("browser", "#!/bin/sh\nprintf %s \"$1\" >opening && mv opening opened\n");
    std::fs::set_permissions(scratch.path("browser"), PermissionsExt::from_mode(0o755)).unwrap();
    for name in ["view-old", "other"] {
        scratch.write(format!("cache/orthocodec/{name}/file"), "");
        let folder = std::fs::File::open(scratch.path(format!("cache/orthocodec/{name}"))).unwrap();
        folder.set_modified(SystemTime::now() - Duration::from_secs(90_000)).unwrap();
    }
    let mut command = scratch.command("view a.ortho");
    command.env("XDG_CACHE_HOME", scratch.path("cache")).env("BROWSER", scratch.path("browser"));
    let printed = String::from_utf8(expect(command.output().unwrap(), 0).0).unwrap();
    let folder = std::path::Path::new(printed.trim()).parent().unwrap();
    assert_eq!(folder.metadata().unwrap().permissions().mode() & 0o777, 0o700);
    assert_eq!(scratch.names("cache/orthocodec"), ["other", folder.file_name().unwrap().to_str().unwrap()]);
    for _ in (0..3000).take_while(|_| !scratch.path("opened").exists()) {
        std::thread::sleep(Duration::from_millis(10));
    }
    assert_eq!(scratch.read("opened"), printed.trim().as_bytes());
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs desktop-file-validate and update-mime-database"]
fn the_desktop_gets_valid_files_that_work_and_loses_them_again() {
    let scratch = sample();
    // A link has no moment in which another test's child holds it open for writing.
    let folder =
        tempfile::Builder::new().prefix("my programs ").tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let moved = folder.path().join("codec");
    std::fs::hard_link(CODEC, &moved).unwrap();
    let desktop = |action| {
        let mut command = scratch.program(moved.to_str().unwrap());
        expect(
            command.args(["desktop", action]).env("XDG_DATA_HOME", scratch.path("share")).output().unwrap(),
            0,
        )
        .1
    };
    assert!(!desktop("install").contains("warning"));
    assert_eq!(scratch.other("desktop-file-validate share/applications/orthocodec.desktop"), b"");
    let text = |name: &str| String::from_utf8_lossy(&scratch.read(name)).into_owned();
    assert_holds(&text("share/mime/globs2"), &["image/x-orthocodec:*.ortho"]);
    assert!(scratch.read("share/mime/magic").windows(6).any(|rule| rule == b"\0\x04\x8aORT"));
    assert_holds(&text("share/applications/mimeinfo.cache"), &["image/x-orthocodec=orthocodec.desktop"]);

    let entry = text("share/thumbnailers/orthocodec.thumbnailer");
    let line = entry.lines().find_map(|line| line.strip_prefix("Exec=")).unwrap();
    for file in ["a.ortho", "clip.ortho"] {
        let line = line.replace("%s", "32").replace("%i", file).replace("%o", "thumbnail");
        assert_eq!(expect(scratch.program("sh").args(["-c", &line]).output().unwrap(), 0).1, "");
        assert_eq!(scratch.read("thumbnail")[12..20], *b"IHDR\0\0\0\x20");
    }
    desktop("remove");
    assert!(scratch.names("share/thumbnailers").is_empty() && !text("share/mime/globs2").contains("ortho"));
    assert!(!text("share/applications/mimeinfo.cache").contains("ortho"));
    assert_holds(&desktop("remove"), &["nothing is installed"]);
}

#[cfg(unix)]
#[test]
#[ignore = "needs file and ImageMagick"]
fn file_and_imagemagick_know_the_format_by_the_rules_that_are_shipped() {
    let scratch = sample();
    scratch.write("magic", std::fs::read(format!("{DESKTOP}/magic")).unwrap());
    assert_eq!(scratch.other("file -b -m magic a.ortho"), b"orthocodec picture or video, format version 3\n");
    assert_eq!(scratch.other("file -b --mime-type -m magic clip.ortho"), b"image/x-orthocodec\n");

    let folder = std::path::Path::new(CODEC).parent().unwrap().display();
    let path = format!("{folder}:{}", std::env::var("PATH").unwrap());
    for words in [["a.ortho", "back.ppm"], ["in.ppm", "new.ortho"]] {
        let mut command = scratch.program("convert");
        expect(
            command.args(words).env("MAGICK_CONFIGURE_PATH", DESKTOP).env("PATH", &path).output().unwrap(),
            0,
        );
    }
    assert_eq!(scratch.read("back.ppm"), scratch.read("in.ppm"));
    assert_holds(&scratch.print("info new.ortho"), &["64 x 48"]);
}
