//! `codec metrics`, `compare`, `report` and `learn`.

use serde_json::Value;

use crate::scratch::{SAMPLE_CLIP, Scratch, assert_holds, expect, ppm};

const SMALL: &str = "in --transform dct --transform haar --step 6,20,60";

fn pictures() -> Scratch {
    Scratch::with(&[("in/a.ppm", &ppm(64, 48)), ("in/b.ppm", &ppm(50, 70)), ("in/c.ppm", &ppm(90, 40))])
}

fn rows(scratch: &Scratch, name: &str) -> Vec<Vec<String>> {
    let records = csv::Reader::from_path(scratch.path(name)).unwrap().into_records();
    records.map(|record| record.unwrap().iter().map(String::from).collect()).collect()
}

fn json(scratch: &Scratch, line: &str) -> Value {
    serde_json::from_str(&scratch.print(line)).unwrap()
}

#[test]
fn identical_pictures_are_infinite_in_text_and_null_in_json() {
    let scratch = Scratch::with(&[("a.ppm", &ppm(161, 161))]);
    assert!(scratch.print("metrics a.ppm a.ppm").starts_with("PSNR     inf"));
    let measured = json(&scratch, "metrics a.ppm a.ppm --json -");
    assert!(measured["psnr"].is_null());
    for key in ["ssim", "ms_ssim"] {
        assert!((measured[key].as_f64().unwrap() - 1.0).abs() < 1e-6, "{measured}");
    }
}

#[test]
fn a_point_is_what_encode_decode_and_metrics_give() {
    let scratch = Scratch::with(&[("=1+1.ppm", &ppm(64, 48))]);
    scratch.run(
        "compare =1+1.ppm --transform dtt --block 4,6 --step 9 --quant jpeg --chroma 420 --csv points.csv",
    );
    let row = &rows(&scratch, "points.csv")[1];
    assert_eq!(row[..5], ["./=1+1.ppm", "dtt", "6", "fast", "9"]);
    scratch.run(
        "encode ./=1+1.ppm a.bin --transform dtt --block 6 --effort fast --step 9 --quant jpeg --chroma 420",
    );
    scratch.run("decode a.bin a.png");
    assert_eq!(row[5], scratch.read("a.bin").len().to_string());
    let measured = json(&scratch, "metrics =1+1.ppm a.png --json -");
    for (cell, key) in [(7, "psnr"), (8, "ssim")] {
        assert!((row[cell].parse::<f64>().unwrap() - measured[key].as_f64().unwrap()).abs() < 1e-6);
    }
}

#[test]
fn the_block_size_on_record_is_the_one_that_was_coded() {
    let summary = json(&pictures(), "compare in --transform dct --block auto,8 --step 9,30 --json -");
    assert_eq!(summary["curves"].as_array().unwrap().len(), 1);
    assert_eq!(summary["curves"][0]["block"], "8");
}

#[test]
fn two_outputs_cannot_be_one_file_under_two_names() {
    let scratch = pictures();
    scratch.fail(&format!("compare {SMALL} --csv out --json in/../out"), 2, &["share a name"]);
    assert_eq!(scratch.names(""), ["in"]);
}

#[test]
fn merged_shards_give_the_figures_of_one_run() {
    let scratch = pictures();
    let whole = scratch.print(&format!("compare {SMALL} --json whole.json --plot whole.svg"));
    for share in 1..=4 {
        scratch.run(&format!("compare {SMALL} --shard {share}/4 --csv {share}.csv"));
    }
    assert_eq!(scratch.print("report 2.csv 4.csv 1.csv 3.csv --json merged.json --plot merged.svg"), whole);
    assert!(scratch.read("merged.json") == scratch.read("whole.json"));
    assert!(scratch.read("merged.svg") == scratch.read("whole.svg"));
    scratch.fail(&format!("compare {SMALL} --shard 0/4 --csv 0.csv"), 2, &["count from 1"]);
}

#[test]
fn resuming_measures_only_what_is_missing() {
    let scratch = pictures();
    scratch.run(&format!("compare {SMALL} --shard 1/3 --csv points.csv"));
    let before = rows(&scratch, "points.csv");
    assert_holds(
        &scratch.run(&format!("compare {SMALL} --resume --csv points.csv")),
        &["measured 12 points"],
    );
    let after = rows(&scratch, "points.csv");
    assert_eq!((after.len(), &after[..6]), (18, &before[..]));
    scratch.write("other.csv", "a,b\n1,2\n");
    scratch.fail(&format!("compare {SMALL} --resume --csv other.csv"), 1, &["other.csv", "no column"]);
    assert_eq!(scratch.read("other.csv"), b"a,b\n1,2\n");
}

