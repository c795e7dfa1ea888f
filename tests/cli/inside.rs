//! Looking inside: `explain`, `apply` in blocks, moments, programs with their test vectors, and the guide that uses them.

use std::path::Path;

use serde_json::Value;

use crate::scratch::{CODEC, SAMPLE_CLIP, SAMPLE_PICTURE, Scratch, assert_holds, expect, ppm, psnr};

fn json(scratch: &Scratch, line: &str) -> Value {
    serde_json::from_str(&scratch.print(line)).unwrap()
}

#[test]
fn explain_sets_the_encoders_own_files_side_by_side() {
    let scratch = Scratch::with(&[("a.ppm", &ppm(40, 24)), ("clip.y4m", SAMPLE_CLIP)]);
    let line = "explain a.ppm --at 17,9 --step 12 --transform dct --transform custom:1,3";
    let found = json(&scratch, &format!("{line} --json -"));
    assert_eq!(
        found["beside"][0]["bytes"],
        scratch.pipe("encode --step 12 --transform custom:1,3 a.ppm -", &[]).len()
    );
    assert_eq!(
        [&found, &found["beside"][0]].map(|side| side["planes"][2]["width"].as_u64()),
        [Some(8), Some(4)]
    );
    assert_holds(
        &scratch.print(&format!("{line} --html a.html")),
        &["8 x 8 at 16,8", "4 x 4 at 16,8", "Prediction"],
    );
    assert_holds(&String::from_utf8(scratch.read("a.html")).unwrap(), &["<h4>custom:1,3</h4>"]);

    scratch.fail("explain a.ppm --at 40,0 --json b.json", 2, &["a.ppm", "40 x 24"]);
    scratch.fail("explain a.ppm --at 4", 2, &["120,80"]);
    scratch.fail("explain a.ppm --at 0,0 --lossless", 2, &["no transform"]);
    scratch.fail("explain a.ppm --at 0,0 --json b --html b", 2, &["share a name"]);
    scratch.fail("explain a.ppm --at 0,0 --html a.ppm", 1, &["never replaced"]);
    scratch.fail("explain clip.y4m --at 0,0", 1, &["one frame"]);
    scratch.fail("encode --transform dct --transform dtt a.ppm b", 2, &["multiple times"]);
    assert_eq!(scratch.names(""), ["a.html", "a.ppm", "clip.y4m"]);
}

#[test]
fn apply_takes_a_picture_in_blocks_and_says_what_becomes_of_the_rest() {
    let scratch = Scratch::with(&[
        ("a.pgm", b"P2 3 2 255  10 20 7  30 40 9"),
        ("a.ppm", &ppm(4, 2)),
        ("a.csv", b"P1,P2\n1,2\n"),
    ]);
    assert_holds(&scratch.run("apply --size 2 --axes 2 haar a.pgm a.npy"), &["2 does not divide 3", "stays"]);
    let rounded = |line: &str| -> Vec<f64> {
        scratch
            .print(line)
            .trim()
            .split([',', '\n'])
            .map(|cell| (1e3 * cell.parse::<f64>().unwrap()).round() / 1e3)
            .collect()
    };
    assert_eq!(rounded("apply identity a.npy -"), [50.0, -10.0, 11.314, -20.0, 0.0, -1.414]);
    assert_eq!(rounded("apply --inverse --size 2 --axes 2 haar a.npy -"), [10.0, 20.0, 7.0, 30.0, 40.0, 9.0]);
    assert_eq!(rounded("apply identity a.csv -"), [1.0, 2.0]);
    assert_holds(
        &String::from_utf8_lossy(&scratch.pipe("apply --format npy dct a.ppm -", &[])),
        &["(3, 2, 4)"],
    );

    scratch.fail("apply dct a.ppm out.csv", 2, &["3 x 2 x 4", ".npy"]);
    assert_holds(&scratch.run("apply dct a.pgm out.png"), &["a picture cannot", "CSV"]);
    scratch.write("large.csv", "1,1\n1.7e308,1.7e308\n");
    scratch.fail("apply dct large.csv out.csv", 1, &["row 2", "too large"]);
    scratch.fail("apply --axes 3 dct a.pgm out.npy", 2, &["2 x 3", "not 3"]);
    assert_eq!(scratch.names(""), ["a.csv", "a.npy", "a.pgm", "a.ppm", "large.csv", "out.png"]);
}

