//! `codec matrix` and `codec apply`.

use orthocodec::media;
use serde_json::{Value, json};

use crate::scratch::{Scratch, assert_holds};

#[test]
fn every_format_holds_the_papers_integers() {
    let scratch = Scratch::with(&[]);
    let print = |format: &str| scratch.print(&format!("matrix dtt --size 4 --integer --format {format}"));
    assert_eq!(print("csv"), "64,64,64,64\n-86,-29,29,86\n64,-64,-64,64\n-29,86,-86,29\n");
    assert_holds(&print("table"), &["-86  -29   29   86\n"]);
    assert_holds(&print("c"), &["static const int16_t dtt_4x4[4][4] = {", "{ -86, -29,  29,  86 },"]);
    assert_holds(&print("rust"), &["const DTT_4X4: [[i16; 4]; 4] = [", "[-86, -29,  29,  86],"]);
    assert_holds(&print("latex"), &["{rrrr}", "-86 & -29 &  29 &  86 \\\\"]);
    let json: Value = serde_json::from_str(&print("json")).unwrap();
    assert_eq!(json["matrices"][0]["rows"][1], json!([-86, -29, 29, 86]));
    let npy = scratch.pipe("matrix dtt --size 4 --integer --format npy", &[]);
    assert_eq!(
        (npy.len(), &npy[..6], &npy[144..148]),
        (192, &b"\x93NUMPY"[..], &(-86_i32).to_le_bytes()[..])
    );
}

#[test]
fn exports_read_back_as_the_same_matrix() {
    let scratch = Scratch::with(&[]);
    let expected = scratch.print("matrix hahn:1,2 --size 5");
    for format in ["csv", "json", "c", "rust"] {
        scratch.write("matrix.txt", scratch.print(&format!("matrix hahn:1,2 --size 5 --format {format}")));
        assert_eq!(scratch.print("matrix file:matrix.txt"), expected, "{format}");
    }
}

#[test]
fn a_matrix_is_explained_in_words_and_pictures() {
    let scratch = Scratch::with(&[]);
    let formulas = scratch.print("matrix dct --polynomials --plot p.svg --basis b.png");
    assert_holds(&formulas, &["P7(x) = 32 (x^7 - 1.75 x^5 + 0.875 x^3 - 0.109375 x)\n"]);
    assert_holds(&String::from_utf8(scratch.read("p.svg")).unwrap(), &["P1(x): 0.4903926 at 0.9807853"]);
    assert_eq!(media::open(scratch.path("b.png")).unwrap().width(), 8 * 64 + 7 * 4);
    assert_holds(&scratch.print("matrix dtt --method paper --analyze"), &["8.6756 dB", "92.86%"]);
    assert_holds(&scratch.print("matrix dct --analyze --rho 0"), &["0.0000 dB", "100.00%"]);
    scratch.fail("matrix dct --size 64 --method paper", 1, &["no longer orthogonal"]);
    scratch.fail("matrix dst7 --method paper", 2, &["equal weights"]);
    scratch.fail("matrix haar --polynomials", 2, &["haar", "polynomials"]);
}

#[test]
fn the_analysis_of_a_set_is_one_json_document() {
    let text = Scratch::with(&[]).print("matrix dct+dtt --analyze --format json");
    let json: Value = serde_json::from_str(&text).unwrap();
    assert_eq!(json["matrices"][1]["transform"], "dtt");
    assert!((json["matrices"][1]["coding_gain"].as_f64().unwrap() - 8.6756).abs() < 1e-4);
}

#[test]
fn a_basis_picture_is_not_written_under_the_name_of_another_format() {
    let scratch = Scratch::with(&[]);
    scratch.fail("matrix dct --basis b.svg", 2, &["b.svg", "png"]);
    assert!(scratch.names("").is_empty());
}

#[test]
fn apply_transforms_rows_and_goes_back() {
    let scratch = Scratch::with(&[("rows.csv", "a;b;c;d\r\n1;1;1;1\r\n2,5;\u{2212}1/2;0;4\r\n".as_bytes())]);
    assert_eq!(scratch.print("apply hadamard rows.csv -"), "2.0,0.0,0.0,0.0\n3.0,-1.0,3.5,-0.5\n");
    let back =
        scratch.pipe("apply --inverse custom:2,7 - -", &scratch.pipe("apply custom:2,7 rows.csv -", &[]));
    let back = String::from_utf8(back).unwrap();
    for (found, expected) in back.trim().split([',', '\n']).zip([1.0, 1.0, 1.0, 1.0, 2.5, -0.5, 0.0, 4.0]) {
        assert!((found.parse::<f64>().unwrap() - expected).abs() < 1e-14, "{back}");
    }
    scratch.fail("apply custom:1,2,3 rows.csv out.csv", 1, &["rows.csv", "4 numbers", "6 x 6"]);
    scratch.fail("apply dct+dtt rows.csv out.csv", 2, &["a set of 2 matrices"]);
    scratch.fail("apply dct rows.csv rows.csv", 1, &["never replaced"]);
    assert_eq!(scratch.names(""), ["rows.csv"]);
}
