//! Nothing is lost: an output appears whole or not at all.

use crate::scratch::{SAMPLE_PICTURE, Scratch, ppm};

#[test]
fn a_failure_leaves_an_existing_output_and_nothing_else() {
    let scratch = Scratch::with(&[("cut.png", &SAMPLE_PICTURE[..9000]), ("out.ppm", b"kept")]);
    scratch.fail("encode cut.png out.ppm", 1, &["cut.png", "cut short"]);
    scratch.fail("encode missing.png out.ppm", 1, &["missing.png"]);
    scratch.fail("decode cut.png out.ppm", 1, &["cut.png"]);
    let file = scratch.pipe("encode --effort fast - -", &ppm(40, 40));
    scratch.write("cut.bin", &file[..file.len() - 1]);
    scratch.fail("decode cut.bin out.ppm", 1, &["cut.bin", "cut short"]);
    assert_eq!(scratch.read("out.ppm"), b"kept");
    assert_eq!(scratch.names("."), ["cut.bin", "cut.png", "out.ppm"]);
}

#[test]
fn an_output_is_replaced_unless_told_otherwise() {
    let scratch = Scratch::with(&[("in.ppm", &ppm(9, 9)), ("out.bin", b"old")]);
    scratch.fail("encode --no-clobber in.ppm out.bin", 1, &["out.bin", "--no-clobber"]);
    assert_eq!(scratch.read("out.bin"), b"old");
    scratch.run("encode in.ppm out.bin");
    scratch.run("encode --no-clobber in.ppm new.bin");
    assert_eq!(scratch.read("out.bin"), scratch.read("new.bin"));
    assert_eq!(scratch.names("."), ["in.ppm", "new.bin", "out.bin"]);
}

#[test]
fn an_input_is_never_replaced() {
    let scratch = Scratch::with(&[("in.ppm", &ppm(9, 9)), ("m.csv", b"1,5")]);
    scratch.fail("encode in.ppm ./in.ppm", 1, &["is an input"]);
    scratch.fail("encode --transform file:m.csv in.ppm m.csv", 1, &["is an input"]);
    assert_eq!((scratch.read("in.ppm"), scratch.read("m.csv")), (ppm(9, 9), b"1,5".to_vec()));
}

#[test]
fn a_second_picture_is_not_taken_for_the_output() {
    let scratch = Scratch::with(&[("a.ppm", &ppm(9, 9)), ("b.ppm", &ppm(4, 4))]);
    scratch.fail("encode a.ppm b.ppm", 1, &["b.ppm", "--out-dir"]);
    assert_eq!(scratch.read("b.ppm"), ppm(4, 4));
}

#[test]
fn a_picture_that_cannot_be_read_is_not_taken_for_the_output_either() {
    let heic = b"\0\0\0\x18ftypheic\0\0\0\0mif1heic";
    let scratch = Scratch::with(&[("a.ppm", &ppm(9, 9)), ("b.heic", heic)]);
    scratch.fail("encode a.ppm b.heic", 1, &["b.heic", "--out-dir"]);
    assert_eq!(scratch.read("b.heic"), heic);
}