#[test]
fn moments_of_order_one_leave_the_mean_and_are_saved_with_the_study() {
    let scratch = Scratch::with(&[("a.pgm", b"P2 3 2 255  10 20 7  30 40 13"), ("wide.ppm", &ppm(1025, 2))]);
    let found = json(&scratch, "compare a.pgm --transform dtt --order 3,1 --keep 1 --csv a.csv --json -");
    let points = &found["moments"][0]["points"];
    assert!((points[0]["psnr"].as_f64().unwrap() - psnr(&[10, 20, 7, 30, 40, 13], &[20; 6])).abs() < 1e-5);
    assert_eq!((&points[1]["order"], &points[1]["psnr"]), (&3.into(), &Value::Null));
    assert_eq!(json(&scratch, "report a.csv --json -"), found);
    assert_holds(&scratch.print("report a.csv --plot a.svg"), &["Zonal test", "Moments: mean PSNR", "inf"]);
    assert_holds(&String::from_utf8(scratch.read("a.svg")).unwrap(), &["Order K"]);

    scratch.fail("compare a.pgm --transform custom:1,2 --order 1", 2, &["--order", "every size"]);
    scratch.fail("compare a.pgm --order 0", 2, &["1 to 1024"]);
    scratch.fail("compare wide.ppm --transform dtt --order 1", 1, &["1025 x 2", "1024"]);
}

/// Fails unless the way there and back, through a division with ten fraction bits, is right to within 2.
const ROUND_TRIP: &str = r#"#include <stdio.h>
#include <stdlib.h>
#include "p.c"
int main(void) {
    const long long divisors[8] = INVERSE_DIVISORS;
    int32_t x[8] = {255, -3, 77, 0, -200, 18, 5, 131}, y[8], worst = 0;
    forward(x, y);
    for (int i = 0; i < 8; i++) y[i] = (int32_t)(y[i] * 1024LL / divisors[i]);
    inverse(y, y);
    for (int i = 0; i < 8; i++) if (abs(y[i] - 1024 * x[i]) > worst) worst = abs(y[i] - 1024 * x[i]);
    return worst > 2 * 1024;
}
"#;

#[test]
#[ignore = "needs a C compiler"]
fn programs_pass_their_test_vectors_in_their_stated_widths() {
    let scratch = Scratch::with(&[("trip.c", ROUND_TRIP.as_bytes())]);
    let shell = |line: &str| expect(scratch.program("sh").args(["-c", line]).output().unwrap(), 0);
    for flags in [
        "hevc",
        "sdct",
        "lo --depth 12",
        "dst7 --depth 16",
        "dtt --size 7 --lifting",
        "dst7 --lifting --depth 20",
        "identity --lifting",
    ] {
        let source = scratch.print(&format!("matrix {flags} --program"));
        // Each signal is cut to the bits that its line states.
        let narrowed = |line: &str| {
            let Some((statement, bits)) = line
                .split_once("// stage ")
                .and_then(|(statement, rest)| Some((statement, rest.split(' ').nth(1)?)))
            else {
                return format!("{line}\n");
            };
            let statement = statement.replace("const ", "");
            let signal = statement.split_whitespace().find(|word| word.starts_with(['t', 'x'])).unwrap();
            format!(
                "{statement} {signal} = (uint32_t)((int32_t)({signal} << (32 - {bits})) >> (32 - {bits}));\n"
            )
        };
        scratch.write("p.c", &source);
        scratch.write("narrow.c", source.lines().map(narrowed).collect::<String>());
        shell(
            "for c in p.c narrow.c; do cc -std=c99 -Wall -Wextra -Wconversion -Werror -DSELF_TEST $c && ./a.out || exit 1; done",
        );
        if !flags.contains("lifting") {
            shell("cc trip.c && ./a.out");
        }
    }
    assert_holds(&scratch.print("matrix hadamard --program"), &["//   3                8    12\n"]);
    scratch.fail("matrix hevc --program --depth 23", 2, &["1 to 22 bits"]);
    scratch.fail("matrix sdct --program --lifting", 2, &["sdct", "orthogonal"]);
}

#[test]
#[ignore = "needs a C compiler"]
fn the_guides_commands_run_and_print_what_it_quotes() {
    let (scratch, guide) =
        (Scratch::with(&[("assets/sample.png", SAMPLE_PICTURE)]), include_str!("../../docs/study.md"));
    let blocks = |kind: &str| {
        guide
            .split(&format!("```{kind}\n"))
            .skip(1)
            .map(|rest| rest.split("```").next().unwrap())
            .collect::<String>()
    };
    let path = format!("{}:{}", Path::new(CODEC).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let printed =
        expect(scratch.program("sh").args(["-ec", &blocks("sh")]).env("PATH", path).output().unwrap(), 0).0;
    let quoted = blocks("text");
    assert!(quoted.lines().count() > 5);
    assert_holds(&String::from_utf8(printed).unwrap(), &quoted.lines().collect::<Vec<_>>());
}
