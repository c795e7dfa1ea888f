//! From an idea to a paper and to hardware: `approximate`, `matrix --program`, the zonal test and tables.

use serde_json::Value;

use crate::scratch::{SAMPLE_CLIP, Scratch, assert_holds, expect, ppm, psnr};

fn json(scratch: &Scratch, line: &str) -> Value {
    serde_json::from_str(&scratch.print(line)).unwrap()
}

fn integers(text: &str) -> Vec<i64> {
    text.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

#[test]
fn an_approximation_feeds_the_other_commands() {
    let scratch = Scratch::with(&[("a.ppm", &ppm(40, 24))]);
    for format in ["table", "csv", "json"] {
        scratch.write("m", scratch.print(&format!("approximate dct --max-entry 1 --format {format}")));
        let merits =
            json(&scratch, "matrix file:m --analyze --reference rdct --format json")["matrices"][0].take();
        assert_eq!((&merits["additions"], &merits["total_error_energy"]), (&22.into(), &0.0.into()));
    }
    for spec in ["file:m", "sdct", "lo+h264"] {
        scratch.run(&format!("encode a.ppm a.bin --transform {spec} --step 1"));
        scratch.run("decode a.bin b.ppm");
        assert!(psnr(&scratch.read("a.ppm"), &scratch.read("b.ppm")) > 48.0, "{spec}");
    }
    assert_holds(&scratch.run("approximate dst7 --size 4 --max-entry 3"), &["proven best"]);
    assert_holds(&scratch.run("approximate dtt --max-entry 1"), &["not flat"]);
}

#[test]
fn requests_that_cannot_be_met_are_named() {
    let scratch = Scratch::with(&[("a.ppm", &ppm(16, 16))]);
    for (line, phrase) in [
        ("approximate dct --max-entry 0", "--max-entry"),
        ("approximate dct --max-entry 1 --size 65", "up to 64"),
        ("approximate dct+dtt --max-entry 1", "a set"),
        ("matrix auto --program", "a set"),
        ("matrix rdct --size 16", "8 x 8"),
        ("matrix dct --own-integers", "--integer"),
        ("matrix dct --size 4 --analyze --reference lo", "the reference"),
        ("compare a.ppm --keep 65", "1 to 64"),
        ("compare a.ppm --keep 1 --transform dct+dtt --effort normal", "one matrix"),
    ] {
        scratch.fail(line, 2, &[phrase]);
    }
}

/// Transforms each group of numbers on standard input, in place.
const DRIVER: &str = r#"#include <stdio.h>
#include "forward.c"
int main(void) {
    for (int32_t x[SIZE];;) {
        for (int i = 0; i < SIZE; i++) if (scanf("%d", &x[i]) != 1) return 0;
        forward(x, x);
        for (int i = 0; i < SIZE; i++) printf("%d\n", x[i]);
    }
}
"#;

#[test]
#[ignore = "needs a C compiler"]
fn a_program_compiles_and_equals_its_matrix_up_to_its_stated_limit() {
    let scratch =
        Scratch::with(&[("main.c", DRIVER.as_bytes()), ("m.txt", b"-1 -1 -0.5\n-7 0 1000\n0 -4 0")]);
    for (spec, form) in [
        ("hevc", "own-integers"),
        ("file:m.txt", "own-integers"),
        ("dst7 --size 9", "integer"),
        ("dct --size 32", "integer"),
    ] {
        let source = scratch.print(&format!("matrix {spec} --program"));
        let matrix = integers(&scratch.print(&format!("matrix {spec} --{form}")));
        let (size, limit) = (matrix.len().isqrt(), source.split("from -").nth(1).unwrap());
        let limit: i64 = limit.split(' ').next().unwrap().parse().unwrap();
        let forward = source.split(['{', '}']).nth(1).unwrap();
        let operators = forward.matches(['+', '-']).count() - forward.matches("(0 - ").count();
        let merits = json(&scratch, &format!("matrix {spec} --analyze --format json"));
        assert_eq!(merits["matrices"][0]["additions"], operators);

        // Each row is at its largest on inputs with its own signs.
        let extremes = matrix.iter().map(|entry| entry.signum() * limit);
        let inputs: Vec<i64> =
            extremes.chain((0..99 * size as i64).map(|at| at * at * 7919 % limit - limit / 2)).collect();
        let times = |input: &[i64]| -> Vec<i64> {
            matrix.chunks(size).map(|row| row.iter().zip(input).map(|(a, b)| a * b).sum()).collect()
        };
        let expected: Vec<i64> = inputs.chunks(size).flat_map(times).collect();
        assert!(expected.iter().max().unwrap() / limit * (limit + 1) > i32::MAX.into(), "the limit is tight");

        scratch.write("forward.c", &source);
        scratch.write("inputs", inputs.iter().map(|input| format!("{input}\n")).collect::<String>());
        let line = format!(
            "cc -std=c99 -Wall -Wextra -Wconversion -Werror -DSIZE={size} main.c && ./a.out < inputs"
        );
        let outputs = expect(scratch.program("sh").args(["-c", &line]).output().unwrap(), 0).0;
        assert_eq!(integers(&String::from_utf8(outputs).unwrap()), expected, "{spec}");
    }
}

#[test]
fn one_kept_coefficient_leaves_each_blocks_mean_and_all_leave_everything() {
    // Two blocks of 2 x 2, of which the second repeats its only column.
    let scratch = Scratch::with(&[("a.pgm", b"P2 3 2 255  10 20 7  30 40 9"), ("clip.y4m", SAMPLE_CLIP)]);
    let points = json(&scratch, "compare a.pgm --transform dtt --block 2 --keep 4,1,2 --json -")["zonal"][0]
        ["points"]
        .take();
    let original = [10, 20, 7, 30, 40, 9];
    for (point, rebuilt) in [(0, [25, 25, 8, 25, 25, 8]), (1, [20, 30, 8, 20, 30, 8])] {
        assert!((points[point]["psnr"].as_f64().unwrap() - psnr(&original, &rebuilt)).abs() < 1e-5);
    }
    assert!(points[2]["keep"] == 4 && points[2]["psnr"].is_null());
    let table = scratch.print("compare clip.y4m --frames 2 --transform sdct --step 20 --keep 64");
    assert_holds(&table, &["Zonal test", "inf"]);
}

#[test]
fn the_zonal_test_is_saved_resumed_and_drawn_and_leaves_the_ranking_alone() {
    let scratch = Scratch::with(&[("a.ppm", &ppm(40, 24))]);
    let line = "compare a.ppm --transform dct --transform rdct --step 6,20 --csv p.csv";
    let ranking = scratch.print(line);
    assert_holds(&scratch.run(&format!("{line} --keep 3,10 --resume")), &["measured 4 points"]);
    let both = scratch.print("report p.csv --plot p.svg --html p.html");
    assert!(both.starts_with(&ranking) && both == scratch.print(&format!("{line} --keep 3,10")), "{both}");
    for name in ["p.svg", "p.html"] {
        assert_holds(
            &String::from_utf8(scratch.read(name)).unwrap(),
            &["Coefficients kept", "rdct: 10 kept"],
        );
    }
}

#[test]
fn rankings_are_typeset_with_their_names_escaped() {
    let saved = "image,transform,block,effort,step,bytes,bpp,psnr,ssim,ms_ssim
a,dct,8,fast,8,1,3,40,,\na,dct,8,fast,32,1,1,30,,\na,a_b|c,8,fast,8,1,2.7,40,,\na,a_b|c,8,fast,32,1,0.9,30,,";
    let scratch = Scratch::with(&[("p.csv", saved.as_bytes())]);
    let latex = scratch.print("report p.csv --latex -");
    assert_holds(&latex, &["{lrrrrrrrrr}", r"a\_b$|$c & $-$10.00\% & n/a & 30.0--40.0 &"]);
    assert_holds(
        &scratch.print("report p.csv --markdown -"),
        &["\n|---|---:|", r"| a\_b\|c | -10.00% | n/a |"],
    );
}