#[cfg(unix)]
mod unix {
    use std::fs::{self, File, Permissions};
    use std::io::Write;
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};

    use crate::scratch::{CODEC, SAMPLE_CLIP, SAMPLE_PICTURE, Scratch, assert_holds, expect, ppm};

    fn shell(scratch: &Scratch, script: &str, status: i32) -> String {
        expect(scratch.program("sh").args(["-c", script, CODEC]).output().unwrap(), status).1
    }

    #[test]
    fn an_input_is_recognised_behind_links_and_redirection() {
        let scratch = Scratch::with(&[("in.ppm", &ppm(9, 9))]);
        symlink("in.ppm", scratch.path("soft")).unwrap();
        fs::hard_link(scratch.path("in.ppm"), scratch.path("hard")).unwrap();
        for line in ["in.ppm soft", "in.ppm hard", "- in.ppm <in.ppm", "in.ppm - >>in.ppm"] {
            assert_holds(&shell(&scratch, &format!("\"$0\" encode {line}"), 1), &["is an input"]);
        }
        assert_eq!(scratch.read("in.ppm"), ppm(9, 9));
    }

    #[test]
    fn a_new_output_follows_the_umask_and_a_replaced_one_keeps_its_mode() {
        let scratch = Scratch::with(&[("in.ppm", &ppm(9, 9)), ("private.bin", b""), ("locked.bin", b"kept")]);
        fs::set_permissions(scratch.path("private.bin"), Permissions::from_mode(0o600)).unwrap();
        fs::set_permissions(scratch.path("locked.bin"), Permissions::from_mode(0o444)).unwrap();
        shell(&scratch, r#"umask 027; "$0" encode in.ppm new.bin && "$0" encode in.ppm private.bin"#, 0);
        let mode = |name| scratch.path(name).metadata().unwrap().permissions().mode() & 0o777;
        assert_eq!((mode("new.bin"), mode("private.bin")), (0o640, 0o600));
        scratch.fail("encode in.ppm locked.bin", 1, &["locked.bin", "read-only"]);
    }

    #[test]
    fn a_replaced_output_keeps_its_owner_and_group() {
        use std::os::unix::fs::{MetadataExt, chown};
        let scratch = Scratch::with(&[("in.ppm", &ppm(9, 9)), ("theirs.bin", b"")]);
        // Only root can set this up; for anyone else, owner and group stay their own.
        let _ = chown(scratch.path("theirs.bin"), Some(1234), Some(5678));
        let owner = || scratch.path("theirs.bin").metadata().map(|found| (found.uid(), found.gid())).unwrap();
        let before = owner();
        scratch.run("encode in.ppm theirs.bin");
        assert_eq!(owner(), before);
    }

    #[test]
    fn a_closed_pipe_spares_the_other_outputs_and_the_exit_status() {
        let scratch = Scratch::with(&[("a.ppm", &ppm(16, 16)), ("bad.ppm", b"P6")]);
        let mut child =
            scratch.command("compare a.ppm bad.ppm --transform dct --csv - --json r.json").spawn().unwrap();
        drop(child.stdout.take());
        assert_holds(&expect(child.wait_with_output().unwrap(), 1).1, &["bad.ppm"]);
        assert!(scratch.path("r.json").exists());
    }

    #[test]
    fn links_and_named_pipes_are_written_through() {
        let scratch = Scratch::with(&[("in.ppm", &ppm(9, 9)), ("sub/old.bin", b"old")]);
        let expected = scratch.pipe("encode in.ppm -", &[]);
        for target in ["old.bin", "new.bin"] {
            let link = format!("sub/to-{target}");
            symlink(target, scratch.path(&link)).unwrap();
            scratch.run(&format!("encode in.ppm {link}"));
            assert!(scratch.path(&link).is_symlink());
            assert_eq!(scratch.read(format!("sub/{target}")), expected);
        }
        shell(&scratch, r#"mkfifo pipe; cat pipe >piped & "$0" encode in.ppm pipe; wait"#, 0);
        assert_eq!(scratch.read("piped"), expected);
        assert!(scratch.path("pipe").metadata().unwrap().file_type().is_fifo());
    }

    #[test]
    fn a_write_that_fails_halfway_names_the_output_and_spares_the_old_one() {
        let scratch = Scratch::with(&[("in.png", SAMPLE_PICTURE), ("out.ppm", b"kept")]);
        scratch.run("encode --effort fast in.png in.bin");
        // A limit on the size of files stands in for a full disk.
        let said = shell(&scratch, r#"trap '' XFSZ; ulimit -f 16; "$0" decode in.bin out.ppm"#, 1);
        assert_holds(&said, &["error: out.ppm"]);
        assert_eq!(scratch.read("out.ppm"), b"kept");
        assert_eq!(scratch.names("."), ["in.bin", "in.png", "out.ppm"]);
    }

    #[test]
    fn being_stopped_leaves_no_file() {
        let scratch = Scratch::with(&[]);
        let mut child = scratch.command("encode --effort fast - out.bin").spawn().unwrap();
        // The clip is more than a pipe and a buffer hold, so by now the output is open.
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(SAMPLE_CLIP).unwrap();
        // Not SIGINT, which a test that runs in the background inherits as ignored.
        shell(&scratch, &format!("kill -TERM {}", child.id()), 0);
        assert!(!child.wait().unwrap().success());
        assert_eq!(scratch.names("."), [""; 0]);
    }

    #[test]
    fn a_closed_pipe_ends_quietly() {
        let scratch = Scratch::with(&[("in.png", SAMPLE_PICTURE)]);
        scratch.run("encode --effort fast in.png in.bin");
        for format in ["ppm", "png", "tiff", "bmp", "webp"] {
            let mut command = scratch.command(&format!("decode --format {format} - -"));
            let mut child = command.stdin(File::open(scratch.path("in.bin")).unwrap()).spawn().unwrap();
            drop(child.stdout.take());
            assert_eq!(expect(child.wait_with_output().unwrap(), 0).1, "", "{format}");
        }
    }
}