#[test]
fn ssimulacra2_is_measured_when_asked_for_and_resuming_adds_it() {
    let scratch = pictures();
    let scores = || rows(&scratch, "points.csv").into_iter().map(|mut row| row.remove(23));
    scratch.run(&format!("compare {SMALL} --csv points.csv"));
    assert!(scores().all(|score| score.is_empty()));
    scratch.fail("report points.csv --metric ssimulacra2", 1, &["measured without it"]);

    let again = format!("compare {SMALL} --csv points.csv --resume --metric ssimulacra2");
    assert_holds(&scratch.run(&again), &["measured 18 points"]);
    assert_holds(&scratch.run(&again), &["measured 0 points"]);
    assert_holds(&scratch.print("report points.csv --metric ssimulacra2"), &["BD-SSIMULACRA 2"]);

    scratch.run("encode in/a.ppm a.bin --transform dct --effort fast --step 6");
    scratch.run("decode a.bin a.png");
    let score = |flag: &str| {
        json(&scratch, &format!("metrics in/a.ppm a.png --json - {flag}"))["ssimulacra2"].as_f64()
    };
    assert_eq!(
        (score(""), score("--ssimulacra2=no")),
        (Some(scores().next().unwrap().parse().unwrap()), None)
    );
}

#[test]
fn an_unreadable_picture_is_listed_and_the_rest_are_done() {
    let scratch = pictures();
    scratch.write("in/broken.png", "not a picture");
    scratch.fail(&format!("compare {SMALL} --csv points.csv"), 1, &["broken.png", "1 input failed"]);
    assert_eq!(rows(&scratch, "points.csv").len(), 18);
}

#[test]
fn a_missing_peer_is_named_with_its_package() {
    let output = pictures().command("compare in --peer avif").env("PATH", "").output().unwrap();
    assert_holds(&expect(output, 1).1, &["avifenc", "libavif-bin"]);
}

#[test]
#[cfg(unix)]
fn a_run_that_is_killed_leaves_none_of_a_peers_files() {
    use std::os::unix::fs::PermissionsExt;
    use std::time::Duration;

    let comes_true = |condition: &dyn Fn() -> bool| {
        (0..1000).any(|_| {
            std::thread::sleep(Duration::from_millis(10));
            condition()
        })
    };
    let scratch = pictures();
    scratch.write("bin/cjpeg", "#!/bin/sh\n[ $1 = -version ] && exit\n: > \"$STARTED\"\nexec sleep 5\n");
    std::fs::set_permissions(scratch.path("bin/cjpeg"), PermissionsExt::from_mode(0o755)).unwrap();
    std::fs::create_dir(scratch.path("tmp")).unwrap();
    let path = format!("{}:{}", scratch.path("bin").display(), std::env::var("PATH").unwrap());
    let mut command = scratch.command("compare in --transform dct --step 20 --peer jpeg --threads 1");
    command.env("PATH", path).env("TMPDIR", scratch.path("tmp")).env("STARTED", scratch.path("started"));

    let mut child = command.spawn().unwrap();
    let had_files = comes_true(&|| scratch.path("started").exists()) && !scratch.names("tmp").is_empty();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(had_files);
    assert!(comes_true(&|| scratch.names("tmp").is_empty()), "{:?}", scratch.names("tmp"));
}

#[test]
fn video_is_measured_by_plane() {
    let scratch = Scratch::with(&[("clip.y4m", SAMPLE_CLIP)]);
    scratch.run("encode clip.y4m a.bin --effort fast --transform dct --step 12");
    scratch.run("decode a.bin a.y4m");
    let measured = json(&scratch, "metrics clip.y4m a.y4m --json -");
    let point = json(&scratch, "compare clip.y4m --transform dct --step 12 --json -")["curves"][0]["points"]
        [0]
    .take();
    for key in ["psnr", "psnr_y", "psnr_v"] {
        assert!((point[key].as_f64().unwrap() - measured[key].as_f64().unwrap()).abs() < 1e-6);
    }
    // The clip lasts one second.
    assert_eq!(point["kbit_s"], (8 * scratch.read("a.bin").len()) as f64 / 1000.0);
}

#[test]
#[ignore = "needs ffmpeg"]
fn video_peers_are_ranked_with_their_flags() {
    let scratch = Scratch::with(&[("clip.y4m", SAMPLE_CLIP)]);
    let summary =
        json(&scratch, "compare clip.y4m --frames 4 --transform dct --peer x264,x265,svt-av1 --json -");
    for (curve, library) in [(1, "libx264"), (2, "libx265"), (3, "libsvtav1")] {
        assert_holds(summary["curves"][curve]["tool"].as_str().unwrap(), &[library, "ffmpeg version"]);
        assert!(summary["curves"][curve]["bd_rate"].is_f64());
    }
}

#[test]
fn a_set_of_a_size_that_no_effort_codes_is_refused() {
    pictures().fail("learn in --size 6 --count 2 --out m.json", 2, &["a set needs a size of 4, 8"]);
}

#[test]
fn a_learned_matrix_travels_in_the_file() {
    let scratch = pictures();
    assert_holds(&scratch.print("learn in --size 4 --out m.json"), &["Fitted to 2 pictures", "KLT", "DCT"]);
    assert_holds(&scratch.print("matrix file:m.json --format c"), &["[4][4]"]);
    scratch.run("encode in/a.ppm a.bin --effort fast --transform file:m.json --step 2");
    std::fs::remove_file(scratch.path("m.json")).unwrap();
    scratch.run("decode a.bin a.ppm");
    assert!(json(&scratch, "metrics in/a.ppm a.ppm --json -")["psnr"].as_f64().unwrap() > 48.0);
}
